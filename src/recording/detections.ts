import type { Outline, Sensor } from "./model";
import { framePeriodUs, matchUs, nearestFrame } from "./sensors";

/** The forms of results whose benchmark decides which classes count. */
export const RESULT_DIALECTS = {
  nuscenesDetection: "nuScenes detection results",
  nuscenesTracking: "nuScenes tracking results",
};

const LONE_FRAME_REACH_US = 50_000;

/** The cuboid sources that were laid over a recording as detections, in order. */
export function detectionSources({ addOns = [] }: Outline): string[] {
  return addOns.flatMap(({ source }) => source ?? []);
}

/** The frame of a sensor that a box of some time belongs to; -1 where it has none. */
export function frameHolding(recording: Outline, sensor: Sensor<unknown>, timeUs: number): number {
  const index = nearestFrame(sensor, timeUs);
  const frame = sensor.frames[index];
  if (!frame) return -1;
  const isExact = recording.independentFrames || !recording.hasClock || recording.cuboids.keyFramed;
  const reachUs = isExact ? 0 : framePeriodUs(sensor) / 2 || LONE_FRAME_REACH_US;
  const isInside = [frame, frame.stated ?? frame].some(({ startUs, endUs }) => timeUs >= startUs && timeUs <= endUs);
  return isInside || Math.abs(timeUs - matchUs(frame)) <= reachUs ? index : -1;
}
