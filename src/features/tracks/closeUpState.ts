import { createStore } from "zustand";

/** Whether the selected box is shown from three sides. It follows the selection until it is closed. */
export class CloseUpState {
  readonly isOpen = createStore<boolean>(() => false);
  /** The workspace answers this, which keeps its code out of the first load. */
  open: () => void = () => {};
}
