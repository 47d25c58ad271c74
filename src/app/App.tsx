import { X } from "lucide-react";
import { Component, type ReactElement, type ReactNode, useDeferredValue, useEffect, useState } from "react";
import { messageOf } from "../io/errors";
import { cancelOpening } from "../state/opening";
import { useSession } from "../state/session";
import { Button } from "../ui/controls";
import { ProgressBar } from "../ui/layout";
import { openDropped } from "./start/droppedFiles";
import { SequencePicker } from "./start/SequencePicker";
import { StartPage } from "./start/StartPage";
import { Workspace } from "./Workspace";

/** Whether files are being dragged over the page. Dropping them anywhere opens them. */
function useFileDrop(): boolean {
  const [dragging, setDragging] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const on = (
      type: "dragover" | "dragleave" | "drop",
      listener: (event: DragEvent, transfer: DataTransfer) => void,
    ): void => {
      const filtered = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        listener(event, event.dataTransfer);
      };
      addEventListener(type, filtered, { signal: listening.signal, capture: true });
    };
    on("dragover", () => setDragging(true));
    on("dragleave", ({ relatedTarget }) => setDragging(relatedTarget !== null));
    on("drop", (_, transfer) => {
      setDragging(false);
      openDropped(transfer);
    });
    return () => listening.abort();
  }, []);
  return dragging;
}

function OpeningProgress(): ReactElement | null {
  const opening = useSession((session) => session.opening);
  if (!opening) return null;
  return (
    <div className="opening" role="status">
      <span>{opening.message}</span>
      <ProgressBar label="Opening" done={opening.done} />
      <Button label="Cancel" hint="Stop opening" onClick={cancelOpening} />
    </div>
  );
}

function Notices(): ReactElement {
  const notices = useSession((session) => session.notices);
  // The start page and the picker show this failure themselves.
  const failure = useSession((session) => (session.recording && !session.picking ? session.openError : undefined));
  const dismiss = (text: string): void =>
    useSession.setState(
      text === failure ? { openError: undefined } : { notices: notices.filter((other) => other !== text) },
    );
  return (
    <div className="notices">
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
  const dragging = useFileDrop();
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
