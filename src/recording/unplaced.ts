import type { Outline, Sensor } from "./model";
import { poseFrameOf, poseGraphOf } from "./poses";

/** Whether a sensor merely shows in its own frame, so that nothing relates its points to any other sensor. */
export function isUnplaced(recording: Outline, sensor: Sensor<unknown>): boolean {
  const route = poseGraphOf(recording).edgesBetween(recording.worldFrame, poseFrameOf(sensor));
  return route?.some((edge) => edge.kind === "static" && edge.assumed) ?? false;
}
