import { type Pose, poseFromEuler, type Vec3 } from "../geometry/pose";
import type { Patch } from "./patching/patch";

/** A trial change to a sensor's mount and timing. */
export interface Adjustment {
  timeOffsetUs: number;
  /** For a camera: replaces the frame's duration, about its middle. */
  readoutUs?: number;
  /** About the sensor's own x, y and z, applied as Rz Ry Rx. A camera's are right, down and forward. */
  rotationDeg: Vec3;
  /** Along the same axes. */
  shiftM: Vec3;
}

/** Sensor-from-adjusted-sensor: what the mount is multiplied by, on the right. */
export function adjustmentPose({ rotationDeg, shiftM }: Pick<Adjustment, "rotationDeg" | "shiftM">): Pose {
  const [x, y, z] = rotationDeg.map((degrees) => (degrees * Math.PI) / 180);
  return poseFromEuler(x, y, z, shiftM);
}

/** None for an adjustment that changes nothing. */
export function adjustmentPatches(sensorId: string, adjustment: Adjustment): Patch[] {
  const { timeOffsetUs, readoutUs, rotationDeg, shiftM } = adjustment;
  const patches: Patch[] = [];
  if ([...rotationDeg, ...shiftM].some((value) => value !== 0))
    patches.push({ kind: "correction", sensorId, rotationDeg, shiftM });
  if (timeOffsetUs !== 0 || readoutUs !== undefined)
    patches.push({ kind: "clock", sensorId, offsetUs: timeOffsetUs, readoutUs });
  return patches;
}
