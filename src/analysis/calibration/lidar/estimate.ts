import { compose, invert, type Pose, positionOf } from "../../../geometry/pose";
import { adjustmentPose } from "../../../recording/adjustment";
import type { Outline, PointSensor } from "../../../recording/model";
import { worldFromSensor } from "../../../recording/poses";
import { rotationVector } from "../../health/continuity";
import type { PairFit } from "../../health/fusion/pair";
import { DEGREE, norm, solve, unit } from "../../health/numbers";
import { inverse } from "../algebra";
import { adjustmentOf, noChange, PRIOR, TIME, type Trial } from "../result";

/** The noise of a patch, in cells. It is far above the lidar's own, since neighbouring patches err together. */
const PATCH_NOISE = 0.3;
/** What two sweeps may disagree by under the right mount. Poses drift with the way, and their time stamps jitter. */
const NOISE = {
  lidars: { turnDeg: 0.02, shiftM: 0.005, ofTheWay: 0, alongTheWay: 0 },
  poses: { turnDeg: 0.15, shiftM: 0.01, ofTheWay: 0.003, alongTheWay: 0.03 },
};
/** Pairs of one drive share errors, so more than this many add no certainty. */
const INDEPENDENT_PAIRS = 3;
const NUDGES = [0.1, 0.1, 0.1, 0.01, 0.01, 0.01, 2];

/** What one pair of sweeps says about the parameters: six numbers, a turn in radians and a shift. */
export interface Observation {
  measured: number[];
  /** For each free parameter, how the six follow it. */
  slopes: number[][];
  weights: Float64Array;
}

/** `other` is the lidar of the pair's first sweep, where that is not the one to be solved. */
export function observationOf(
  recording: Outline,
  sensor: PointSensor,
  other: PointSensor | undefined,
  fit: PairFit,
  free: readonly number[],
  cellM: number,
): Observation {
  const relativeUnder = (trial: Trial): Pose | undefined => {
    const [first, second] = fit.frames.map((index, at) => {
      const [owner, change] = at === 0 && other ? [other, noChange()] : [sensor, trial];
      const frame = owner.frames[index];
      const pose = worldFromSensor(recording, owner, frame, frame.endUs + 1000 * change[TIME]);
      return pose && compose(pose, adjustmentPose(adjustmentOf(change)));
    });
    return first && second && compose(invert(first), second);
  };
  const base = relativeUnder(noChange());
  const slopes = free.map((parameter) => {
    // Backwards in time where the poses end.
    for (const by of [NUDGES[parameter], -NUDGES[parameter]]) {
      const nudged = relativeUnder(noChange().with(parameter, by));
      const change = base && nudged && compose(invert(base), nudged);
      if (change) return [...rotationVector(change), ...positionOf(change)].map((value) => value / by);
    }
    return [0, 0, 0, 0, 0, 0];
  });
  const noise = other ? NOISE.lidars : NOISE.poses;
  const wayM = norm(fit.travel);
  const along = [0, 0, 0, ...unit(fit.travel)];
  const stiffness = fit.stiffness().map((entry, at) => entry / (PATCH_NOISE * cellM) ** 2 + (at % 7 === 0 ? 1e-3 : 0));
  const covariance = inverse(stiffness).map((entry, at) => {
    const own = at < 18 ? noise.turnDeg * DEGREE : noise.shiftM + noise.ofTheWay * wayM;
    return (
      entry +
      (at % 7 === 0 ? own ** 2 : 0) +
      (noise.alongTheWay * wayM) ** 2 * along[at % 6] * along[Math.floor(at / 6)]
    );
  });
  return {
    measured: [...fit.turnDeg.map((degrees) => degrees * DEGREE), ...fit.shift],
    slopes,
    weights: inverse(covariance),
  };
}

function product(a: number[], weights: Float64Array, b: number[]): number {
  return weights.reduce((sum, weight, at) => sum + a[Math.floor(at / 6)] * weight * b[at % 6], 0);
}

/**
 * The parameters that explain the pairs best, by robust least squares. `applied` is in effect in the observations
 * already. The covariance grows where the pairs disagree by more than their noise.
 */
export function estimate(
  observations: Observation[],
  applied: Trial,
  free: readonly number[],
): { trial: Trial; covariance: Float64Array } {
  const size = free.length;
  let trust = observations.map(() => 1);
  let inflation = 1;
  for (let round = 0; ; round++) {
    const share = Math.min(1, INDEPENDENT_PAIRS / observations.length) / inflation;
    const total = (of: (observation: Observation) => number): number =>
      observations.reduce((sum, observation, at) => sum + share * trust[at] * of(observation), 0);
    const normal = new Float64Array(size * size).map((_, at) => {
      const [row, column] = [Math.floor(at / size), at % size];
      return (
        total(({ slopes, weights }) => product(slopes[row], weights, slopes[column])) +
        (row === column ? PRIOR[free[row]] ** -2 : 0)
      );
    });
    const right = free.map(
      (parameter, row) =>
        total(({ slopes, weights, measured }) => product(slopes[row], weights, measured)) -
        applied[parameter] / PRIOR[parameter] ** 2,
    );
    const step = solve(normal, right);
    if (round === 8)
      return { trial: applied.map((value, at) => value + (step[free.indexOf(at)] ?? 0)), covariance: inverse(normal) };
    const misfits = observations.map(({ measured, slopes, weights }) => {
      const left = measured.map((value, axis) => value - step.reduce((sum, by, at) => sum + by * slopes[at][axis], 0));
      return product(left, weights, left) / 6;
    });
    inflation = Math.max(1, misfits.toSorted((a, b) => a - b)[misfits.length >> 1]);
    trust = misfits.map((misfit) => 1 / (1 + misfit / (4 * inflation)));
  }
}
