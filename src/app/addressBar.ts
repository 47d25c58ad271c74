import { ALL_SETTINGS } from "../features";
import type { Viewer } from "../scene/viewer";
import { currentLink } from "../state/address";
import { formatLink } from "../state/link";
import { Sources } from "./sources";

/** Each write makes the browser repaint its own bars, so it waits for a quiet moment, up to a limit. */
const QUIET_MS = 400;
const LONGEST_WAIT_MS = 2000;

/** Opens what the address says, and from then on keeps it saying what is on screen, so that a reload keeps the view. */
export class AddressBar {
  private dueByMs = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly viewer: Viewer) {
    const { signal } = viewer;
    const sources = viewer.part(Sources);
    sources.followLink(location.hash);
    addEventListener("hashchange", ({ newURL }) => sources.followLink(new URL(newURL).hash), { signal });
    addEventListener("beforeunload", () => this.flush(), { signal });
    signal.addEventListener("abort", () => clearTimeout(this.timer));
    viewer.settings.store.subscribe(() => this.scheduleWrite());
    viewer.session.subscribe((now, before) => {
      if (now.recording !== before.recording || now.opening !== before.opening) this.scheduleWrite();
      if (now.recording !== before.recording)
        document.title = now.recording ? `${now.recording.id} – Rigscope` : "Rigscope";
    });
  }

  /** Brings the address up to date now, where a write is still waiting. */
  flush(): void {
    if (this.timer !== undefined) this.write();
  }

  private scheduleWrite(): void {
    if (this.timer === undefined) this.dueByMs = performance.now() + LONGEST_WAIT_MS;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.write(), Math.min(QUIET_MS, this.dueByMs - performance.now()));
  }

  private write(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const link = currentLink(this.viewer, ALL_SETTINGS);
    const { opening, wantedFolder } = this.viewer.session.getState();
    // Until a link has been followed, a reload must still find it.
    if (!link || opening || wantedFolder !== undefined) return;
    const fragment = `#${formatLink(link, ALL_SETTINGS)}`;
    if (fragment !== location.hash) history.replaceState(null, "", fragment);
  }
}
