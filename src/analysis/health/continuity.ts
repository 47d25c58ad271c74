import { compose, invert, type Pose, positionOf, quaternionOf, type Vec3 } from "../../geometry/pose";
import type { TimedPose } from "../../geometry/poseGraph";
import { nearestFrame } from "../../recording/sensors";
import { type CheckContext, whyNoTimeline } from "./checkContext";
import { type Finding, skipped } from "./finding";
import { DEGREE, dot, highest, median, medianVector, minus, norm, scaled, unit } from "./numbers";
import { type Trajectory, trajectoriesOf } from "./trajectories";
import { angle, counted, duration, length, rounded } from "./wording";

const check = "pose-continuity";

/** How far a step may miss what its neighbours predict: a floor, and what real acceleration adds in its time. */
const POSITION = { floor: 0.05, acceleration: 10 };
const ATTITUDE = { floor: 0.5 * DEGREE, acceleration: 3 };
/** And this many times the usual miss nearby, so that rough ground or a shaking hand is no fault. */
const NOISE_FACTOR = 6;
const NOISE_REACH = 12;
/** Time stamps that jitter by this much move a pose along its path. */
const JITTER_S = 0.01;
/** No vehicle, drone or hand keeps up 4 g for a fifth of a second. */
const IMPOSSIBLE_M_S2 = 40;
const ACCELERATION_SPAN_US = 100_000;
/** Nearly anything can happen between poses further apart than this. */
const LONGEST_STEP_S = 1;
const MARGIN_US = 2_000_000;
const MOST_REPORTED = 5;

/** An interval in which the poses move as nothing real can. */
export interface Break {
  startUs: number;
  endUs: number;
  /** As a multiple of what is allowed. */
  excess: number;
  what: string;
  measured: Record<string, number>;
}

/** A rotation as its axis times its angle. */
export function rotationVector(pose: Pose): Vec3 {
  const [x, y, z, w] = quaternionOf(pose);
  return scaled(unit([x, y, z]), 2 * Math.atan2(Math.hypot(x, y, z), Math.abs(w)) * (w < 0 ? -1 : 1));
}

/** Per step, how far it misses the median rate of two steps on either side, and that as a multiple of the allowance. */
function misses(changes: Vec3[], seconds: number[], limits: typeof POSITION): { size: number; excess: number }[] {
  const rates = changes.map((change, at) => scaled(change, 1 / seconds[at]));
  const sizes = changes.map((change, at) => {
    const beside = [-2, -1, 1, 2].filter((by) => rates[at + by]);
    const expected = medianVector(beside.map((by) => rates[at + by]));
    const miss = minus(change, scaled(expected, seconds[at]));
    const along = dot(miss, unit(expected));
    const excused = Math.min(Math.abs(along), norm(expected) * JITTER_S) * Math.sign(along);
    // Near the ends the prediction is lopsided, and acceleration upsets it more.
    const lever = Math.max(0.5, Math.abs(median(beside)));
    return { lever, whole: norm(miss), unexcused: norm(minus(miss, scaled(unit(expected), excused))) };
  });
  return sizes.map(({ lever, whole, unexcused }, at) => {
    const physical = limits.floor + lever * limits.acceleration * seconds[at] ** 2;
    if (unexcused <= physical || seconds[at] > LONGEST_STEP_S) return { size: whole, excess: 0 };
    const nearby = [
      ...sizes.slice(Math.max(0, at - NOISE_REACH), Math.max(0, at - 2)),
      ...sizes.slice(at + 3, at + NOISE_REACH + 1),
    ];
    const noise = nearby.length >= 4 ? median(nearby.map((other) => other.whole)) : 0;
    return { size: whole, excess: unexcused / (physical + NOISE_FACTOR * noise) };
  });
}

function jumpsOf(samples: TimedPose[]): Break[] {
  const steps = samples.slice(1).map((to, at) => ({ from: samples[at], to }));
  const seconds = steps.map(({ from, to }) => (to.timeUs - from.timeUs) / 1e6);
  const moves = misses(
    steps.map(({ from, to }) => minus(positionOf(to.pose), positionOf(from.pose))),
    seconds,
    POSITION,
  );
  const turns = misses(
    steps.map(({ from, to }) => rotationVector(compose(invert(from.pose), to.pose))),
    seconds,
    ATTITUDE,
  );
  return steps.flatMap(({ from, to }, at): Break[] => {
    const [move, turn] = [moves[at], turns[at]];
    const excess = Math.max(move.excess, turn.excess);
    if (excess <= 1) return [];
    const sizes = [move.excess > 1 && length(move.size), turn.excess > 1 && angle(turn.size / DEGREE)].filter(Boolean);
    const what = `jumps by ${sizes.join(" and ")} within ${duration(to.timeUs - from.timeUs)}`;
    const measured = { jumpM: rounded(move.size, 3), jumpDeg: rounded(turn.size / DEGREE, 2) };
    return [{ startUs: from.timeUs, endUs: to.timeUs, excess, what, measured }];
  });
}

/** From poses at least a tenth of a second apart, since noise swamps the second difference of closer ones. */
function accelerationsOf(samples: TimedPose[]): { startUs: number; endUs: number; size: number; doubt: number }[] {
  const kept: TimedPose[] = [];
  for (const sample of samples) {
    if (kept.length === 0 || sample.timeUs - kept[kept.length - 1].timeUs >= 0.9 * ACCELERATION_SPAN_US)
      kept.push(sample);
  }
  const velocity = (from: TimedPose, to: TimedPose): Vec3 =>
    scaled(minus(positionOf(to.pose), positionOf(from.pose)), 1e6 / (to.timeUs - from.timeUs));
  return kept.slice(2).map((last, at) => {
    const [before, after] = [velocity(kept[at], kept[at + 1]), velocity(kept[at + 1], last)];
    const seconds = (last.timeUs - kept[at].timeUs) / 2e6;
    const doubt = (Math.min(norm(before), norm(after)) * JITTER_S) / seconds ** 2;
    return { startUs: kept[at].timeUs, endUs: last.timeUs, size: norm(minus(after, before)) / seconds, doubt };
  });
}

/** Breaks that touch are one event, described by its worst part. */
function merged(breaks: Break[]): Break[] {
  const events: Break[][] = [];
  for (const next of breaks) {
    const event = events.at(-1);
    if (event && next.startUs <= event[event.length - 1].endUs) event.push(next);
    else events.push([next]);
  }
  return events.map((event) => highest(event, ({ excess }) => excess));
}

function checkTrajectory(context: CheckContext, trajectory: Trajectory): { findings: Finding[]; breaks: Break[] } {
  const { recording } = context;
  const { name, sensor } = trajectory;
  // Of a partial download, the poses far from any frame do no harm.
  const samples = trajectory.samples
    .filter(({ timeUs }) => timeUs >= recording.startUs - MARGIN_US && timeUs <= recording.endUs + MARGIN_US)
    .filter((sample, at, all) => at === 0 || sample.timeUs > all[at - 1].timeUs);
  const periodUs = median(samples.slice(1).map((sample, at) => sample.timeUs - samples[at].timeUs));
  if (samples.length < 3 || periodUs >= LONGEST_STEP_S * 1e6) {
    const lack = samples.length < 3 ? "fewer than three" : `${duration(periodUs)} apart`;
    return {
      findings: [skipped(check, `The poses of ${name} are ${lack}, which cannot show a jump.`, sensor)],
      breaks: [],
    };
  }
  const jumps = merged(jumpsOf(samples));
  const accelerations = accelerationsOf(samples);
  const jolts = accelerations
    .filter(({ size, doubt }) => size > IMPOSSIBLE_M_S2 + doubt)
    .filter(({ startUs, endUs }) => !jumps.some((jump) => jump.startUs <= endUs && jump.endUs >= startUs))
    .map(({ startUs, endUs, size }) => ({
      startUs,
      endUs,
      excess: size / IMPOSSIBLE_M_S2,
      what: `accelerates at ${size.toFixed(0)} m/s²`,
      measured: { accelerationMS2: rounded(size, 1) },
    }));
  const breaks = [...jumps, ...merged(jolts)].sort((a, b) => b.excess - a.excess);
  if (breaks.length === 0) {
    const most = accelerations.length > 0 ? highest(accelerations, ({ size }) => size).size : undefined;
    const leastM = POSITION.floor + (POSITION.acceleration * (periodUs / 1e6) ** 2) / 2;
    const message = `${counted(samples.length, "pose")} of ${name} have no jump that stands out from their noise by ${length(leastM)}${most === undefined ? "" : `, and accelerate at up to ${most.toFixed(1)} m/s²`}.`;
    return { findings: [{ check, status: "pass", sensor, message }], breaks };
  }
  const own = recording.sensors.find(({ id, frames }) => id === sensor && frames.length > 0);
  const more = breaks.length > MOST_REPORTED ? ` It is one of ${breaks.length} such places.` : "";
  const findings = breaks.slice(0, MOST_REPORTED).map(
    ({ endUs, excess, what, measured }): Finding => ({
      check,
      status: excess > 2 ? "fail" : "warn",
      sensor: own?.id,
      frame: own ? nearestFrame(own, endUs) : context.referenceFrame(endUs),
      message: `The pose of ${name} ${what}, ${rounded((endUs - recording.startUs) / 1e6, 2)} s into the recording.${more} Likely cause: the localisation corrected itself (a satellite fix or a loop closure), or a pose has the wrong time.`,
      overlay: "lidar",
      measured: { ...measured, timeUs: endUs },
    }),
  );
  return { findings, breaks };
}

export async function checkContinuity(context: CheckContext): Promise<{ findings: Finding[]; breaks: Break[] }> {
  const trajectories = trajectoriesOf(context.recording).filter(
    ({ isMotion, samples }) =>
      isMotion && samples.some(({ pose }) => pose.some((value, at) => value !== samples[0].pose[at])),
  );
  const reason =
    whyNoTimeline(context.recording) ?? (trajectories.length === 0 ? "No pose changes over time." : undefined);
  if (reason) return { findings: [skipped(check, reason)], breaks: [] };
  const results = [];
  for (const trajectory of trajectories) {
    await context.checkpoint();
    results.push(checkTrajectory(context, trajectory));
  }
  return { findings: results.flatMap((result) => result.findings), breaks: results.flatMap((result) => result.breaks) };
}
