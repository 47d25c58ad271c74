import { lensOf } from "../../../geometry/lenses";
import { compose, invert, type Pose, transformPoint, type Vec3 } from "../../../geometry/pose";
import type { Projector } from "../../../geometry/projector";
import { readoutOf } from "../../../geometry/shutter";
import { adjustmentPose } from "../../../recording/adjustment";
import { DEGREE, highest, minus, norm, solve, unit } from "../../health/numbers";
import { seededRandom } from "../algebra";
import { type CameraPath, poseAt, projectorOf } from "../camera/path";
import { adjustmentOf, noChange } from "../result";
import { posesThrough } from "./threePoints";

export const FEWEST_PAIRS = 4;
const MOST_TRIPLES = 200;
/** A click that is further off than this is a mistake. */
const WRONG_DEG = 1;
/** One that is nearer than this never is. */
const RIGHT_PX = 1.5;
const NUDGE = 1e-4;

/** A point and the pixel where it belongs. The path is that of the frame in which the camera's pose is sought. */
export interface Sighting {
  path: CameraPath;
  point: Vec3;
  pixel: [number, number];
}

/** u and v of each residual, in pixels; NaN where the point does not project. */
export function residualsOf(sightings: Sighting[], pose: Pose): number[] {
  const projectors = new Map<CameraPath, Projector>();
  const residuals = sightings.flatMap(({ path, point, pixel }) => {
    const projector = projectors.get(path) ?? projectorOf(path, noChange(), pose);
    projectors.set(path, projector);
    return projector.project(...point)
      ? pixel.map((value, axis) => projector.result[axis] - value)
      : [Number.NaN, Number.NaN];
  });
  for (const projector of projectors.values()) projector.dispose();
  return residuals;
}

function squaresOf(residuals: number[]): number {
  return residuals.reduce((sum, value) => sum + value * value, 0);
}

function moved(pose: Pose, free: readonly number[], change: ArrayLike<number>): Pose {
  const trial = noChange().map((_, parameter) => change[free.indexOf(parameter)] ?? 0);
  return compose(pose, adjustmentPose(adjustmentOf(trial)));
}

export interface Fit {
  pose: Pose;
  squares: number;
  /** JᵀJ of the free parameters, in squared pixels. */
  normal: Float64Array;
}

/** Gauss-Newton in the pixels, through the camera's own lens and shutter. */
export function refined(sightings: Sighting[], start: Pose, free: readonly number[]): Fit {
  let pose = start;
  for (let round = 0; ; round++) {
    const residuals = residualsOf(sightings, pose);
    const squares = squaresOf(residuals);
    const slopes = free.map((parameter) =>
      residualsOf(sightings, moved(pose, [parameter], [NUDGE])).map((value, at) => (value - residuals[at]) / NUDGE),
    );
    const product = (a: number[], b: number[]): number => a.reduce((sum, value, at) => sum + value * b[at], 0);
    const normal = Float64Array.from(slopes.flatMap((a) => slopes.map((b) => product(a, b) + (a === b ? 1e-9 : 0))));
    const step = solve(
      normal,
      slopes.map((slope) => -product(slope, residuals)),
    );
    const from = pose;
    const stepped = (share: number): Pose =>
      moved(
        from,
        free,
        step.map((value) => share * value),
      );
    const share = [1, 0.3, 0.1].find((each) => squaresOf(residualsOf(sightings, stepped(each))) < squares * (1 - 1e-6));
    if (share === undefined || round === 30) return { pose, squares, normal };
    pose = stepped(share);
  }
}

function triplesOf(count: number): number[][] {
  const random = seededRandom(4);
  const triples = new Map<string, number[]>();
  for (let draw = 0; draw < 10 * MOST_TRIPLES && triples.size < MOST_TRIPLES; draw++) {
    const triple = [0, 1, 2].map(() => Math.floor(random() * count)).sort((a, b) => a - b);
    if (new Set(triple).size === 3) triples.set(`${triple}`, triple);
  }
  return [...triples.values()];
}

/** The pose that most pairs agree on, from no first guess, and which pairs those are. */
function consensusOf(sightings: Sighting[]): { pose: Pose; right: Sighting[] } | undefined {
  const rays = sightings.map(({ path, pixel }): Vec3 => {
    const ray = new Float64Array(3);
    return lensOf(path.lens).unproject(...pixel, ray) ? ([...ray] as Vec3) : [Number.NaN, 0, 0];
  });
  // A pixel's line says when it was exposed, so a rolling shutter needs no search here.
  const points = sightings.map(({ path, point, pixel }) => {
    const { axis, shareOf } = readoutOf(path.shutter, path.lens.width, path.lens.height);
    return transformPoint(invert(poseAt(path, (shareOf(pixel[axis]) - 0.5) * path.readoutMs)), point);
  });
  const guesses = triplesOf(sightings.length)
    .flatMap((triple) =>
      posesThrough(
        triple.map((at) => points[at]),
        triple.map((at) => rays[at]),
      ),
    )
    .map((pose) => {
      const back = invert(pose);
      const missesDeg = points.map((point, at) => norm(minus(unit(transformPoint(back, point)), rays[at])) / DEGREE);
      const cost = missesDeg.reduce((sum, miss) => sum + Math.min(WRONG_DEG, Number.isNaN(miss) ? WRONG_DEG : miss), 0);
      return { pose, cost, right: sightings.filter((_, at) => missesDeg[at] < 2 * WRONG_DEG) };
    });
  return guesses.length > 0 ? highest(guesses, ({ cost }) => -cost) : undefined;
}

/** The pose from the pairs that agree. Undefined where fewer than four, or no more than half, do. */
export function resect(sightings: Sighting[], pixelsPerDeg: number): { fit: Fit; right: Sighting[] } | undefined {
  const all = [0, 1, 2, 3, 4, 5];
  const consensus = consensusOf(sightings);
  if (!consensus) return undefined;
  const missPx = (sighting: Sighting, pose: Pose): number => Math.hypot(...residualsOf([sighting], pose));
  const rough = refined(consensus.right, consensus.pose, all).pose;
  let right = sightings.filter((each) => missPx(each, rough) < Math.max(2 * RIGHT_PX, WRONG_DEG * pixelsPerDeg));
  if (right.length < FEWEST_PAIRS || 2 * right.length <= sightings.length) return undefined;
  let fit = refined(right, rough, all);
  // A smaller mistake shows when the others agree far better without it than chance would have it.
  while (right.length > FEWEST_PAIRS && fit.squares > RIGHT_PX ** 2 / 4) {
    const { pose } = fit;
    const suspects = right.toSorted((a, b) => missPx(b, pose) - missPx(a, pose)).slice(0, 8);
    const without = suspects.map((suspect) => {
      const rest = right.filter((each) => each !== suspect);
      return { suspect, rest, fit: refined(rest, pose, all) };
    });
    const best = highest(without, (each) => -each.fit.squares);
    const chance = right.length * (best.fit.squares / fit.squares) ** (best.rest.length - 3);
    if (!(chance < 0.01) || missPx(best.suspect, best.fit.pose) < RIGHT_PX) break;
    ({ rest: right, fit } = best);
  }
  return { fit, right };
}
