import { FlagList } from "../features/flags/flagList";
import { CloseUpState } from "../features/tracks/closeUpState";
import { resetView } from "../features/view/ViewToolbar";
import { VIEW } from "../scene/framing";
import type { Viewer } from "../scene/viewer";
import { INSPECTION } from "../state/inspection";
import type { Setting } from "../state/settings";
import { leaveField } from "../ui/leaveField";
import { RowStepping } from "../ui/rowStepping";

function goBack(viewer: Viewer): void {
  const { settings } = viewer;
  const closeUp = viewer.part(CloseUpState).isOpen;
  if (closeUp.getState()) {
    closeUp.setState(false);
    return;
  }
  const innermostFirst: Setting<unknown>[] = [
    INSPECTION.ruler,
    VIEW.enlarged,
    VIEW.through,
    INSPECTION.point,
    INSPECTION.track,
  ];
  const open = innermostFirst.find((setting) => settings.get(setting) !== undefined);
  if (open) settings.set(open, undefined);
}

function stepRow(viewer: Viewer, { shiftKey }: KeyboardEvent): void {
  viewer.part(RowStepping).step(shiftKey ? -1 : 1);
}

const ACTIONS: Record<string, (viewer: Viewer, event: KeyboardEvent) => void> = {
  " ": ({ transport }) => transport.setPlaying(!transport.playing),
  ArrowLeft: ({ transport }, { shiftKey }) => transport.stepBy(shiftKey ? -10 : -1),
  ArrowRight: ({ transport }, { shiftKey }) => transport.stepBy(shiftKey ? 10 : 1),
  Home: ({ transport }) => transport.stepBy(Number.NEGATIVE_INFINITY),
  End: ({ transport }) => transport.stepBy(Number.POSITIVE_INFINITY),
  Escape: goBack,
  t: ({ settings }) => settings.set(VIEW.top, !settings.get(VIEW.top)),
  m: ({ settings, inspection }) => settings.set(INSPECTION.ruler, inspection.measuring ? undefined : []),
  r: resetView,
  f: (viewer) => viewer.part(CloseUpState).open(),
  b: (viewer) => viewer.part(FlagList).store.setState({ isAsking: true }),
  n: stepRow,
  N: stepRow,
};

const TEXT_FIELD = "textarea, input:not([type=checkbox], [type=range])";

/** Returns a function that stops listening. */
export function listenToKeys(viewer: Viewer, showHelp: () => void): () => void {
  const listening = new AbortController();
  const { signal } = listening;
  let focusedByKeyboard = false;
  viewer.input.addEventListener(
    "focusin",
    ({ target }) => {
      focusedByKeyboard = target instanceof Element && target.matches(":focus-visible");
    },
    { signal },
  );

  /** A control keeps the keys that it uses, except that Space plays after a control was merely clicked. */
  const belongsToControl = ({ target, key }: KeyboardEvent): boolean => {
    if (!(target instanceof Element) || key === "Escape") return false;
    if (target.matches(`${TEXT_FIELD}, select`)) return true;
    if (key === " ") return focusedByKeyboard && target.matches("button, summary, [type=checkbox]");
    return target.matches("[type=range]") && key.length > 1;
  };
  const onKey = (event: KeyboardEvent): void => {
    const { target, key } = event;
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
    if (viewer.element.querySelector("dialog[open]")) return;
    if (event.type === "keydown" && target instanceof Element) {
      const inText = target.matches(TEXT_FIELD);
      if (key === "Escape" ? inText || target.matches("select") : key === "Enter" && inText) leaveField(target);
      if (inText) return;
    }
    if (belongsToControl(event)) return;
    const action = key === "?" ? showHelp : Object.hasOwn(ACTIONS, key) ? ACTIONS[key] : undefined;
    if (!action) return;
    // On release too, which is when a focused button would take Space as a click.
    event.preventDefault();
    if (event.type === "keydown") action(viewer, event);
  };
  viewer.input.addEventListener("keydown", onKey, { signal });
  viewer.input.addEventListener("keyup", onKey, { signal });
  return () => listening.abort();
}
