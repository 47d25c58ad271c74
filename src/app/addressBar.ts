import type { Source } from "../engine/opener";
import { ALL_SETTINGS } from "../features";
import type { Viewer } from "../scene/viewer";
import { currentLink } from "../state/address";
import { formatLink } from "../state/link";
import type { Library, Session } from "../state/session";
import { Sources } from "./sources";

/** Each write makes the browser repaint its own bars, so it waits for a quiet moment, up to a limit. */
const QUIET_MS = 400;
const LONGEST_WAIT_MS = 2000;
/** Going back further than this many drops asks for the folder again. */
const MOST_DROPS = 10;

/** What has an entry of its own in the browser's history. It is that entry's state. */
interface Place {
  screen: "start" | "list" | "recording";
  /** Its addresses, or the key of the files that were dropped. */
  source?: string;
  sequenceId?: string;
}

/**
 * Opens what the address says, and from then on keeps it saying what is on screen, so that a reload keeps the view.
 * The start page, each list of sequences and each recording is an entry for Back and Forward.
 */
export class AddressBar {
  private dueByMs = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** The current entry's. Undefined while its link is being followed: wherever that leads takes the entry over. */
  private place: Place | undefined;
  /** Set while the session changes because the entry has. */
  private arriving = false;
  private readonly drops = new Map<string, Source>();
  private dropCount = 0;

  constructor(private readonly viewer: Viewer) {
    const { signal } = viewer;
    this.arrive(location.hash.length > 1 ? history.state : { screen: "start" });
    // An edited fragment is a new entry, so this hears of those too.
    addEventListener("popstate", ({ state }) => this.arrive(state), { signal });
    addEventListener("beforeunload", () => this.flush(), { signal });
    signal.addEventListener("abort", () => clearTimeout(this.timer));
    viewer.settings.store.subscribe(() => this.scheduleWrite());
    viewer.session.subscribe((now, before) => {
      const moved = now.picking !== before.picking || Boolean(now.opening) !== Boolean(before.opening);
      // The entry that is being left must hold its last view.
      if (moved && this.timer !== undefined && !this.arriving) this.write(before);
      if (moved || now.recording !== before.recording) this.scheduleWrite();
      // A list has no picture to hold up, and Back may come at once.
      if (moved && now.picking && !this.arriving) this.write(now);
    });
  }

  /** Brings the address up to date now, where a write is still waiting. */
  flush(): void {
    if (this.timer !== undefined) this.write(this.viewer.session.getState());
  }

  private arrive(place: Place | null): void {
    const sources = this.viewer.part(Sources);
    this.place = undefined;
    this.arriving = true;
    if (place?.screen === "start") {
      sources.close();
      this.place = place;
      history.replaceState(place, "");
    } else {
      sources.followLink(location.hash, {
        files: this.drops.get(place?.source ?? ""),
        isList: place?.screen === "list",
      });
    }
    this.arriving = false;
    this.scheduleWrite();
  }

  private scheduleWrite(): void {
    if (this.timer === undefined) this.dueByMs = performance.now() + LONGEST_WAIT_MS;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), Math.min(QUIET_MS, this.dueByMs - performance.now()));
  }

  private keyOf({ data, opener: { source } }: Library): string {
    if (source.kind === "urls") return JSON.stringify(data);
    // Entries outlive the page, so a key must not come up again after a reload.
    const key =
      [...this.drops].find(([, one]) => one === source)?.[0] ?? `${performance.timeOrigin} ${this.dropCount++}`;
    this.drops.delete(key);
    this.drops.set(key, source);
    for (const old of [...this.drops.keys()].slice(0, -MOST_DROPS)) this.drops.delete(old);
    return key;
  }

  private entryFor({ picking, library, recording, sequenceId }: Session): [Place, fragment: string, title: string] {
    if (picking) {
      const { data, folder } = picking;
      const plain = `#${formatLink({ data, folder, options: {}, values: new Map() }, [])}`;
      const place: Place = { screen: "list", source: this.keyOf(picking) };
      // A link that led to the list still has a view to give to the sequence that is picked.
      return [place, this.place && !this.isAt(place) ? plain : location.hash, "Sequences – Rigscope"];
    }
    const link = currentLink(this.viewer, ALL_SETTINGS);
    if (!library || !recording || !link) return [{ screen: "start" }, "", "Rigscope"];
    const place: Place = { screen: "recording", source: this.keyOf(library), sequenceId };
    return [place, `#${formatLink(link, ALL_SETTINGS)}`, `${recording.id} – Rigscope`];
  }

  private isAt(place: Place): boolean {
    return JSON.stringify(place) === JSON.stringify(this.place);
  }

  private write(session: Session): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const { opening, wantedFolder, picking, recording } = session;
    // Until a link has been followed, a reload must still find it.
    if (opening || (!picking && (wantedFolder !== undefined || (!this.place && !recording)))) return;
    const [place, fragment, title] = this.entryFor(session);
    const address = location.href.split("#")[0] + fragment;
    if (this.place && !this.isAt(place)) history.pushState(place, "", address);
    else if (!this.place || fragment !== location.hash) history.replaceState(place, "", address);
    this.place = place;
    if (document.title !== title) document.title = title;
  }
}
