import type { LensSpec } from "../../geometry/lenses";
import type { Pose } from "../../geometry/pose";
import type { FileRef } from "../../io/file";
import type { SideFileKind } from "./addOn";
import type { QUATERNION_ORDERS, RigFile, TIME_UNITS } from "./rigFile/schema";

type ImageSize = Pick<LensSpec, "width" | "height">;

/** A sensor or a frame, as a file refers to it. */
export interface Subject {
  /**
   * A `camera` or source of `points` has to be found among the recording's sensors. `exact` is a sensor's id or a
   * frame's name. An `imu` or a `body` is a frame for which a sensor may stand in.
   */
  role: "camera" | "points" | "exact" | "imu" | "body";
  /** What the file calls it, the most telling name first. */
  names: string[];
  /** A name that counts for less than the file's own, because it is often a leftover. */
  weakName?: string;
  /** Tells it from others of its role in the file, such as `cam1`. */
  label?: string;
  /** It is used only where a sensor has its name, and nothing is asked about it. */
  optional?: boolean;
}

export interface LensStatement {
  camera: Subject;
  /** The size of the images that it was made for, where the file says. */
  size?: ImageSize;
  lens(size: ImageSize): LensSpec;
  /** Four terms and no model: how the lens reads as a fisheye. */
  asFisheye?(size: ImageSize): LensSpec;
  rectified?: { lens(size: ImageSize): LensSpec; rectifiedFromRaw: Pose };
}

export interface MountStatement {
  child: Subject;
  parent: Subject;
  matrix: Pose;
  /** How the matrix reads. Left out where nothing in the file says. */
  reads?: "parentFromChild" | "childFromParent";
  /** Set where `reads` is only a custom: the reason for it. */
  custom?: string;
}

export interface ClockStatement {
  sensor: Subject;
  offsetUs?: number;
  readoutUs?: number;
}

/** A fixed joint of a robot's description. */
export interface Joint {
  child: string;
  parent: string;
  parentFromChild: Pose;
}

/** What a calibration file says, before it is held against a recording. */
export interface Calibration {
  dialect: string;
  lenses?: LensStatement[];
  mounts?: MountStatement[];
  clocks?: ClockStatement[];
  joints?: Joint[];
  /** A matrix whose two frames only the file's name can give. */
  bareMatrix?: Pose;
  /** For a rig file: the ids that it lists as sensors. */
  sensorIds?: string[];
  rigFrame?: string;
}

export type QuaternionOrder = (typeof QUATERNION_ORDERS)[number];
export type TimeUnit = (typeof TIME_UNITS)[number];

/** The rows of a trajectory, before they are tied to a recording's clock and frames. */
export interface Trajectory {
  dialect: string;
  /** As written, because nanoseconds do not fit a double. Left out where row n is frame n. */
  times?: string[];
  /** The unit that the header names or the dialect has. */
  unit?: TimeUnit;
  /** Set where no header names the quaternion's parts. */
  orderGuess?: { order: QuaternionOrder; reason: string };
  /** Whose path it is, where the file says. */
  frame?: string;
  poses(order?: QuaternionOrder): Pose[];
}

/** A calibration or a trajectory, read but not yet held against the recording. */
export interface SideFile {
  name: string;
  kind: SideFileKind;
  /** It was given as an add-on, or is the folder's rig file, or was merely found in the folder. */
  standing: "given" | "rig file" | "found";
  sensorId?: string;
  /** Names the file, the place and the cause. Then it has nothing else. */
  error?: string;
  calibration?: Calibration;
  rig?: RigFile;
  /** `path` leads to it from the recording's folder. */
  trajectory?: { name: string; path?: string; rows: Trajectory };
  /** All that was read for it. */
  files: FileRef[];
}

/** A rig file's parent where it names none. */
export const THE_RIG: Subject = { role: "exact", names: [] };

export function subject(role: Subject["role"], ...names: (string | undefined)[]): Subject {
  return { role, names: names.filter((name): name is string => Boolean(name)) };
}
