import { createStore } from "zustand";
import type { Viewer } from "../../scene/viewer";
import { showsRecording } from "../../state/session";
import { openDropped } from "./droppedFiles";

/** Until they are dropped, a browser tells only the files' media types, and most files of this field have none. */
export interface Drag {
  outcome: "opens" | "is laid over" | "unknown";
  /** The sensor under the pointer, in the Rig tab. */
  sensorId?: string;
}

function dragOf(viewer: Viewer, { target }: DragEvent, { items }: DataTransfer): Drag {
  const types = [...items].filter(({ kind }) => kind === "file").map(({ type }) => type);
  if (!showsRecording(viewer.session.getState()) || types.some((type) => /^(image|video)|zip|tar/.test(type)))
    return { outcome: "opens" };
  const card = target instanceof Element ? target.closest<HTMLElement>("[data-drop-sensor]") : null;
  const isSure = types.length > 0 && types.every((type) => /json|yaml|xml/.test(type));
  return { outcome: isSure ? "is laid over" : "unknown", sensorId: card?.dataset.dropSensor };
}

/** Opens files that are dropped anywhere on the viewer. */
export class FileDrop {
  /** Set while files are being dragged over it. */
  readonly dragging = createStore<Drag | undefined>(() => undefined);

  constructor(private readonly viewer: Viewer) {
    const { dragging } = this;
    // Whichever of the two came last decides whether the page gets the drop.
    for (const type of ["dragenter", "dragover"] as const)
      this.onFiles(type, (event, transfer) => dragging.setState(dragOf(viewer, event, transfer), true));
    this.onFiles("dragleave", ({ relatedTarget }) => {
      if (!(relatedTarget instanceof Node && viewer.element.contains(relatedTarget)))
        dragging.setState(undefined, true);
    });
    this.onFiles("drop", (event, transfer) => {
      dragging.setState(undefined, true);
      openDropped(viewer, transfer, dragOf(viewer, event, transfer).sensorId);
    });
  }

  private onFiles(
    type: "dragenter" | "dragover" | "dragleave" | "drop",
    listener: (event: DragEvent, transfer: DataTransfer) => void,
  ): void {
    const filtered = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      listener(event, event.dataTransfer);
    };
    this.viewer.input.addEventListener(type, filtered, { capture: true, signal: this.viewer.signal });
  }
}
