import { X } from "lucide-react";
import { Component, type ReactElement, type ReactNode, useDeferredValue, useEffect, useState } from "react";
import { useStore } from "zustand";
import { messageOf } from "../io/errors";
import { describeWait, type HostWait } from "../io/hostWaits";
import { Button } from "../ui/controls";
import { ProgressBar } from "../ui/layout";
import { useSession, useViewer } from "../ui/useViewer";
import { FileDrop } from "./start/fileDrop";
import { SequencePicker } from "./start/SequencePicker";
import { StartPage } from "./start/StartPage";
import { Workspace } from "./Workspace";

function OpeningProgress(): ReactElement | null {
  const viewer = useViewer();
  const opening = useSession((session) => session.opening);
  if (!opening) return null;
  return (
    <div className="opening" role="status">
      <span>{opening.message}</span>
      <ProgressBar label="Opening" done={opening.done} />
      <Button label="Cancel" hint="Stop opening" onClick={() => viewer.opening.cancel()} />
    </div>
  );
}

function WaitNotice({ wait }: { wait: HostWait }): ReactElement {
  const [nowMs, setNowMs] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNowMs(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  return (
    <div className="notice warning" role="timer">
      {describeWait(wait, nowMs)}
    </div>
  );
}

function Notices(): ReactElement {
  const viewer = useViewer();
  const notices = useSession((session) => session.notices);
  const waits = useSession((session) => session.waits);
  // The start page and the picker show this failure themselves.
  const failure = useSession((session) => (session.recording && !session.picking ? session.openError : undefined));
  const dismiss = (text: string): void =>
    viewer.session.setState(
      text === failure ? { openError: undefined } : { notices: notices.filter((other) => other !== text) },
    );
  return (
    <div className="notices">
      {waits.map((wait) => (
        <WaitNotice key={wait.host} wait={wait} />
      ))}
      {[...(failure ? [failure] : []), ...notices.slice(0, 4)].map((text) => (
        <div
          key={text}
          className={`notice ${text === failure ? "error" : "warning"}`}
          role={text === failure ? "alert" : "status"}
        >
          <span>{text}</span>
          <Button label="Dismiss" hint="Dismiss" icon={X} compact onClick={() => dismiss(text)} />
        </div>
      ))}
    </div>
  );
}

/** A fault of ours must not leave a blank page. The address still holds the view. */
class LastResort extends Component<{ children: ReactNode }, { failure?: string }> {
  override state: { failure?: string } = {};

  static getDerivedStateFromError(error: unknown): { failure: string } {
    return { failure: messageOf(error) };
  }

  override render(): ReactNode {
    if (this.state.failure === undefined) return this.props.children;
    return (
      <main className="start">
        <p className="notice error" role="alert">
          Rigscope ran into a fault of its own: {this.state.failure}
        </p>
        <Button label="Reload" hint="Start again with the same view" onClick={() => location.reload()} />
      </main>
    );
  }
}

export function App(): ReactElement {
  const showsRecording = useSession((session) => session.recording !== undefined && session.wantedFolder === undefined);
  // Deferred, so that React builds the workspace in short tasks.
  const built = useDeferredValue(showsRecording);
  const picking = useSession((session) => (session.opening ? undefined : session.picking));
  const dragging = useStore(useViewer().part(FileDrop).dragging);
  return (
    <LastResort>
      {showsRecording && built ? <Workspace /> : <StartPage />}
      {picking && <SequencePicker library={picking} />}
      <OpeningProgress />
      <Notices />
      {dragging && <div className="drop-veil">Drop to open</div>}
    </LastResort>
  );
}
