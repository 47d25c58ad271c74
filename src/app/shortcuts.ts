import { resetView } from "../features/view/ViewToolbar";
import { VIEW } from "../scene/framing";
import { INSPECTION } from "../state/inspection";
import { currentMoment, seek, setPlaying } from "../state/moment";
import { useSession } from "../state/session";
import { getSetting, type Setting, setSetting } from "../state/settings";

export const HELP: [string, string][] = [
  ["Space", "Play or pause"],
  ["← →", "One frame back or on; ten with Shift"],
  ["Home, End", "The first or the last frame"],
  ["Drag", "Orbit; pan with the right button or Shift"],
  ["Scroll", "Zoom, in the 3D view or an enlarged camera"],
  ["W A S D, + −", "Orbit or pan, and zoom, in the view that has the focus"],
  ["Click", "Select a point or a cuboid, enlarge a tile, or fly to a frustum's viewpoint"],
  ["Double-click", "Orbit about that point"],
  ["T", "Top view"],
  ["M", "Ruler"],
  ["R", "Reset the view"],
  ["Esc", "Come back from a camera, put the ruler away, or clear the selection"],
  ["?", "This help"],
];

export function stepBy(frames: number): void {
  setPlaying(false);
  seek((currentMoment()?.frame ?? 0) + frames);
}

function goBack(): void {
  const innermostFirst: Setting<unknown>[] = [
    INSPECTION.ruler,
    VIEW.enlarged,
    VIEW.through,
    INSPECTION.point,
    INSPECTION.track,
  ];
  const open = innermostFirst.find((setting) => getSetting(setting) !== undefined);
  if (open) setSetting(open, undefined);
}

const ACTIONS: Record<string, (event: KeyboardEvent) => void> = {
  " ": () => setPlaying(!useSession.getState().playing),
  ArrowLeft: ({ shiftKey }) => stepBy(shiftKey ? -10 : -1),
  ArrowRight: ({ shiftKey }) => stepBy(shiftKey ? 10 : 1),
  Home: () => stepBy(Number.NEGATIVE_INFINITY),
  End: () => stepBy(Number.POSITIVE_INFINITY),
  Escape: goBack,
  t: () => setSetting(VIEW.top, !getSetting(VIEW.top)),
  m: () => setSetting(INSPECTION.ruler, getSetting(INSPECTION.ruler) ? undefined : []),
  r: resetView,
};

/** Returns a function that stops listening. */
export function listenToKeys(showHelp: () => void): () => void {
  const listening = new AbortController();
  const { signal } = listening;
  let focusedByKeyboard = false;
  addEventListener(
    "focusin",
    ({ target }) => {
      focusedByKeyboard = target instanceof Element && target.matches(":focus-visible");
    },
    { signal },
  );

  /** A control keeps the keys that it uses, except that Space plays after a control was merely clicked. */
  const belongsToControl = ({ target, key }: KeyboardEvent): boolean => {
    if (!(target instanceof Element) || key === "Escape") return false;
    if (target.matches("textarea, select, input:not([type=checkbox], [type=range])")) return true;
    if (key === " ") return focusedByKeyboard && target.matches("button, summary, [type=checkbox]");
    return target.matches("[type=range]") && key.length > 1;
  };
  const onKey = (event: KeyboardEvent): void => {
    if (
      event.defaultPrevented ||
      event.ctrlKey ||
      event.metaKey ||
      event.altKey ||
      document.querySelector("dialog[open]") ||
      belongsToControl(event)
    )
      return;
    const action = event.key === "?" ? showHelp : Object.hasOwn(ACTIONS, event.key) ? ACTIONS[event.key] : undefined;
    if (!action) return;
    // On release too, which is when a focused button would take Space as a click.
    event.preventDefault();
    if (event.type === "keydown") action(event);
  };
  addEventListener("keydown", onKey, { signal });
  addEventListener("keyup", onKey, { signal });
  return () => listening.abort();
}
