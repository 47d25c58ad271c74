import type { Source } from "../engine/opener";
import { ALL_SETTINGS } from "../features";
import { isAbort, messageOf } from "../io/errors";
import type { Viewer } from "../scene/viewer";
import { absoluteUrl } from "../state/absoluteUrl";
import { addOnPairs } from "../state/addOnLinks";
import { withAbsoluteUrl } from "../state/addOns";
import { type Link, parseLink } from "../state/link";
import type { OpenRequest } from "../state/opening";
import type { Library } from "../state/session";
import { onlyMeasurements } from "../state/settings";
import { LOCAL_PATH_ADVICE, readPasted } from "./start/pastedAddress";
import { settingsAfresh, settingsOfLink } from "./startingSettings";

const SAMPLE = "sample/street.json";

/** What an entry of the browser's history knows besides its link. */
export interface Revisit {
  /** The files that were dropped for it, while the page still has them. */
  files?: Source;
  /** It is the list of sequences. */
  isList?: boolean;
}

/** The session holds the cause of a failure, and the page shows it. */
function shown(opening: Promise<void>): void {
  opening.catch(() => {});
}

/** A link that names no source is about whichever is open. */
function isSourceOf(link: Link, { data, folder }: Library): boolean {
  return link.data.length > 0 ? `${link.data}` === `${data}` : (link.folder ?? folder) === folder;
}

/** The ways in which a viewer is given something to open: addresses, links and files. */
export class Sources {
  /** In memory only, and gone with the tab. */
  private token: string | undefined;
  /** A link that could not be followed yet: it waits for its folder, a token or a sequence. */
  private pending: Link | undefined;
  private lastUrls: string[] = [];

  constructor(private readonly viewer: Viewer) {}

  /** The address of a link that failed to open, to try again with a token. */
  get pendingAddress(): string | undefined {
    return this.pending?.data.length === 1 ? this.pending.data[0] : undefined;
  }

  setToken(given: string): void {
    this.token = given.trim() || undefined;
  }

  /** Starts what a host is holding up again, with a token. */
  retryWithToken(token: string): void {
    const { opening, library, picking } = this.viewer.session.getState();
    this.setToken(token);
    if (opening && (picking || `${library?.data}` !== `${this.lastUrls}`)) shown(this.openUrls(this.lastUrls));
    else this.viewer.opening.retry(this.token);
  }

  openUrls(urls: string[], takeFirst = false): Promise<void> {
    if (`${this.pending?.data}` !== `${urls}`) this.pending = undefined;
    this.lastUrls = urls;
    const source: Source = { kind: "urls", urls: urls.map((url) => absoluteUrl(url.trim())), token: this.token };
    return this.viewer.opening.openSource(source, { data: urls }, { ...this.begin(), takeFirst });
  }

  /** Opens what was put into the address box, or says what to do instead. */
  openAddress(text: string): void {
    const { session } = this.viewer;
    const pasted = readPasted(text);
    if (pasted.kind === "local path") session.setState({ openError: LOCAL_PATH_ADVICE });
    else if (pasted.kind === "link") this.followPastedLink(pasted.page, pasted.fragment);
    else
      this.openUrls([pasted.address]).catch((error) => {
        if (pasted.kind === "path" && !isAbort(error) && session.getState().openError === messageOf(error))
          session.setState({
            openError: `${LOCAL_PATH_ADVICE} An address begins with https://, s3:// or gs://. As a path on this site, it gave: ${messageOf(error)}`,
          });
      });
  }

  openSample(): void {
    shown(this.openUrls([SAMPLE]));
  }

  /** A link to the open recording changes the view in place. */
  followLink(fragment: string, revisit: Revisit = {}): void {
    const { link, notices } = parseLink(fragment, ALL_SETTINGS);
    if (fragment.length > 1 || this.viewer.moment) this.follow(link, notices, revisit);
  }

  /** Goes back to the start page. */
  close(): void {
    this.pending = undefined;
    this.viewer.opening.close();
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
    viewer.notify(...notices);
    shown(
      viewer.opening.openSource({ kind: "files", paths, files }, { data: [], folder }, this.fitted(request, folder)),
    );
  }

  pickSequence(library: Library, id: string): void {
    if (this.pending?.data.length && !isSourceOf(this.pending, library)) this.pending = undefined;
    shown(this.viewer.opening.openSequence(library, id, this.fitted(this.begin(), library.folder)));
  }

  private followPastedLink(page: string, fragment: string): void {
    const { link, notices } = parseLink(fragment, ALL_SETTINGS);
    const isForeign = absoluteUrl(page) !== absoluteUrl("");
    const data = link.data.map((url) => absoluteUrl(url, page));
    const addOns = link.addOns?.map((addOn) => withAbsoluteUrl(addOn, page));
    this.follow(isForeign ? { ...link, data, addOns } : link, notices, {});
  }

  private follow(link: Link, notices: string[], { files, isList }: Revisit): void {
    const { session, opening } = this.viewer;
    opening.cancel();
    const { library, picking, sequenceId, options, addOns } = session.getState();
    const held = [library, picking].find((one) => one && (files ? one.opener.source === files : isSourceOf(link, one)));
    const sequence = link.sequence ?? (held === library ? sequenceId : undefined);
    const isBare = link.values.size === 0 && Object.keys(link.options).length === 0 && !link.addOns;
    const lacksSource = !held && !files && link.data.length === 0;
    // Picking from the plain list is a fresh start, as it was the first time.
    this.pending = isList && isBare ? undefined : link;
    if (held !== picking) opening.closePicker();
    session.setState({ notices, openError: undefined, wantedFolder: lacksSource ? link.folder : undefined });
    if (held && isList) opening.showPicker(held);
    else if (
      held &&
      held === library &&
      sequence === sequenceId &&
      JSON.stringify([link.options, addOnPairs(link.addOns)]) === JSON.stringify([options, addOnPairs(addOns)])
    )
      this.changeView(link);
    else if (held && sequence !== undefined && held.sequences.some(({ id }) => id === sequence))
      this.pickSequence(held, sequence);
    else if (link.data.length > 0) shown(this.openUrls(link.data));
    else if (files) shown(opening.openSource(files, { data: [], folder: link.folder }, this.begin()));
    else if (held)
      shown(opening.openSource(held.opener.source, { data: held.data, folder: held.folder }, this.begin()));
  }

  private changeView(link: Link): void {
    const { viewer } = this;
    const { recording } = viewer.session.getState();
    if (!recording) return;
    const given = settingsOfLink(recording, link.values);
    const measured = onlyMeasurements(viewer.settings.layers.automatic);
    this.pending = undefined;
    viewer.opening.closePicker();
    viewer.notify(...given.notices);
    viewer.settings.replace({ chosen: given.chosen, automatic: new Map([...measured, ...given.automatic]) });
  }

  /**
   * A waiting link gives its view to any folder. How its own was read would break another, or worse, misread it; and
   * another may even have the same name.
   */
  private fitted(request: OpenRequest, folder: string | undefined): OpenRequest {
    const wanted = this.pending?.folder;
    if (folder === undefined) return request;
    if (wanted === undefined || wanted === folder) return { ...request, optionsMayNotFit: true };
    const keys = Object.keys(request.options ?? {});
    const leftOut = [
      ...(keys.length > 0 ? [`choice of ${keys.join(" and ")}`] : []),
      ...(request.addOns ?? []).map(({ kind, name }) => `${kind} ${name}`),
    ]
      .map((part) => ` Its ${part} was left out.`)
      .join("");
    this.viewer.notify(
      `The link was made with “${wanted}”, and you opened “${folder}”.${leftOut} Press R if its view does not fit.`,
    );
    return { ...request, options: {}, addOns: [] };
  }

  /** The request for the next recording: the waiting link's, or a fresh start without the last one's notices. */
  private begin(): OpenRequest {
    const { pending, viewer } = this;
    if (!pending) {
      viewer.session.setState({ notices: [] });
      return { settingsFor: settingsAfresh, previews: true };
    }
    const settingsFor: OpenRequest["settingsFor"] = (recording) => {
      this.pending = undefined;
      const { notices, ...layers } = settingsOfLink(recording, pending.values);
      viewer.notify(...notices);
      return layers;
    };
    const { sequence, options, addOns, values } = pending;
    return { sequence, options, addOns, settingsFor, previews: values.size === 0 && !addOns };
  }
}
