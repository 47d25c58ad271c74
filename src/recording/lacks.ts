import { isMotion } from "../geometry/poseGraph";
import type { Outline, Sensor } from "./model";
import { poseFrameOf, poseGraphOf, rigFrameOf } from "./poses";
import { isUnplaced } from "./unplaced";

export type Lack = "lens" | "mount" | "path";

/** What a sensor still needs to be shown in full. Without a `path`, it shows but does not move. */
export function lacksOf(recording: Outline, sensor: Sensor<unknown>): Lack[] {
  const graph = poseGraphOf(recording);
  const [own, rig] = [poseFrameOf(sensor), rigFrameOf(recording, sensor)];
  const toWorld = graph.edgesBetween(recording.worldFrame, own);
  const statesPoses = sensor.frames.some((frame) => frame.worldFromRig);
  const isMounted =
    toWorld !== undefined ||
    (rig === own ? statesPoses || rig === recording.rigFrame : graph.edgesBetween(rig, own) !== undefined);
  const moves = statesPoses || (toWorld ?? graph.edgesBetween(recording.worldFrame, rig))?.some(isMotion);
  const lacks: Lack[] = [];
  if (sensor.kind === "camera" && !sensor.lens && !sensor.frames.some((frame) => frame.lens)) lacks.push("lens");
  if (!isMounted || isUnplaced(recording, sensor)) lacks.push("mount");
  if (!moves && sensor.frames.length > 1) lacks.push("path");
  return lacks;
}
