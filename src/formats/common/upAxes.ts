import type { Vec3 } from "../../geometry/pose";

/** The options of an `up` choice. */
export const UP_AXES: Record<string, Vec3> = {
  z: [0, 0, 1],
  y: [0, 1, 0],
  x: [1, 0, 0],
  "-z": [0, 0, -1],
  "-y": [0, -1, 0],
  "-x": [-1, 0, 0],
};
