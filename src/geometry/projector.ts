import { recycle, spareArray } from "../io/spares";
import type { Lens } from "./lenses/lens";
import { type LinePoses, projectOne } from "./lineSearch";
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
import { type Projection, projectMany } from "./projectMany";
import { type ProjectionMode, readoutOf, type Shutter } from "./shutter";

/** One camera frame: the lens, and where it was while it was exposed. */
export interface Exposure {
  lens: Lens;
  shutter: Shutter;
  worldFromCameraAtStart: Pose;
  worldFromCameraAtEnd: Pose;
}

export type { Projection };

export const FIXED_SHARE = { start: 0, mean: 0.5, end: 1 } as const;

/** Projects world points, given relative to `origin`, into one exposure. */
export class Projector {
  /** u, v and range of the last successful `project`. */
  readonly result = new Float64Array(3);
  readonly lens: Lens;
  private readonly lines: LinePoses;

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
    this.lines = {
      axis,
      lastLine: rolling ? lines - 1 : 0,
      travel: rolling ? 0.51 * distanceBetween(positionOf(start), positionOf(end)) : 0,
      turn: rolling ? 0.51 * angleBetween(start, end) : 0,
      poses: rolling
        ? linePoses(lines, (line) => cameraFromWorld(shareOf(line)))
        : cameraFromWorld(mode === "rolling-shutter" ? 0 : FIXED_SHARE[mode]),
    };
  }

  /** Fills `result`, which may lie outside the image. False where the lens has no answer. */
  project(x: number, y: number, z: number): boolean {
    return projectOne(this.lens, this.lines, x, y, z, this.result);
  }

  /** Whether the last result lies inside the image. */
  inImage(): boolean {
    const { result, lens } = this;
    return result[0] >= 0 && result[0] < lens.width && result[1] >= 0 && result[1] < lens.height;
  }

  /** Projects every `step`-th point and keeps those inside the image. */
  projectAll(positions: Float32Array | Float64Array, step = 1): Projection {
    return projectMany(this.lens, this.lines, positions, step);
  }

  /** Optional, where many are made: hands back its table of poses, after which it projects nothing. */
  dispose(): void {
    recycle(this.lines.poses);
  }
}

/** Exact every 32 lines and linear between, which is off by far less than a thousandth of a pixel. */
function linePoses(lines: number, poseAt: (line: number) => Pose): Float64Array {
  const table = spareArray(Float64Array, lines * 12);
  let from = poseAt(0);
  table.set(from);
  for (let first = 0; first < lines - 1; first += 32) {
    const span = Math.min(32, lines - 1 - first);
    const to = poseAt(first + span);
    fillBetween(table, first, span, from, to);
    from = to;
  }
  return table;
}

function fillBetween(table: Float64Array, first: number, span: number, from: Pose, to: Pose): void {
  for (let line = 1; line <= span; line++) {
    const share = line / span;
    for (let at = 0; at < 12; at++) table[(first + line) * 12 + at] = from[at] + (to[at] - from[at]) * share;
  }
}
