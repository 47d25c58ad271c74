import {
  compose,
  identityPose,
  type Pose,
  poseFromEuler,
  rotateVector,
  transformPoint,
  type Vec3,
} from "../../../geometry/pose";
import type { Neighbours } from "../neighbours";
import { cross, solve } from "../numbers";
import type { Surfaces } from "./surfaces";

/** Two patches can be the same surface when their normals are within 25 degrees. */
const SAME_FACING = 0.9;
const CANDIDATES = 4;
/** The width of the robust kernel in each stage, in cells. */
const STAGES = [4, 4, 4, 2, 2, 2, 1, 1, 1, 0.5, 0.5, 0.5, 0.25, 0.25, 0.25];

/** Pairs the patches of one sweep with those of another. Both are relative to the same origin. */
export class Matcher {
  /** Of the last match: the moved patch's centre, then the normal of the patch that it met. */
  readonly met = new Float64Array(6);

  constructor(
    private readonly fixed: Surfaces,
    private readonly tree: Neighbours,
    readonly moving: Surfaces,
    readonly cellM: number,
  ) {}

  /** How far a patch, moved by a pose, lies in front of the nearest like surface within reach; NaN without one. */
  gap(patch: number, m: Pose, reachM: number): number {
    const { met, tree } = this;
    const { centres: c, normals: n } = this.moving;
    const { centres, normals } = this.fixed;
    const at = patch * 3;
    for (let axis = 0, row = 0; axis < 3; axis++, row += 4) {
      met[axis] = m[row] * c[at] + m[row + 1] * c[at + 1] + m[row + 2] * c[at + 2] + m[row + 3];
    }
    const count = tree.search(met[0], met[1], met[2], CANDIDATES, reachM);
    for (let candidate = 0; candidate < count; candidate++) {
      const to = tree.found[candidate] * 3;
      if (n[at] * normals[to] + n[at + 1] * normals[to + 1] + n[at + 2] * normals[to + 2] < SAME_FACING) continue;
      let gap = 0;
      for (let axis = 0; axis < 3; axis++) {
        met[3 + axis] = normals[to + axis];
        gap += normals[to + axis] * (met[axis] - centres[to + axis]);
      }
      return gap;
    }
    return Number.NaN;
  }

  /** How firmly the patches that match hold a turn, in radians, and a shift of a frame: JᵀJ of their gaps. */
  stiffness(pose: Pose, frameFromOrigin: Pose): Float64Array {
    const { met, cellM } = this;
    const normal = new Float64Array(36);
    for (let patch = 0; patch < this.moving.count; patch++) {
      if (!(Math.abs(this.gap(patch, pose, 3 * cellM)) < cellM / 4)) continue;
      const facing = rotateVector(frameFromOrigin, [...met.subarray(3)] as Vec3);
      const slope = [...cross(transformPoint(frameFromOrigin, [...met.subarray(0, 3)] as Vec3), facing), ...facing];
      for (let at = 0; at < 36; at++) normal[at] += slope[at % 6] * slope[Math.floor(at / 6)];
    }
    return normal;
  }

  /**
   * The small motion that lays the moving patches on the fixed ones: point-to-plane ICP, whose kernel narrows so that
   * things that moved drop out. In a direction that no surface faces, it stays where it started.
   */
  async register(checkpoint: () => Promise<void>, start = identityPose()): Promise<Pose> {
    const { met, cellM } = this;
    const slope = new Float64Array(6);
    let pose = start;
    for (const stage of STAGES) {
      await checkpoint();
      const width = stage * cellM;
      const normal = new Float64Array(36);
      const right = new Float64Array(6);
      for (let patch = 0; patch < this.moving.count; patch++) {
        const gap = this.gap(patch, pose, 3 * cellM + 2 * width);
        if (Number.isNaN(gap)) continue;
        const weight = 1 / (1 + (gap / width) ** 2) ** 2;
        slope[0] = met[1] * met[5] - met[2] * met[4];
        slope[1] = met[2] * met[3] - met[0] * met[5];
        slope[2] = met[0] * met[4] - met[1] * met[3];
        for (let axis = 3; axis < 6; axis++) slope[axis] = met[axis];
        for (let row = 0; row < 6; row++) {
          right[row] -= weight * slope[row] * gap;
          for (let column = 0; column < 6; column++) normal[row * 6 + column] += weight * slope[row] * slope[column];
        }
      }
      for (let row = 0; row < 6; row++) normal[row * 7] += row < 3 ? (40 * cellM) ** 2 : 1;
      const [roll, pitch, yaw, ...shift] = solve(normal, right);
      pose = compose(poseFromEuler(roll, pitch, yaw, shift), pose);
    }
    return pose;
  }
}
