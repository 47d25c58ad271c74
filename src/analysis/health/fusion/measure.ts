import { sampleQuantiles } from "../../../data/arrays";
import { angleBetween, distanceBetween, type Pose, positionOf } from "../../../geometry/pose";
import type { PointSensor, Recording } from "../../../recording/model";
import { worldFromSensor } from "../../../recording/poses";
import type { CheckContext } from "../checkContext";
import { DEGREE, sampled, spread } from "../numbers";
import { fitPair, type PairFit } from "./pair";

const MOST_PAIRS = 8;
/** A pair's sweeps are as far apart as these allow: errors grow with the way, and the shared view shrinks. */
const APART = { cells: 24, turnDeg: 20, timeUs: 1_000_000 };

function partnerOf(sensor: PointSensor, poses: (Pose | undefined)[], first: number, cellM: number): number | undefined {
  const from = poses[first];
  let partner: number | undefined;
  for (let next = first + 1; from && next < poses.length; next++) {
    const to = poses[next];
    if (!to) continue;
    const apart = Math.max(
      distanceBetween(positionOf(from), positionOf(to)) / (APART.cells * cellM),
      angleBetween(from, to) / (APART.turnDeg * DEGREE),
      (sensor.frames[next].endUs - sensor.frames[first].endUs) / APART.timeUs,
    );
    if (apart <= 1 || (partner === undefined && apart <= 2.5)) partner = next;
    if (apart > 1) break;
  }
  return partner;
}

/** The size to which a sensor's sweeps are thinned: a street and a desk differ in scale only. NaN without points. */
export async function cellOf(context: CheckContext, sensor: PointSensor): Promise<number> {
  for (const frame of spread(sensor.frames.length, 4)) {
    const ranges = (await context.sweep(sensor, frame))?.ranges;
    const [rangeM] = ranges ? sampleQuantiles(ranges, [0.5], (range) => range > 0) : [];
    if (rangeM > 0) return Math.min(0.25, rangeM / 40);
  }
  return Number.NaN;
}

/** Pairs of frames from all over the recording. */
export function pairsOf(recording: Recording, sensor: PointSensor, cellM: number): [number, number][] {
  const poses = sensor.frames.map((frame) => worldFromSensor(recording, sensor, frame));
  const pairs = spread(poses.length - 1, 10 * MOST_PAIRS).flatMap((first): [number, number][] => {
    const second = partnerOf(sensor, poses, first, cellM);
    return second === undefined ? [] : [[first, second]];
  });
  // Towards the end the pairs only get shorter, which is of use where there are few.
  const full = pairs.filter(([, second], at) => at === 0 || second !== pairs[at - 1][1]);
  return sampled(full.length >= 3 ? full : pairs.slice(0, 3), MOST_PAIRS);
}

export async function measureFusion(context: CheckContext, sensor: PointSensor): Promise<PairFit[]> {
  const cellM = await cellOf(context, sensor);
  const chosen = cellM > 0 ? pairsOf(context.recording, sensor, cellM) : [];
  const fits: PairFit[] = [];
  for (const [at, frames] of chosen.entries()) {
    context.progress(`Fusing sweeps of ${sensor.id}`, at / chosen.length);
    const fit = await fitPair(context, sensor, frames, cellM);
    if (fit) fits.push(fit);
  }
  return fits;
}
