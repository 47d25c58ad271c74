import type { Vec3 } from "../../../geometry/pose";

/** A box as KITTI's rows state it. */
export interface Solid {
  /** Length, width, height. */
  size: Vec3;
  /** The middle of the bottom face, in the reference camera's frame. */
  base: Vec3;
  rotation: number;
}
