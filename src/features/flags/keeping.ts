import { messageOf } from "../../io/errors";
import type { Outline } from "../../recording/model";
import { defaultReference } from "../../recording/sensors";
import type { Viewer } from "../../scene/viewer";
import { notify } from "../../state/session";
import { type Flag, formatFlags, parseFlags } from "./flagFile";
import { FlagList } from "./flagList";

/** Tells two recordings of one name apart, and stays the same under another calibration, clock or address. */
function storageKey(recording: Outline): string {
  const frames = defaultReference(recording)?.frames ?? [];
  return `rigscope.flags ${JSON.stringify([recording.format, recording.id, frames.length, frames[0]?.name])}`;
}

/** Keeps each recording's flags in the browser. Where that fails they last as long as the page, and the user is told. */
export class FlagKeeper {
  /** Flags that the browser did not take, by key. What it holds there is then left alone. */
  private readonly unsaved = new Map<string, Flag[]>();

  constructor(private readonly viewer: Viewer) {
    viewer.session.subscribe(({ recording }, before) => {
      if (recording === before.recording) return;
      viewer.part(FlagList).store.setState({ foreign: undefined, isAsking: false });
      this.load();
    });
    window.addEventListener("storage", () => this.load(), { signal: viewer.signal });
  }

  load(): void {
    const { recording } = this.viewer.session.getState();
    this.viewer.part(FlagList).store.setState({ flags: recording ? this.read(storageKey(recording)) : [] });
  }

  /** Starts from what is stored, which another tab may have added to. */
  change(change: (flags: Flag[]) => Flag[]): void {
    const { session } = this.viewer;
    const { recording } = session.getState();
    if (!recording) return;
    const key = storageKey(recording);
    const flags = change(this.read(key));
    try {
      if (this.unsaved.has(key)) throw new Error("its storage is full, off or damaged");
      if (flags.length === 0) localStorage.removeItem(key);
      else localStorage.setItem(key, formatFlags({ recording: recording.id, flags }));
    } catch {
      if (!this.unsaved.get(key)?.length)
        notify(session, "This browser cannot keep the flags. Save them from the Flags tab before you leave.");
      this.unsaved.set(key, flags);
    }
    this.viewer.part(FlagList).store.setState({ flags });
  }

  private read(key: string): Flag[] {
    const unsaved = this.unsaved.get(key);
    if (unsaved) return unsaved;
    let text: string | null = null;
    try {
      text = localStorage.getItem(key);
      return text === null ? [] : parseFlags(text).flags;
    } catch (error) {
      if (text !== null)
        notify(this.viewer.session, `The flags kept in this browser cannot be read: ${messageOf(error)}.`);
      this.unsaved.set(key, []);
      return [];
    }
  }
}
