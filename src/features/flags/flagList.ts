import { createStore } from "zustand";
import type { Flag, FlagFile } from "./flagFile";

/** The flags of the open recording. */
export class FlagList {
  readonly store = createStore<{
    flags: Flag[];
    /** The dialog that asks for a note is open. */
    isAsking: boolean;
    /** A dropped file that was made on a recording of another name. */
    foreign?: FlagFile & { name: string };
  }>(() => ({ flags: [], isAsking: false }));
}
