import type { Source } from "../engine/opener";
import { FEATURE_SETTINGS } from "../features";
import { CAMERA_OVERLAYS, firstOverlays } from "../features/cameras/settings";
import { PAGE } from "../state/address";
import type { Link } from "../state/link";
import { Moment, TIME } from "../state/moment";
import { type OpenRequest, openSequence, openSource } from "../state/opening";
import { type Library, notify, useSession } from "../state/session";
import { type Setting, valueIn, without, withValue } from "../state/settings";
import { withKnownNames } from "./knownNames";

export const ALL_SETTINGS: Setting<unknown>[] = [...FEATURE_SETTINGS, ...Object.values(PAGE)];

const SAMPLE = "sample/street.json";

/** In memory only, and gone with the tab. */
let token: string | undefined;
/** A link that could not be followed yet: it waits for its folder, a token or a sequence. */
let pending: Link | undefined;

export function setToken(given: string): void {
  token = given.trim() || undefined;
}

/** Another recording keeps the user's settings, but not those that were about the last one. */
const AFRESH: OpenRequest = {
  settingsFor(recording, values): ReturnType<OpenRequest["settingsFor"]> {
    const kept = without(
      withKnownNames(recording, values).values,
      ALL_SETTINGS.filter((setting) => setting.ofSequence),
    );
    return withValue(kept, CAMERA_OVERLAYS.on, valueIn(kept, CAMERA_OVERLAYS.on) ?? firstOverlays(recording));
  },
};

function requestOf(link: Link): OpenRequest {
  return {
    sequence: link.sequence,
    options: link.options,
    settingsFor(recording): Link["values"] {
      pending = undefined;
      return withinRecording(new Moment(recording, link.values));
    },
  };
}

/** A link's settings, with a notice for a frame or a name that the recording does not have. */
export function withinRecording(moment: Moment): Link["values"] {
  const { frame, frameCount } = moment;
  const { values, unknown } = withKnownNames(moment.recording, moment.values);
  notify(
    ...unknown.map(
      (name) => `The link names "${name.slice(0, 80)}", which this recording does not have. That part was ignored.`,
    ),
  );
  const asked = valueIn(values, TIME.frame);
  if (asked === frame) return values;
  notify(
    `The link asks for frame ${asked}, which was ignored: there ${frameCount === 1 ? "is 1 frame" : `are ${frameCount} frames`}, counted from 0.`,
  );
  return withValue(values, TIME.frame, 0);
}

function urlSource(urls: string[]): Source {
  const absolute = (url: string): string =>
    /^(s3|gs|hf):/i.test(url) || !URL.canParse(url, location.href) ? url : new URL(url, location.href).href;
  return { kind: "urls", urls: urls.map((url) => absolute(url.trim())), token };
}

/** The session holds the cause of a failure, and the page shows it. */
function shown(opening: Promise<void>): void {
  opening.catch(() => {});
}

export function openUrls(urls: string[], takeFirst = false): Promise<void> {
  if (`${pending?.data}` !== `${urls}`) pending = undefined;
  return openSource(urlSource(urls), { data: urls }, { ...(pending ? requestOf(pending) : AFRESH), takeFirst });
}

export function openAddress(address: string): void {
  shown(openUrls([address.trim()]));
}

export function openSample(): void {
  shown(openUrls([SAMPLE]));
}

export function openLink(link: Link): void {
  pending = link;
  useSession.setState({ wantedFolder: link.data.length > 0 ? undefined : link.folder });
  if (link.data.length > 0) shown(openUrls(link.data));
}

/** The address of a link that failed to open, to try again with a token. */
export function pendingAddress(): string | undefined {
  return pending?.data.length === 1 ? pending.data[0] : undefined;
}

export function openFiles(paths: string[], files: File[]): void {
  if (files.length === 0) {
    useSession.setState({ opening: undefined, openError: "There are no files in what you chose." });
    return;
  }
  if (pending?.data.length) pending = undefined;
  const tops = [...new Set(paths.map((path) => path.split("/", 1)[0]))];
  const folder = tops.length > 2 ? `${tops[0]} and ${tops.length - 1} more` : tops.join(" and ");
  if (pending?.folder !== undefined && pending.folder !== folder) {
    notify(`The link was made with “${pending.folder}”, and you opened “${folder}”. Press R if its view does not fit.`);
  }
  shown(openSource({ kind: "files", paths, files }, { data: [], folder }, pending ? requestOf(pending) : AFRESH));
}

export function pickSequence(library: Library, id: string): void {
  shown(openSequence(library, id, pending ? requestOf(pending) : AFRESH));
}
