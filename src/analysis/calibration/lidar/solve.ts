import { distanceBetween, transformPoint, type Vec3 } from "../../../geometry/pose";
import { adjustmentPatches, adjustmentPose } from "../../../recording/adjustment";
import type { PointSensor, Recording } from "../../../recording/model";
import { applyPatches } from "../../../recording/patches";
import { worldFromSensor } from "../../../recording/poses";
import { camerasOf, matchUs, middleUs, nearestFrame } from "../../../recording/sensors";
import { CheckContext, whyNoTimeline } from "../../health/checkContext";
import { checkContinuity } from "../../health/continuity";
import { cellOf, pairsOf } from "../../health/fusion/measure";
import { fitPair, type PairFit } from "../../health/fusion/pair";
import { whyNoFusion } from "../../health/fusion/verdict";
import { DEGREE, median, norm, sampled, spread } from "../../health/numbers";
import { counted, length } from "../../health/wording";
import { determinedPart, deviationsOf, leftAlone, withoutParameter } from "../determined";
import {
  adjustmentOf,
  type Calibration,
  declined,
  noChange,
  type Part,
  parametersOf,
  partsIn,
  SHIFT,
  sigmaOf,
  TIME,
  type Trial,
} from "../result";
import { NO_MOTION, speedOf, timingOf, velocityBetween } from "../timing";
import { estimate, observationOf } from "./estimate";

const MOST_PAIRS = 8;
const MOST_ROUNDS = 4;
const FURTHEST_SWEEP_US = 150_000;
/** Under a right mount, surfaces are no thicker than this many cells, and this share of the upright ones has a copy. */
const MOST_THICKNESS = 0.24;
const FEWEST_UPRIGHT_COPIES = 0.1;
/** Angles are given for points at this many cells, which is 20 m in a street. */
const TYPICAL_RANGE = 80;

type FramePair = [number, number];

function simultaneous(sensor: PointSensor, other: PointSensor): FramePair[] {
  const pairs = spread(sensor.frames.length, 100)
    .map((frame): FramePair => [nearestFrame(other, matchUs(sensor.frames[frame])), frame])
    .filter(
      ([first, second]) =>
        Math.abs(middleUs(other.frames[first]) - middleUs(sensor.frames[second])) <= FURTHEST_SWEEP_US,
    );
  // The poses may not reach past the first and last frames, where a time shift would take them.
  return sampled(pairs.length > 4 ? pairs.slice(1, -1) : pairs, MOST_PAIRS);
}

function velocitiesOf(recording: Recording, sensor: PointSensor, pairs: FramePair[]): Vec3[] {
  if (whyNoTimeline(recording)) return [];
  return pairs.flatMap(([, index]) => {
    const frame = sensor.frames[index];
    const [from, to] = [-10_000, 0].map((by) => worldFromSensor(recording, sensor, frame, frame.endUs + by));
    const velocity = from && to && velocityBetween(from, to, 10);
    return velocity && norm(velocity) > 2e-4 ? [velocity] : [];
  });
}

/** The median angle by which a change of the mount moves points all around the sensor. */
function movedDeg(trial: Trial, rangeM: number): number {
  const pose = adjustmentPose(adjustmentOf(trial));
  const ring = spread(16, 16).map((at): Vec3 => [rangeM * Math.cos(at), rangeM * Math.sin(at), 0]);
  return median(ring.map((point) => distanceBetween(point, transformPoint(pose, point)) / rangeM / DEGREE));
}

/** Whether the turn that the data cannot see is about none of the sensor's axes, so that no one of them can be held. */
function isBlindAskew(covariance: Float64Array, asked: readonly number[], free: readonly number[]): boolean {
  const held = [0, 1, 2].filter((axis) => asked.includes(axis) && !free.includes(axis));
  if (held.length !== 1) return false;
  const blind = [...covariance.subarray(held[0] * asked.length, held[0] * asked.length + SHIFT)] as Vec3;
  return Math.abs(blind[held[0]]) < 0.99 * norm(blind);
}

/** Finds the change to a lidar's mount and clock that lays its sweeps on another lidar's or, by the poses, on each other. */
export async function solveLidar(
  context: CheckContext,
  sensor: PointSensor,
  other: PointSensor | undefined,
  parts: readonly Part[],
): Promise<Calibration> {
  const { recording, signal } = context;
  const { id } = sensor;
  const against = other?.id ?? "the poses";
  const decline = (reason: string): Calibration => declined(id, `Against ${against}: ${reason}`);
  const unusable = other ? undefined : whyNoFusion(recording, sensor);
  if (unusable) return decline(unusable);
  const cellM = await cellOf(context, sensor);
  if (!(cellM > 0)) return decline("None of its sweeps can be read and placed.");
  const breaks = whyNoTimeline(recording) ? [] : (await checkContinuity(context)).breaks;
  const pairs = (other ? simultaneous(sensor, other) : pairsOf(recording, sensor, cellM)).filter(([first, second]) =>
    breaks.every(
      ({ startUs, endUs }) =>
        endUs <= (other ?? sensor).frames[first].startUs || startUs >= sensor.frames[second].endUs,
    ),
  );
  if (pairs.length === 0)
    return decline("No two sweeps are close enough in time, without a jump in the poses between them.");
  const velocities = velocitiesOf(recording, sensor, pairs);
  const wanted = parametersOf(parts);
  const asked = velocities.length > 0 ? wanted : wanted.filter((at) => at !== TIME);
  if (asked.length === 0) return decline(NO_MOTION);
  const heldOut = pairs.length >= 3 ? pairs.filter((_, at) => at % 4 === 1) : [];
  const used = pairs.filter((pair) => !heldOut.includes(pair));

  let fitted = 0;
  // Sweeps are placed anew under each trial, since their motion compensation depends on the mount.
  const fitsUnder = async (
    trial: Trial,
    some: FramePair[],
  ): Promise<{ patched: Recording; own: PointSensor; fits: PairFit[] }> => {
    const patched = applyPatches(recording, adjustmentPatches(id, adjustmentOf(trial)));
    const own = patched.sensors[recording.sensors.indexOf(sensor)] as PointSensor;
    const trialContext = new CheckContext(patched, signal);
    const fits: PairFit[] = [];
    for (const frames of some) {
      context.progress(`Comparing ${id} with ${against}`, Math.min(1, fitted++ / (MOST_ROUNDS * pairs.length)));
      const fit = await fitPair(trialContext, own, frames, cellM, other);
      if (fit) fits.push(fit);
    }
    return { patched, own, fits };
  };

  // Against the poses a shift along the way does not show, so it cannot pass for time either.
  const speed = other ? speedOf(velocities) : 0;
  let joint = noChange();
  let covariance: Float64Array = new Float64Array();
  for (let round = 0, stepDeg = 1; round < MOST_ROUNDS && stepDeg > 0.1; round++) {
    const { patched, own, fits } = await fitsUnder(joint, used);
    if (fits.length === 0) return decline("The sweeps share too few flat surfaces.");
    const observations = fits.map((fit) => observationOf(patched, own, other, fit, asked, cellM));
    const before = joint;
    ({ trial: joint, covariance } = estimate(observations, before, asked));
    // A time offset that means nothing would take the first or last sweep beyond the poses.
    const timed = determinedPart(joint, covariance, asked, speed).free.includes(TIME);
    if (!timed && asked.includes(TIME)) [joint] = withoutParameter(joint, covariance, asked, TIME);
    stepDeg = movedDeg(
      joint.map((value, at) => value - before[at]),
      TYPICAL_RANGE * cellM,
    );
  }
  let { trial, free } = determinedPart(joint, covariance, asked, speed);
  const notes: string[] = [];
  if (isBlindAskew(covariance, asked, free)) {
    trial = trial.map((value, at) => (at < SHIFT ? joint[at] : value));
    free = [0, 1, 2, ...free.filter((at) => at >= SHIFT)];
    notes.push(
      "A roll about the direction of travel does not show, and is left as it was. That is what makes the angles uncertain.",
    );
  }
  if (free.length === 0) return decline("The motion and the scene determine nothing that was asked for.");

  const checked = heldOut.length > 0 ? heldOut : used;
  const { fits } = await fitsUnder(trial, checked);
  const thicknessM = median(fits.map((fit) => fit.thicknessM));
  if (
    !(thicknessM < MOST_THICKNESS * cellM) ||
    fits.every((fit) => fit.uprightShare < FEWEST_UPRIGHT_COPIES || fit.facings.length < 2)
  ) {
    const cause = other ? "They overlap too little, or the error is too large." : "The poses themselves may be wrong.";
    return decline(`No mount lays the sweeps on each other. ${cause}`);
  }
  const timing = other
    ? timingOf(velocities, wanted, free, trial)
    : timingOf(
        velocities,
        wanted,
        free.filter((at) => at < SHIFT || at === TIME),
        trial,
      );
  if (timing?.undecided) return decline(timing.sentence);
  notes.push(...leftAlone(asked, free), ...(timing ? [timing.sentence] : []));
  notes.push(
    `Surfaces are now ${length(thicknessM)} thick in ${counted(fits.length, "pair")} of sweeps${heldOut.length > 0 ? " that had no part in the solution" : ". There are too few to check it on others"}.`,
  );
  if (camerasOf(recording).length > 0)
    notes.push("The cameras stay where they are on the rig. Check them against the corrected lidar.");
  const deviations = deviationsOf(covariance, asked);
  return {
    status: "solved",
    id,
    against: other?.id,
    solved: partsIn(free),
    adjustment: adjustmentOf(trial),
    sigma: sigmaOf(deviations, free),
    movedDeg: movedDeg(trial, TYPICAL_RANGE * cellM),
    overlaySigmaDeg: movedDeg(
      deviations.map((value, at) => (free.includes(at) ? value : 0)),
      TYPICAL_RANGE * cellM,
    ),
    frames: [...new Set(pairs.flatMap((pair) => (other ? pair[1] : pair)))].sort((a, b) => a - b),
    notes,
  };
}
