import type { Vec3 } from "../../geometry/pose";
import type { Viewer } from "../../scene/viewer";
import { NO_ADJUSTMENT, WHAT_IF } from "../../state/adjustments";
import { TAKES_LETTERS } from "../cameras/gestures";
import { Calibrating } from "./calibrating";

const STEP_DEG = 0.05;
/** A camera turns against the way that its overlay is to go. */
const TURNS = new Map([
  ["i", { axis: 0, sign: -1 }],
  ["k", { axis: 0, sign: 1 }],
  ["j", { axis: 1, sign: 1 }],
  ["l", { axis: 1, sign: -1 }],
  ["u", { axis: 2, sign: 1 }],
  ["o", { axis: 2, sign: -1 }],
]);

/** Undo and, with `turns`, nudging. Returns a function that stops listening. */
export function listenToNudgeKeys(viewer: Viewer, sensorId: string, turns: boolean): () => void {
  const calibrating = viewer.part(Calibrating);
  const onKey = (event: KeyboardEvent): void => {
    const { target, shiftKey } = event;
    const key = event.key.toLowerCase();
    if (event.altKey || (target instanceof Element && target.matches(`:is(${TAKES_LETTERS}):not(.stage)`))) return;
    if (event.ctrlKey || event.metaKey) {
      if (key !== "z" || shiftKey) return;
      event.preventDefault();
      calibrating.undo(sensorId);
      return;
    }
    const turn = TURNS.get(key);
    if (!turn || !turns) return;
    const adjustment = viewer.settings.get(WHAT_IF, sensorId) ?? NO_ADJUSTMENT;
    const degrees = adjustment.rotationDeg[turn.axis] + turn.sign * STEP_DEG * (shiftKey ? 10 : 1);
    const rotationDeg = adjustment.rotationDeg.with(turn.axis, Number(degrees.toFixed(6)) + 0) as Vec3;
    calibrating.adjust(sensorId, { ...adjustment, rotationDeg }, key);
  };
  viewer.input.addEventListener("keydown", onKey);
  return () => viewer.input.removeEventListener("keydown", onKey);
}
