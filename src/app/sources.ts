import type { Source } from "../engine/opener";
import { ALL_SETTINGS } from "../features";
import type { Viewer } from "../scene/viewer";
import { currentLink } from "../state/address";
import { type Link, parseLink } from "../state/link";
import type { OpenRequest } from "../state/opening";
import type { Library } from "../state/session";
import { onlyMeasurements } from "../state/settings";
import { settingsAfresh, settingsOfLink } from "./startingSettings";

const SAMPLE = "sample/street.json";

function absolute(url: string): string {
  return /^(s3|gs|hf):/i.test(url) || !URL.canParse(url, location.href) ? url : new URL(url, location.href).href;
}

/** The session holds the cause of a failure, and the page shows it. */
function shown(opening: Promise<void>): void {
  opening.catch(() => {});
}

/** The ways in which a viewer is given something to open: addresses, links and files. */
export class Sources {
  /** In memory only, and gone with the tab. */
  private token: string | undefined;
  /** A link that could not be followed yet: it waits for its folder, a token or a sequence. */
  private pending: Link | undefined;

  constructor(private readonly viewer: Viewer) {}

  /** The address of a link that failed to open, to try again with a token. */
  get pendingAddress(): string | undefined {
    return this.pending?.data.length === 1 ? this.pending.data[0] : undefined;
  }

  setToken(given: string): void {
    this.token = given.trim() || undefined;
  }

  openUrls(urls: string[], takeFirst = false): Promise<void> {
    if (`${this.pending?.data}` !== `${urls}`) this.pending = undefined;
    const source: Source = { kind: "urls", urls: urls.map((url) => absolute(url.trim())), token: this.token };
    return this.viewer.opening.openSource(source, { data: urls }, { ...this.begin(), takeFirst });
  }

  openAddress(address: string): void {
    shown(this.openUrls([address.trim()]));
  }

  openSample(): void {
    shown(this.openUrls([SAMPLE]));
  }

  /** A link to the open recording changes the view in place. */
  followLink(fragment: string): void {
    const { viewer } = this;
    const { link, notices } = parseLink(fragment, ALL_SETTINGS);
    const { recording } = viewer.session.getState();
    viewer.session.setState({ notices });
    if (recording && this.isOpen(link)) {
      const given = settingsOfLink(recording, link.values);
      const measured = onlyMeasurements(viewer.settings.layers.automatic);
      viewer.notify(...given.notices);
      viewer.settings.replace({ chosen: given.chosen, automatic: new Map([...measured, ...given.automatic]) });
    } else if (fragment.length > 1) {
      this.pending = link;
      viewer.session.setState({ wantedFolder: link.data.length > 0 ? undefined : link.folder });
      if (link.data.length > 0) shown(this.openUrls(link.data));
    }
  }

  openFiles(paths: string[], files: File[], notices: string[] = []): void {
    const { viewer } = this;
    if (files.length === 0) {
      viewer.notify(...notices);
      viewer.session.setState({ opening: undefined, openError: "There are no files in what you chose." });
      return;
    }
    if (this.pending?.data.length) this.pending = undefined;
    const request = this.begin();
    const tops = [...new Set(paths.map((path) => path.split("/", 1)[0]))];
    const folder = tops.length > 2 ? `${tops[0]} and ${tops.length - 1} more` : tops.join(" and ");
    const wanted = this.pending?.folder;
    viewer.notify(...notices);
    if (wanted !== undefined && wanted !== folder)
      viewer.notify(
        `The link was made with “${wanted}”, and you opened “${folder}”. Press R if its view does not fit.`,
      );
    shown(viewer.opening.openSource({ kind: "files", paths, files }, { data: [], folder }, request));
  }

  pickSequence(library: Library, id: string): void {
    shown(this.viewer.opening.openSequence(library, id, this.begin()));
  }

  private isOpen(link: Link): boolean {
    const open = currentLink(this.viewer, ALL_SETTINGS);
    if (!open) return false;
    const { sequenceId } = this.viewer.session.getState();
    const sameSource =
      link.data.length > 0 ? `${link.data}` === `${open.data}` : (link.folder ?? open.folder) === open.folder;
    return (
      sameSource &&
      (link.sequence ?? sequenceId) === sequenceId &&
      JSON.stringify(link.options) === JSON.stringify(open.options)
    );
  }

  /** The request for the next recording: the waiting link's, or a fresh start without the last one's notices. */
  private begin(): OpenRequest {
    const { pending, viewer } = this;
    if (!pending) {
      viewer.session.setState({ notices: [] });
      return { settingsFor: settingsAfresh };
    }
    const settingsFor: OpenRequest["settingsFor"] = (recording) => {
      this.pending = undefined;
      const { notices, ...layers } = settingsOfLink(recording, pending.values);
      viewer.notify(...notices);
      return layers;
    };
    return { sequence: pending.sequence, options: pending.options, settingsFor };
  }
}
