import { type ReactElement, useDeferredValue } from "react";
import { loadMatching } from "../features/review/verdicts";
import { showsRecording } from "../state/session";
import { Button } from "../ui/controls";
import { Guard } from "../ui/Guard";
import { ProgressBar } from "../ui/layout";
import { onDemand } from "../ui/onDemand";
import { useSession, useViewer } from "../ui/useViewer";
import { Notices } from "./Notices";
import { DropVeil } from "./start/DropVeil";
import { SequencePicker } from "./start/SequencePicker";
import { StartPage } from "./start/StartPage";

/** The start page does without it, and it comes while a recording is being opened. */
export const Workspace = onDemand(
  async () => (await Promise.all([import("./Workspace"), loadMatching()]))[0].Workspace,
);

function OpeningProgress(): ReactElement | null {
  const viewer = useViewer();
  const opening = useSession((session) => session.opening);
  const isBehind = useSession((session) => session.recording?.isPreview);
  if (!opening) return null;
  return (
    <div className={isBehind ? "opening behind" : "opening"} role="status">
      <span>{opening.message}</span>
      <ProgressBar label="Opening" done={opening.done} />
      <Button label="Cancel" hint="Stop opening" onClick={() => viewer.opening.cancel()} />
    </div>
  );
}

/** A fault of ours must not leave a blank page. The address still holds the view. */
function lastResort(message: string): ReactElement {
  return (
    <main className="start">
      <p className="notice error" role="alert">
        {message}
      </p>
      <Button label="Reload" hint="Start again with the same view" onClick={() => location.reload()} />
    </main>
  );
}

export function App(): ReactElement {
  const recording = useSession((session) => session.recording);
  const isShown = useSession(showsRecording);
  // Deferred, so that React builds the workspace in short tasks.
  const built = useDeferredValue(isShown);
  const picking = useSession((session) => (session.opening ? undefined : session.picking));
  return (
    <Guard name="Rigscope" fallback={lastResort}>
      <Guard name="This recording" resetBy={recording} fallback={lastResort}>
        {isShown && built ? <Workspace /> : <StartPage />}
      </Guard>
      {picking && (
        <Guard name="The list of sequences" resetBy={picking}>
          <SequencePicker library={picking} />
        </Guard>
      )}
      <OpeningProgress />
      <Notices />
      <DropVeil />
    </Guard>
  );
}
