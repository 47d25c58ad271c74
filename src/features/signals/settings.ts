import type { Outline, Signal } from "../../recording/model";
import { motionSignals } from "../../recording/motionSignals";
import { defaultPointSensor } from "../../recording/sensors";
import { listOf, text } from "../../state/codecs";
import type { Moment } from "../../state/moment";
import { optional } from "../../state/settings";

export const PLOTTED = optional("signals", listOf(text));

const known = new WeakMap<Outline, Signal[]>();

export function signalsOf(recording: Outline): Signal[] {
  const signals = known.get(recording) ?? [
    ...motionSignals(recording),
    ...recording.signals.filter(({ timesUs }) => timesUs.length > 0),
  ];
  known.set(recording, signals);
  return signals;
}

/** A few poses nearly always tell, and all of them would hold up the first view. */
export function hasSignals(recording: Outline): boolean {
  return motionSignals(recording, 20).length > 0 || signalsOf(recording).length > 0;
}

/** Where there are no points to look at, the signals are the data, and two start open. */
export function plottedSignals(moment: Moment): Signal[] {
  const { recording } = moment;
  const chosen = moment.get(PLOTTED);
  if (chosen) return signalsOf(recording).filter(({ id }) => chosen.includes(id));
  return defaultPointSensor(recording) || recording.signals.length === 0
    ? []
    : [...new Set([signalsOf(recording)[0], recording.signals[0]])];
}
