import type { Sweep } from "../../frames/sweep";
import { positionOf } from "../../geometry/pose";
import type { PointSensor, Recording } from "../../recording/model";
import { worldFromSensor } from "../../recording/poses";
import { minus } from "./numbers";

/** Where the sensor was when it measured each point, relative to the sweep's origin. */
export function rayStarts(recording: Recording, sensor: PointSensor, frameIndex: number, sweep: Sweep): Float32Array {
  const frame = sensor.frames[frameIndex];
  const spanUs = frame.endUs - frame.startUs;
  const offsetsUs = sensor.needsCompensation && spanUs > 0 ? sweep.timeOffsetsUs : undefined;
  const atStart = worldFromSensor(recording, sensor, frame, frame.startUs) ?? sweep.worldFromSensor;
  const [first, last] = [atStart, sweep.worldFromSensor].map((pose) => minus(positionOf(pose), sweep.origin));
  const starts = new Float32Array(sweep.count * 3);
  for (let point = 0; point < sweep.count; point++) {
    const share = offsetsUs ? offsetsUs[point] / spanUs : 1;
    for (let axis = 0; axis < 3; axis++) starts[point * 3 + axis] = first[axis] + share * (last[axis] - first[axis]);
  }
  return starts;
}
