import type { LensSpec } from "../../geometry/lenses";
import type { Pose, Vec3 } from "../../geometry/pose";

/** Replaces a sensor's mount, or gives it one. What the dataset mounts on the sensor moves with it. */
export interface MountPatch {
  kind: "mount";
  sensorId: string;
  /** A sensor or a pose frame. By default the sensor's rig or, without one, the world. */
  parent?: string;
  /** The 12 or 16 numbers of a matrix, row by row. */
  parentFromSensor: number[];
}

/** Replaces the path of a rig, and the poses that the frames of its sensors state. */
export interface TrajectoryPatch {
  kind: "trajectory";
  /** Whose path it is: a sensor or a pose frame. By default the rig. */
  frame?: string;
  /** On the recording's clock. A pose is world-from-frame, as 12 or 16 numbers, row by row. */
  samples: { timeUs: number; pose: number[] | Pose }[];
  maxGapUs?: number;
  holdUs?: number;
}

/** Turns and shifts one sensor in its own frame. Other sensors stay, even those that are mounted on it. */
export interface CorrectionPatch {
  kind: "correction";
  sensorId: string;
  /** About the sensor's own x, y and z, applied as Rz Ry Rx. */
  rotationDeg: Vec3;
  shiftM: Vec3;
}

/** Sets the lens of all frames of a camera or a depth sensor. */
export interface LensPatch {
  kind: "lens";
  sensorId: string;
  lens: LensSpec;
}

export interface ClockPatch {
  kind: "clock";
  sensorId: string;
  /** Added to the sensor's times. */
  offsetUs: number;
  /** For a camera or a depth sensor: replaces each frame's duration, about its middle. */
  readoutUs?: number;
}

export interface CuboidsPatch {
  kind: "cuboids";
  source: string;
  /** A sensor or a pose frame. With a sensor, the times are on that sensor's clock as the dataset states it. */
  frame: string;
  cuboids: {
    trackId: string;
    classId: string;
    timeUs: number;
    /** When the frame had the pose that places the box, if that is not `timeUs`. */
    poseTimeUs?: number;
    frameFromBox: ArrayLike<number>;
    size: Vec3;
    score?: number;
  }[];
}

/** A change laid over a recording, as plain data. */
export type Patch = MountPatch | TrajectoryPatch | CorrectionPatch | LensPatch | ClockPatch | CuboidsPatch;
