import { isMotion, type TimedPose } from "../geometry/poseGraph";
import type { Outline } from "./model";
import { poseFrameOf, poseGraphOf, worldFromRig, worldFromSensor } from "./poses";
import { defaultReference } from "./sensors";

/**
 * The rig's stored poses or, without a rig, the reference sensor's; at most about `most` of them. Each run is
 * unbroken: a gap in the poses starts another.
 */
export function trajectoryOf(recording: Outline, most: number): TimedPose[][] {
  const reference = defaultReference(recording);
  const subject = recording.rigFrame ?? (reference && poseFrameOf(reference));
  if (recording.independentFrames || subject === undefined) return [];
  const graph = poseGraphOf(recording);
  const [moving] = (graph.edgesBetween(recording.worldFrame, subject) ?? [])
    .filter(isMotion)
    .sort((a, b) => b.timesUs.length - a.timesUs.length);
  const count = moving?.timesUs.length ?? reference?.frames.length ?? 0;
  const step = Math.ceil(count / most);
  const runs: TimedPose[][] = [[]];
  for (let at = 0; at < count; at += step) {
    const frame = reference?.frames[at];
    const timeUs = moving?.timesUs[at] ?? frame?.endUs ?? 0;
    const ofSensor = !moving && reference && frame ? worldFromSensor(recording, reference, frame) : undefined;
    const pose = moving
      ? graph.pose(recording.worldFrame, subject, timeUs)
      : (ofSensor ?? worldFromRig(recording, timeUs));
    const run = runs[runs.length - 1];
    const gapUs = timeUs - (run.at(-1)?.timeUs ?? timeUs);
    if (!pose || gapUs > step * (moving?.maxGapUs ?? Number.POSITIVE_INFINITY)) runs.push([]);
    if (pose && timeUs !== run.at(-1)?.timeUs) runs[runs.length - 1].push({ timeUs, pose });
  }
  return runs.filter((run) => run.length > 1);
}
