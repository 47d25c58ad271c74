import { create } from "zustand";
import { openDropped } from "./droppedFiles";

/** Whether files are being dragged over the page. */
export const useDragging = create<boolean>(() => false);

function onFiles(
  type: "dragenter" | "dragover" | "dragleave" | "drop",
  listener: (event: DragEvent, transfer: DataTransfer) => void,
): void {
  const filtered = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    listener(event, event.dataTransfer);
  };
  addEventListener(type, filtered, { capture: true });
}

/** Files dropped anywhere are opened. This cannot wait for the first render: the browser would take an early drop. */
export function acceptDrops(): void {
  // Whichever of the two came last decides whether the page gets the drop.
  for (const type of ["dragenter", "dragover"] as const) onFiles(type, () => useDragging.setState(true));
  onFiles("dragleave", ({ relatedTarget }) => useDragging.setState(relatedTarget !== null));
  onFiles("drop", (_, transfer) => {
    useDragging.setState(false);
    openDropped(transfer);
  });
}
