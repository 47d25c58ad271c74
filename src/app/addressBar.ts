import { currentLink } from "../state/address";
import { formatLink, parseLink } from "../state/link";
import { Moment } from "../state/moment";
import { notify, useSession } from "../state/session";
import { useSettings } from "../state/settings";
import { ALL_SETTINGS, openLink, withinRecording } from "./sources";

/** Each write makes the browser repaint its own bars, so it waits for a quiet moment, up to a limit. */
const QUIET_MS = 400;
const LONGEST_WAIT_MS = 2000;

let dueByMs = 0;
let timer: ReturnType<typeof setTimeout> | undefined;

function write(): void {
  clearTimeout(timer);
  timer = undefined;
  const link = currentLink();
  const { opening, wantedFolder } = useSession.getState();
  // Until a link has been followed, a reload must still find it.
  if (!link || opening || wantedFolder !== undefined) return;
  const fragment = `#${formatLink(link, ALL_SETTINGS)}`;
  if (fragment !== location.hash) history.replaceState(null, "", fragment);
}

/** Brings the address up to date now, where a write is still waiting. */
export function flushAddress(): void {
  if (timer !== undefined) write();
}

function scheduleWrite(): void {
  if (timer === undefined) dueByMs = performance.now() + LONGEST_WAIT_MS;
  clearTimeout(timer);
  timer = setTimeout(write, Math.min(QUIET_MS, dueByMs - performance.now()));
}

function follow(fragment: string): void {
  const { link, notices } = parseLink(fragment, ALL_SETTINGS);
  notify(...notices);
  const open = currentLink();
  const { recording, sequenceId } = useSession.getState();
  const sameSource =
    open && (link.data.length > 0 ? `${link.data}` === `${open.data}` : (link.folder ?? open.folder) === open.folder);
  const sameRecording =
    sameSource &&
    (link.sequence ?? sequenceId) === sequenceId &&
    JSON.stringify(link.options) === JSON.stringify(open.options);
  if (sameRecording && recording) useSettings.setState({ values: withinRecording(new Moment(recording, link.values)) });
  else if (fragment.length > 1) openLink(link);
}

/** Opens what the address says, and from then on keeps it saying what is on screen, so that a reload keeps the view. */
export function followAddress(): void {
  follow(location.hash);
  addEventListener("hashchange", ({ newURL }) => follow(new URL(newURL).hash));
  addEventListener("beforeunload", flushAddress);
  useSettings.subscribe(scheduleWrite);
  useSession.subscribe((now, before) => {
    if (now.recording !== before.recording || now.opening !== before.opening) scheduleWrite();
    if (now.recording !== before.recording)
      document.title = now.recording ? `${now.recording.id} – Rigscope` : "Rigscope";
  });
}
