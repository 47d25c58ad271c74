import {
  compose,
  determinant,
  distanceBetween,
  type Pose,
  poseFromQuaternion,
  poseFromRotation,
  positionOf,
} from "../../geometry/pose";
import type { Offer } from "../choices";
import type { SamaRecord } from "./records";

export interface Placement {
  /** A 3x3 matrix is taken row by row. */
  pose: Pose;
  /** The rotation came from a matrix that does not show whether it is written by rows or by columns. */
  eitherOrder: boolean;
  timeUs?: number;
}

const QUATERNION = ["rotation_x", "rotation_y", "rotation_z", "rotation_w"];
const POSE_KEYS = ["x", "y", "z", "matrix", ...QUATERNION];

export function transposed(pose: Pose): Pose {
  return poseFromRotation(
    [0, 4, 8, 1, 5, 9, 2, 6, 10].map((at) => pose[at]),
    positionOf(pose),
  );
}

function fromMatrix(m: number[], position: number[]): Omit<Placement, "timeUs"> {
  if (m.length === 9) return { pose: poseFromRotation(m, position), eitherOrder: true };
  if (m.length !== 16) throw new Error(`matrix has ${m.length} numbers, not 9 or 16`);
  const rotation = [0, 1, 2, 4, 5, 6, 8, 9, 10].map((at) => m[at]);
  const [inColumn, inRow] = [[m[3], m[7], m[11]], m.slice(12, 15)];
  if (inRow.some(Boolean) && inColumn.some(Boolean)) throw new Error("matrix is not a rigid transform");
  // The side on which the translation lies gives the order away.
  if (inRow.some(Boolean)) return { pose: transposed(poseFromRotation(rotation, inRow)), eitherOrder: false };
  if (inColumn.some(Boolean)) return { pose: poseFromRotation(rotation, inColumn), eitherOrder: false };
  return fromMatrix(rotation, position);
}

function isRotation(pose: Pose): boolean {
  const square = compose(pose, transposed(pose));
  const unit = (at: number): boolean => Math.abs(square[at] - (at % 5 === 0 ? 1 : 0)) < 0.05;
  return determinant(pose) > 0 && [0, 1, 2, 5, 6, 10].every(unit);
}

export function placementOf(record: SamaRecord): Placement {
  if (![...POSE_KEYS, "f_x"].some((key) => record.has(key))) {
    throw new Error("it has neither x, y, z and rotation_x to rotation_w nor a matrix");
  }
  const position = ["x", "y", "z"].map((key) => record.number(key));
  const timeUs = record.has("timestamp") ? Math.round(record.number("timestamp") * 1000) : undefined;
  const matrix = record.has("matrix") ? record.numbers("matrix") : [];
  if (matrix.some(Boolean)) {
    const placed = fromMatrix(matrix, position);
    if (!isRotation(placed.pose)) throw new Error("matrix does not hold a rotation");
    return { ...placed, timeUs };
  }
  // Absent numbers are 0, but a rotation under other names must not pass for none.
  const foreign = record.keys().find((key) => /^(q[wxyz]$|roll|pitch|yaw|rot|quat|orient|heading)/.test(key));
  if (foreign && !QUATERNION.some((key) => record.has(key))) {
    throw new Error(`it has ${foreign}, but a rotation is given as ${QUATERNION.join(", ")} or as a matrix`);
  }
  const quaternion = QUATERNION.map((key) => record.number(key));
  const pose = poseFromQuaternion(quaternion.some(Boolean) ? quaternion : [0, 0, 0, 1], position);
  return { pose, eitherOrder: false, timeUs };
}

export const MATRIX_ORDER: Offer = {
  key: "matrix-order",
  label: "Matrix order",
  value: "rows",
  options: ["rows", "columns"],
  hint: "How the numbers of a rotation matrix are listed. The files do not say; rows are assumed.",
};

/** No file states the cameras' axes. Cameras mostly stand upright, which only one of the two readings makes them. */
export function guessCameraAxes(poses: Pose[]): Offer {
  const upright = (share: (pose: Pose) => number): number =>
    poses.reduce((sum, pose) => sum + share(pose), 0) / poses.length;
  const [asBody, asOptical] = [upright((pose) => pose[10]), upright((pose) => -pose[9])];
  const value = asBody >= asOptical ? "x-forward" : "z-forward";
  const clear = Math.abs(asBody - asOptical) > 0.3 && Math.max(asBody, asOptical) > 0.5;
  const why = clear ? "as it stands the cameras upright" : "but neither reading clearly stands the cameras upright";
  return {
    key: "camera-axes",
    label: "Camera axes",
    value,
    options: ["x-forward", "z-forward"],
    hint: `x-forward has y left and z up; z-forward has x right and y down. No file says which. The guess is ${value}, ${why}.`,
  };
}

/** No sensor is mounted this far from its vehicle. */
const FURTHEST_MOUNT_M = 30;

/** Cameras that lie by the vehicle's position and far from the origin are in the world already, and the clouds with them. */
export function guessCoordinates(worldFromVehicle: Pose | undefined, cameras: Pose[]): Offer {
  const nearVehicle = (camera: Pose, vehicle: Pose): boolean =>
    Math.hypot(...positionOf(camera)) > FURTHEST_MOUNT_M &&
    distanceBetween(positionOf(camera), positionOf(vehicle)) < FURTHEST_MOUNT_M;
  const inWorld =
    worldFromVehicle && cameras.length > 0 && cameras.every((pose) => nearVehicle(pose, worldFromVehicle));
  const why = inWorld ? "The cameras' records follow the vehicle's poses, so world" : "Poses are given, so local";
  return {
    key: "coordinates",
    label: "Coordinates",
    value: inWorld ? "world" : "local",
    options: ["local", "world"],
    hint: `Whether the clouds and cameras are relative to the vehicle, or in the world already. ${why} is assumed.`,
  };
}

/** A calibration that is only repeated or refined for each frame stays within this of its first position. */
const STILL_M = 0.1;

export function moves(series: (Pose | undefined)[]): boolean {
  const poses = series.filter((pose) => pose !== undefined);
  return poses.some((pose) => distanceBetween(positionOf(pose), positionOf(poses[0])) > STILL_M);
}
