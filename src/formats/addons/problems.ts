import { lacksOf } from "../../recording/lacks";
import type { Outline, Sensor } from "../../recording/model";
import { matchUs } from "../../recording/sensors";
import { ownSensors } from "./subjects";

const OF_CALIBRATION = /\bcalib|overlays|intrinsics/i;
const OF_POSES = /\bno poses\b|stands still|does not move|\bno store has poses/i;

/**
 * A reader's problems without those that add-ons have mended. Readers word them freely, so one counts as mended when
 * it speaks of calibration or poses, and the sensors that it names (or else all) lacked those and no longer do.
 */
export function withoutMended(messages: string[], before: Outline, after: Outline): string[] {
  const effects = (after.addOns ?? []).flatMap((report) => report.effects);
  const hasPath = effects.some((effect) => effect.startsWith("the path of"));
  const lacking = (recording: Outline): string[] =>
    ownSensors(recording)
      .filter((sensor) => lacksOf(recording, sensor).some((lack) => lack !== "path"))
      .map(({ id }) => id);
  const [lacked, lacks] = [lacking(before), lacking(after)];
  return messages.flatMap((message) => {
    const [ofCalibration, ofPoses] = [OF_CALIBRATION.test(message), OF_POSES.test(message)];
    const words = message.split(/[\s,:;]+/);
    const named = before.sensors.map(({ id }) => id).filter((id) => words.includes(id));
    const concerned = named.length > 0 ? lacked.filter((id) => named.includes(id)) : lacked;
    const isCalibrated = concerned.length > 0 && !concerned.some((id) => lacks.includes(id));
    if (!(ofCalibration || ofPoses) || (ofCalibration && !isCalibrated) || (ofPoses && !hasPath)) return [message];
    return /boxes/.test(message)
      ? ["The dataset's own boxes are left out: they need its own calibration and poses."]
      : [];
  });
}

function meet({ hasClock }: Outline, { frames: a }: Sensor<unknown>, { frames: b }: Sensor<unknown>): boolean {
  if (hasClock) return a[0].startUs - 1e6 <= b[b.length - 1].endUs && b[0].startUs - 1e6 <= a[a.length - 1].endUs;
  const moments = new Set(a.map(matchUs));
  return b.some((frame) => moments.has(matchUs(frame)));
}

function apart({ hasClock }: Outline, first: Sensor<unknown>, { id, frames }: Sensor<unknown>): string {
  if (!hasClock) return `No file of ${id} has the number or the name of one of ${first.id}, so none are paired.`;
  const seconds = ((frames[0].startUs - first.frames[0].startUs) / 1e6).toFixed(3);
  return `The times of ${id} do not meet those of ${first.id}: they begin ${seconds} s after them. If their clocks differ, give ${id} a timeOffsetUs in a rig file.`;
}

/** For an own folder, whose reader cannot know what the files beside the frames will give. */
export function stillLacking(recording: Outline): string[] {
  const [first] = recording.sensors;
  return ownSensors(recording).flatMap((sensor) => {
    const lacks = lacksOf(recording, sensor).filter((lack) => lack !== "path");
    if (lacks.length === 0) return meet(recording, first, sensor) ? [] : apart(recording, first, sensor);
    const effect = sensor.kind === "camera" ? "images show without overlays" : "points cannot be placed";
    return `${sensor.id} has no ${lacks.join(" and no ")}, so its ${effect}. Put a calibration file into the folder, or add one.`;
  });
}
