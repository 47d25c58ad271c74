import { compose, invert, type Pose } from "../../geometry/pose";
import type { Sensor } from "../../recording/model";
import { poseFrameOf, poseGraphOf, worldFromRig, worldFromSensor } from "../../recording/poses";
import type { Moment } from "../../state/moment";

export interface Mount {
  /** Target-from-source, as it is written when copied. */
  name: "rigFromSensor" | "worldFromSensor";
  pose: Pose;
}

/** Where a sensor sits on the rig at its current frame or, without a rig, in the world. */
export function mountOf(moment: Moment, sensor: Sensor<unknown>): Mount | undefined {
  const { recording } = moment;
  const frame = sensor.frames[Math.max(0, moment.frameOf(sensor))];
  const timeUs = frame?.endUs ?? moment.timeUs;
  const inGraph = recording.rigFrame !== undefined && !frame?.worldFromSensor;
  const direct = inGraph
    ? poseGraphOf(recording).pose(recording.rigFrame ?? "", poseFrameOf(sensor), timeUs)
    : undefined;
  if (direct) return { name: "rigFromSensor", pose: direct };
  const pose = frame && worldFromSensor(recording, sensor, frame);
  const rig = worldFromRig(recording, timeUs);
  return (
    pose && (rig ? { name: "rigFromSensor", pose: compose(invert(rig), pose) } : { name: "worldFromSensor", pose })
  );
}

export function matrixRows(pose: Pose): number[][] {
  return [
    ...[0, 4, 8].map((at) => Array.from(pose.subarray(at, at + 4), (value) => Number(value.toFixed(9)))),
    [0, 0, 0, 1],
  ];
}

/** Indented, with each list of numbers on one line. */
export function toJson(value: unknown): string {
  const text = JSON.stringify(
    value,
    (_, part) => (ArrayBuffer.isView(part) ? `a table of ${part.byteLength} bytes` : part),
    2,
  );
  return text.replace(/\[\s+([-\d.e+,\s]+?)\s+\]/g, (_, numbers: string) => `[${numbers.replace(/\s+/g, " ")}]`);
}
