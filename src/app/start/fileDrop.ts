import { createStore } from "zustand";
import type { Viewer } from "../../scene/viewer";
import { openDropped } from "./droppedFiles";

/** Opens files that are dropped anywhere on the viewer. */
export class FileDrop {
  /** Whether files are being dragged over it. */
  readonly dragging = createStore<boolean>(() => false);

  constructor(private readonly viewer: Viewer) {
    const { dragging } = this;
    // Whichever of the two came last decides whether the page gets the drop.
    for (const type of ["dragenter", "dragover"] as const) this.onFiles(type, () => dragging.setState(true));
    this.onFiles("dragleave", ({ relatedTarget }) =>
      dragging.setState(relatedTarget instanceof Node && viewer.element.contains(relatedTarget)),
    );
    this.onFiles("drop", (_, transfer) => {
      dragging.setState(false);
      openDropped(viewer, transfer);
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
