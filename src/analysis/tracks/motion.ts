import { distanceBetween, positionOf, rotateVector, type Vec3 } from "../../geometry/pose";
import type { Cuboid } from "../../recording/cuboids";
import { DEGREE, dot, highest, median, minus, norm, scaled, unit } from "../health/numbers";
import type { Fault } from "./faults";

/** Over steps longer than `plainS`, an object can also speed up and slow down again unseen. */
const JUMP = { leastM: 1.2, plainS: 0.55, acceleration: 4, hardestAcceleration: 10, fastestMS: 100 };
/** The hardest braking bends a 2 Hz track by this much more than is allowed for anyway. */
const BRAKING_M = 0.5;
const FLIP_DEG = 135;
const FRONTLESS = /cone|barrier|barrel|bollard|pole|debris/i;
const RESIZE = { factor: 1.35, smallFactor: 1.5, smallM: 1.2, leastM: 0.25, driftFactor: 1.55, driftM: 0.5 };

/** The move from one annotation to the next. */
export interface Step {
  from: Cuboid;
  to: Cuboid;
  seconds: number;
  velocity: Vec3;
}

export function stepsOf(track: readonly Cuboid[]): Step[] {
  return track.slice(1).flatMap((to, at) => {
    const from = track[at];
    const seconds = (to.timeUs - from.timeUs) / 1e6;
    const move = minus(positionOf(to.worldFromBox), positionOf(from.worldFromBox));
    return seconds > 0 ? { from, to, seconds, velocity: scaled(move, 1 / seconds) } : [];
  });
}

function distanceToSegment(point: Vec3, from: Vec3, to: Vec3): number {
  const [along, offset] = [minus(to, from), minus(point, from)];
  const share = Math.min(1, Math.max(0, dot(offset, along) / (dot(along, along) || 1)));
  return distanceBetween(offset, scaled(along, share));
}

/**
 * How far a step goes that its neighbours do not explain. While an object brakes or turns, each velocity lies between
 * the one before and the one after, which a jump's does not.
 */
export function unexplainedM(steps: readonly Step[], at: number): number {
  const { velocity, seconds } = steps[at];
  const [before, after] = [steps[at - 1], steps[at + 1]];
  if (before && after) return seconds * distanceToSegment(velocity, before.velocity, after.velocity);
  const [near, far, further] = [1, 2, 3].map((apart) => steps[before ? at - apart : at + apart]);
  if (!near || !far) return seconds * (near ? distanceBetween(velocity, near.velocity) : norm(velocity));
  const carriedOn = minus(scaled(near.velocity, 2), far.velocity);
  // The nearest step may itself be the jump, so the trend is also taken without it.
  const withoutNear = further ? minus(scaled(far.velocity, 3), scaled(further.velocity, 2)) : far.velocity;
  return seconds * Math.min(...[carriedOn, withoutNear].map((end) => distanceToSegment(velocity, far.velocity, end)));
}

/** A jump along the way of a braking object hides partly in the braking, but still leaves the mean of its neighbours. */
function offMeanM(steps: readonly Step[], at: number): number {
  const [before, { velocity, seconds }, after] = [steps[at - 1], steps[at], steps[at + 1]];
  const isEven = (other?: Step): boolean => other !== undefined && Math.abs(other.seconds / seconds - 1) < 0.3;
  if (!isEven(before) || !isEven(after)) return 0;
  return (seconds * distanceBetween(minus(velocity, before.velocity), minus(after.velocity, velocity))) / 2;
}

function allowedM(steps: readonly Step[], at: number, hasClock: boolean): number {
  const { from, to, seconds } = steps[at];
  // A label's centre shifts as more of a long vehicle comes into view.
  const slackM = JUMP.leastM + Math.abs(to.size[0] - from.size[0]) / 2;
  if (steps.length < 3 && !hasClock) return slackM + JUMP.fastestMS * seconds;
  if (steps.length < 3)
    return slackM + seconds * (steps.length === 1 ? JUMP.fastestMS : JUMP.hardestAcceleration * seconds);
  return slackM + JUMP.acceleration * Math.max(0, seconds ** 2 - JUMP.plainS ** 2);
}

/** One misplaced box makes two odd steps, which count once. */
export function jumpsIn(steps: readonly Step[], hasClock: boolean): Fault[] {
  const runs: { at: number; amount: number; plainM: number }[][] = [];
  steps.forEach((_, at) => {
    const [plainM, meanM] = [unexplainedM(steps, at), offMeanM(steps, at)];
    const limitM = allowedM(steps, at, hasClock);
    if (!(plainM > limitM || (meanM - BRAKING_M > limitM && plainM > limitM / 2))) return;
    const odd = { at, plainM, amount: plainM > limitM ? plainM : meanM };
    const run = runs.at(-1);
    if (run?.at(-1)?.at === at - 1) run.push(odd);
    else runs.push([odd]);
  });
  return runs.map((run) => {
    // The first step is judged by the next two, so it only seems odd where both of those are.
    if (run.length > 2 && run[0].at === 0) run.shift();
    const worst = highest(run, ({ plainM }) => plainM);
    const { at, amount } = run.find(({ plainM }) => plainM >= 0.5 * worst.plainM) ?? worst;
    return { kind: "jump", timeUs: steps[at].to.timeUs, amount };
  });
}

/** A flip and the flip back count once. */
export function flipsIn(steps: readonly Step[]): Fault[] {
  const flips = steps.flatMap(({ from, to, seconds, velocity }, at): Fault | [] => {
    const [was, is] = [from, to].map(({ worldFromBox }) => unit(rotateVector(worldFromBox, [1, 0, 0])));
    const amount = Math.acos(Math.max(-1, Math.min(1, dot(was, is)))) / DEGREE;
    if (!(amount > FLIP_DEG) || FRONTLESS.test(to.classId)) return [];
    // A person can turn round within half a second, but not while walking on. A vehicle takes seconds.
    const keepsGoing = [steps[at - 1], steps[at + 1]].every(
      (other) => !other || dot(other.velocity, unit(velocity)) > 0.5,
    );
    const isTooQuick =
      seconds <= (to.size[0] > 1.4 ? 1.6 : 0.15) || (seconds < 1.1 && norm(velocity) > 0.5 && keepsGoing);
    return isTooQuick ? { kind: "flip", timeUs: to.timeUs, amount } : [];
  });
  return flips.filter((_, at) => at % 2 === 0);
}

function ratio(a: number, b: number): number {
  return Math.min(a, b) > 0 ? Math.max(a, b) / Math.min(a, b) : 1;
}

/** The largest ratio of two extents that differ by more than a label's jitter; else 1. */
function resizing(a: Vec3, b: Vec3): number {
  const ratios = a.map((extent, axis) => {
    const factor = ratio(extent, b[axis]);
    const least = Math.min(extent, b[axis]) < RESIZE.smallM ? RESIZE.smallFactor : RESIZE.factor;
    return factor >= least && Math.abs(extent - b[axis]) >= RESIZE.leastM ? factor : 1;
  });
  return Math.max(...ratios);
}

/** Sudden changes, of which a change and its undoing count once, or else a slow one. */
export function sizeChangesIn(track: readonly Cuboid[]): { factor: number; faults: Fault[] } {
  const faults: Fault[] = [];
  let undoneBy: Vec3 | undefined;
  for (let at = 1; at < track.length; at++) {
    const { size, timeUs } = track[at];
    const amount = resizing(track[at - 1].size, size);
    if (amount === 1) continue;
    const isUndoing: boolean = undoneBy !== undefined && resizing(undoneBy, size) === 1;
    if (!isUndoing) faults.push({ kind: "size", timeUs, amount });
    undoneBy = isUndoing ? undefined : track[at - 1].size;
  }
  let factor = 1;
  for (const axis of [0, 1, 2]) {
    const [least, most] = [-1, 1].map((sign) => highest(track, ({ size }) => sign * size[axis]).size[axis]);
    const amount = ratio(least, most);
    factor = Math.max(factor, amount);
    if (faults.length > 0 || amount < RESIZE.driftFactor || most - least < RESIZE.driftM) continue;
    const usual = median(track.map(({ size }) => size[axis]));
    faults.push({ kind: "size", timeUs: highest(track, ({ size }) => ratio(size[axis], usual)).timeUs, amount });
  }
  return { factor, faults };
}
