import { fieldOfView } from "./lenses/fieldOfView";
import type { Lens } from "./lenses/lens";
import {
  angleBetween,
  compose,
  distanceBetween,
  identityPose,
  interpolator,
  invert,
  type Pose,
  positionOf,
  relativeTo,
  type Vec3,
} from "./pose";
import { type ProjectionMode, readoutOf, type Shutter } from "./shutter";

/** One camera frame: the lens, and where it was while it was exposed. */
export interface Exposure {
  lens: Lens;
  shutter: Shutter;
  worldFromCameraAtStart: Pose;
  worldFromCameraAtEnd: Pose;
}

/** The points that land inside an image. Pixels are measured from its top-left corner. */
export interface Projection {
  count: number;
  /** Places in the array of positions that was projected. */
  indices: Uint32Array;
  /** u, v and the range from the camera, for each point. */
  uvRange: Float32Array;
}

const FIXED_SHARE = { start: 0, mean: 0.5, end: 1 } as const;
const MAX_ROUNDS = 12;
/** Below this many pixels, the rest of the way to the fixed point is a straight line to well within 0.01 px. */
const LINEAR_REACH = 1;

let scratch = { indices: new Uint32Array(0), uvRange: new Float32Array(0) };

/** Projects world points, given relative to `origin`, into one exposure. */
export class Projector {
  /** u, v and range of the last successful `project`. */
  readonly result = new Float64Array(3);
  readonly lens: Lens;
  /** Camera-from-world for each line, or a single pose. */
  private readonly poses: Float64Array;
  private readonly lastLine: number;
  private readonly axis: number;
  /** How far the camera moves and turns from its pose at the middle line. */
  private readonly travel: number;
  private readonly turn: number;

  constructor(exposure: Exposure, mode: ProjectionMode, origin: Vec3) {
    const { lens, shutter } = exposure;
    const start = relativeTo(exposure.worldFromCameraAtStart, origin);
    const end = relativeTo(exposure.worldFromCameraAtEnd, origin);
    const still = start.every((value, at) => value === end[at]);
    // The motion is interpolated as seen from the start, as NCore does with its origin there. Interpolating
    // camera-from-world itself would swing about a far origin.
    const startFromWorld = invert(start);
    const fromStart = interpolator(identityPose(), compose(invert(end), start));
    const cameraFromWorld = (share: number): Pose => compose(fromStart(share), startFromWorld);
    const { axis, lines, shareOf } = readoutOf(shutter, lens.width, lens.height);
    const rolling = mode === "rolling-shutter" && shutter !== "global" && !still;
    this.lens = lens;
    this.axis = axis;
    this.lastLine = rolling ? lines - 1 : 0;
    this.travel = rolling ? 0.51 * distanceBetween(positionOf(start), positionOf(end)) : 0;
    this.turn = rolling ? 0.51 * angleBetween(start, end) : 0;
    this.poses = rolling
      ? linePoses(lines, (line) => cameraFromWorld(shareOf(line)))
      : cameraFromWorld(mode === "rolling-shutter" ? 0 : FIXED_SHARE[mode]);
  }

  /** Fills `result`, which may lie outside the image. False where the lens has no answer. */
  project(x: number, y: number, z: number): boolean {
    const { result, lastLine, axis } = this;
    let line = lastLine >> 1;
    if (!this.projectAtLine(line, x, y, z)) {
      // At the rim of the lens, a point may be in view for only part of the exposure.
      line = 0;
      if (lastLine === 0) return false;
      if (!this.projectAtLine(line, x, y, z)) {
        line = lastLine;
        if (!this.projectAtLine(line, x, y, z)) return false;
      }
    }
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const next = Math.min(lastLine, Math.max(0, Math.floor(result[axis])));
      if (next === line) break;
      const u = result[0];
      const v = result[1];
      const range = result[2];
      if (!this.projectAtLine(next, x, y, z)) return false;
      // The pixel moves almost evenly from line to line, so two tries say where it meets its own line.
      const perLine = 1 / (next - line);
      const du = (result[0] - u) * perLine;
      const dv = (result[1] - v) * perLine;
      const drift = axis === 0 ? du : dv;
      const meeting = (result[axis] - (next + 0.5) * drift) / (1 - drift);
      const remaining = Math.min(lastLine, Math.max(0, Math.floor(meeting))) - next;
      if (Math.abs(remaining) * (Math.abs(du) + Math.abs(dv)) < LINEAR_REACH) {
        result[0] += remaining * du;
        result[1] += remaining * dv;
        result[2] += remaining * (result[2] - range) * perLine;
        break;
      }
      line = next;
    }
    return true;
  }

  /** Whether the last result lies inside the image. */
  inImage(): boolean {
    const { result, lens } = this;
    return result[0] >= 0 && result[0] < lens.width && result[1] >= 0 && result[1] < lens.height;
  }

  /** Projects every `step`-th point and keeps those inside the image. */
  projectAll(positions: Float32Array | Float64Array, step = 1): Projection {
    const total = positions.length / 3;
    if (scratch.indices.length < total)
      scratch = { indices: new Uint32Array(total), uvRange: new Float32Array(total * 3) };
    const { indices, uvRange } = scratch;
    const { result, poses, travel } = this;
    const middle = (this.lastLine >> 1) * 12;
    const [eyeX, eyeY, eyeZ] = positionOf(invert(poses.subarray(middle, middle + 12)));
    const [aheadX, aheadY, aheadZ] = poses.subarray(middle + 8, middle + 11);
    const cone = this.lens.rayOrigin ? Math.PI : fieldOfView(this.lens).maxAngle + this.turn + 0.03;
    // Slightly under the cosine, for a pose that carries a little scale.
    const cosine =
      cone < Math.PI ? Math.cos(cone) * Math.hypot(aheadX, aheadY, aheadZ) - 1e-6 : Number.NEGATIVE_INFINITY;
    const signedSquare = cosine * Math.abs(cosine);
    let count = 0;
    for (let index = 0; index < total; index += step) {
      const x = positions[index * 3];
      const y = positions[index * 3 + 1];
      const z = positions[index * 3 + 2];
      const dx = x - eyeX;
      const dy = y - eyeY;
      const dz = z - eyeZ;
      const ahead = dx * aheadX + dy * aheadY + dz * aheadZ + 2 * travel;
      if (ahead * Math.abs(ahead) < signedSquare * (dx * dx + dy * dy + dz * dz)) continue;
      if (!this.project(x, y, z) || !this.inImage()) continue;
      indices[count] = index;
      uvRange[count * 3] = result[0];
      uvRange[count * 3 + 1] = result[1];
      uvRange[count * 3 + 2] = result[2];
      count++;
    }
    return { count, indices: indices.slice(0, count), uvRange: uvRange.slice(0, count * 3) };
  }

  private projectAtLine(line: number, x: number, y: number, z: number): boolean {
    const m = this.poses;
    const at = line * 12;
    const right = m[at] * x + m[at + 1] * y + m[at + 2] * z + m[at + 3];
    const down = m[at + 4] * x + m[at + 5] * y + m[at + 6] * z + m[at + 7];
    const ahead = m[at + 8] * x + m[at + 9] * y + m[at + 10] * z + m[at + 11];
    this.result[2] = Math.sqrt(right * right + down * down + ahead * ahead);
    return this.lens.project(right, down, ahead, this.result);
  }
}

/** Exact every 16 lines and linear between, which is off by a millionth of a pixel and far cheaper. */
function linePoses(lines: number, poseAt: (line: number) => Pose): Float64Array {
  const table = new Float64Array(lines * 12);
  let from = poseAt(0);
  table.set(from);
  for (let first = 0; first < lines - 1; first += 16) {
    const span = Math.min(16, lines - 1 - first);
    const to = poseAt(first + span);
    for (let line = 1; line <= span; line++) {
      for (let at = 0; at < 12; at++) table[(first + line) * 12 + at] = from[at] + ((to[at] - from[at]) * line) / span;
    }
    from = to;
  }
  return table;
}
