import type { Outline, Signal } from "../../recording/model";
import { motionSignals } from "../../recording/motionSignals";
import { defaultPointSensor } from "../../recording/sensors";
import { text } from "../../state/codecs";
import type { Moment } from "../../state/moment";
import { perRecording } from "../../state/perRecording";
import { SwitchList } from "../../state/switchList";

export const signalsOf = perRecording((recording): Signal[] => [
  ...motionSignals(recording),
  ...recording.signals.filter(({ timesUs }) => timesUs.length > 0),
]);

export const PLOTTED = new SwitchList<string>("signals", text, {
  offered: (recording) => signalsOf(recording).map(({ id }) => id),
  // Where there are no points to look at, the signals are the data, and two start open.
  usual: (recording) =>
    defaultPointSensor(recording) || recording.signals.length === 0
      ? []
      : [...new Set([signalsOf(recording)[0], recording.signals[0]])].flatMap((signal) => signal?.id ?? []),
});

/** A few poses nearly always tell, and all of them would hold up the first view. */
export function hasSignals(recording: Outline): boolean {
  return motionSignals(recording, 20).length > 0 || signalsOf(recording).length > 0;
}

export function plottedSignals({ opened: recording, values }: Moment): Signal[] {
  return PLOTTED.itemsOn(recording, values).flatMap(
    (id) => signalsOf(recording).find((signal) => signal.id === id) ?? [],
  );
}
