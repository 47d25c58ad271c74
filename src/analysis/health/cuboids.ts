import type { Sweep } from "../../frames/sweep";
import { type Box, countInside } from "../../geometry/cuboid";
import { compose, distanceBetween, invert, positionOf, transformPoint, type Vec3 } from "../../geometry/pose";
import { type Cuboid, cuboidsAt, cuboidsIn, observationsOf } from "../../recording/cuboids";
import type { Frame, PointSensor, Recording } from "../../recording/model";
import { defaultReference, matchUs, nearestFrame, pointSensorsOf } from "../../recording/sensors";
import { type CheckContext, whyNoTimeline } from "./checkContext";
import type { Break } from "./continuity";
import { type Finding, skipped } from "./finding";
import { highest, minus, norm, scaled, spread } from "./numbers";
import { rayStarts } from "./rays";
import { counted, duration, length, listed, sampleOfFrames } from "./wording";

const SWEEPS = 8;
const OVERLAP_FRAMES = 200;
/** Labels are drawn tightly, and a surface's points scatter to both sides of them. */
const MARGIN_M = 0.2;
/** An empty box is wrong only if the lidar saw through it: this many rays, and most of those aimed at it. */
const RAYS_THROUGH = 20;
/** A box's centre may leave the line between its neighbours by this, and by what 1 g adds. */
const TRACK = { slackM: 1, acceleration: 10, fastestMS: 100 };

function nameOf({ classId, trackId }: Cuboid): string {
  return `${classId} ${trackId}`;
}

function cuboidsOf({ cuboids }: Recording, frame: Frame): Cuboid[] {
  const inside = cuboidsIn(cuboids, frame.startUs, frame.endUs);
  return inside.length > 0 ? inside : cuboidsAt(cuboids, matchUs(frame));
}

export async function checkCuboids(context: CheckContext, breaks: Break[]): Promise<Finding[]> {
  if (context.recording.cuboids.tracks.length === 0) {
    return (["cuboid-points", "cuboid-overlap", "cuboid-tracks"] as const).map((check) =>
      skipped(check, "There are no cuboids."),
    );
  }
  return [await emptyBoxes(context), await overlaps(context), await trackJumps(context, breaks)];
}

/** Of the rays aimed at the middle of a box, how many end behind it, and how many are stopped before it. */
function raysAt({ worldFromBox, size }: Box, sweep: Sweep, starts: Float32Array): { through: number; stopped: number } {
  const m = invert(worldFromBox);
  const offset = transformPoint(m, sweep.origin);
  const ends = sweep.positions;
  const rays = { through: 0, stopped: 0 };
  for (let at = 0; at < ends.length; at += 3) {
    let enters = 0;
    let leaves = Number.POSITIVE_INFINITY;
    for (let axis = 0, row = 0; axis < 3 && enters < leaves; axis++, row += 4) {
      const from = m[row] * starts[at] + m[row + 1] * starts[at + 1] + m[row + 2] * starts[at + 2] + offset[axis];
      const to = m[row] * ends[at] + m[row + 1] * ends[at + 1] + m[row + 2] * ends[at + 2] + offset[axis];
      const first = (-0.35 * size[axis] - from) / (to - from);
      const second = (0.35 * size[axis] - from) / (to - from);
      enters = Math.max(enters, Math.min(first, second));
      leaves = Math.min(leaves, Math.max(first, second));
    }
    if (enters < leaves) rays[leaves < 1 ? "through" : "stopped"]++;
  }
  return rays;
}

async function emptyBoxes(context: CheckContext): Promise<Finding> {
  const check = "cuboid-points";
  const { recording } = context;
  const lidars = pointSensorsOf(recording).filter(
    ({ kind, frames, hidden }) => kind === "lidar" && frames.length > 0 && !hidden,
  );
  if (lidars.length === 0) return skipped(check, "There is no lidar.");
  const [main] = lidars;
  const frames = spread(main.frames.length, SWEEPS);
  const seenThrough: { cuboid: Cuboid; frame: number; rays: number }[] = [];
  let total = 0;
  let empty = 0;
  for (const [at, frame] of frames.entries()) {
    context.progress("Counting points in cuboids", at / frames.length);
    const cuboids = cuboidsOf(recording, main.frames[frame]);
    const sweep = cuboids.length > 0 ? await context.sweep(main, frame) : undefined;
    if (!sweep?.count) continue;
    const other = (lidar: PointSensor): Promise<Sweep | undefined> =>
      context.sweep(lidar, nearestFrame(lidar, matchUs(main.frames[frame])));
    const sweeps = [sweep, ...(await Promise.all(lidars.slice(1).map(other)))];
    const starts = rayStarts(recording, main, frame, sweep);
    total += cuboids.length;
    for (const cuboid of cuboids) {
      await context.checkpoint();
      if (sweeps.some((each) => each && countInside(cuboid, each.positions, each.origin, MARGIN_M) > 0)) continue;
      empty++;
      const { through, stopped } = raysAt(cuboid, sweep, starts);
      if (through >= RAYS_THROUGH && through > stopped) seenThrough.push({ cuboid, frame, rays: through });
    }
  }
  if (total === 0) return skipped(check, "No sampled sweep has both points and cuboids.", main.id);
  const about = { check, sensor: main.id, measured: { boxes: total, emptyBoxes: empty } } as const;
  const what = `${empty} of ${counted(total, "box", "boxes")} in ${sampleOfFrames(frames.length, main.frames.length)} have no point inside`;
  if (seenThrough.length === 0) {
    return {
      ...about,
      status: "pass",
      message: `${what}${empty > 0 ? ", and those are hidden or too far away" : ""}.`,
    };
  }
  const names = listed([...new Set(seenThrough.map(({ cuboid }) => nameOf(cuboid)))]);
  const cause =
    empty > total / 2
      ? "the cuboids are in another coordinate frame or on another clock"
      : "a misplaced label, or a track that outlasts its object";
  return {
    ...about,
    status: "warn",
    frame: highest(seenThrough, ({ rays }) => rays).frame,
    overlay: "cuboids",
    message: `${what}, and the lidar sees straight through ${seenThrough.length} of them (${names}). Likely cause: ${cause}.`,
  };
}

/** The volume that two boxes share, from a grid of 216 points in the smaller. */
function sharedVolume(small: Box, large: Box): number {
  const largeFromSmall = compose(invert(large.worldFromBox), small.worldFromBox);
  let inside = 0;
  for (let cell = 0; cell < 216; cell++) {
    const point = small.size.map((extent, axis) => (extent * ((Math.floor(cell / 6 ** axis) % 6) - 2.5)) / 6) as Vec3;
    if (transformPoint(largeFromSmall, point).every((value, axis) => Math.abs(value) <= large.size[axis] / 2)) inside++;
  }
  return (volumeOf(small) * inside) / 216;
}

function volumeOf({ size }: Box): number {
  return size[0] * size[1] * size[2];
}

/** A rider shares a bicycle's space and a driver a car's, so boxes of two classes count only when they nearly coincide. */
function collide(a: Cuboid, b: Cuboid): boolean {
  if (a.source !== b.source || a.trackId === b.trackId) return false;
  const [p, q] = [a.worldFromBox, b.worldFromBox];
  if (Math.hypot(p[3] - q[3], p[7] - q[7], p[11] - q[11]) > Math.max(norm(a.size), norm(b.size)) / 2) return false;
  const [small, large] = volumeOf(a) < volumeOf(b) ? [a, b] : [b, a];
  const shared = sharedVolume(small, large);
  return a.classId === b.classId ? shared > 0.5 * volumeOf(small) : shared > 0.8 * volumeOf(large);
}

async function overlaps(context: CheckContext): Promise<Finding> {
  const check = "cuboid-overlap";
  const all = defaultReference(context.recording)?.frames ?? [];
  const frames = spread(all.length, OVERLAP_FRAMES);
  const pairs = new Map<string, number>();
  let total = 0;
  for (const frame of frames) {
    await context.checkpoint();
    const cuboids = cuboidsOf(context.recording, all[frame]);
    total += cuboids.length;
    cuboids.forEach((a, at) => {
      for (const b of cuboids.slice(at + 1)) {
        if (!collide(a, b)) continue;
        const name = `${nameOf(a)} with ${nameOf(b)}`;
        pairs.set(name, pairs.get(name) ?? frame);
      }
    });
  }
  if (total === 0) return skipped(check, "No sampled frame has cuboids.");
  const among = sampleOfFrames(frames.length, all.length);
  if (pairs.size === 0)
    return { check, status: "pass", message: `No two boxes of one source fill the same space, in ${among}.` };
  return {
    check,
    status: "warn",
    frame: [...pairs.values()][0],
    overlay: "cuboids",
    message: `In ${among}, ${counted(pairs.size, "pair of tracks shares", "pairs of tracks share")} over half of a box (${listed([...pairs.keys()], 3)}). Likely cause: one object labelled twice.`,
  };
}

/** How far an observation lies from where the two before it point, less what real motion explains. */
function surprise(track: Cuboid[], at: number): { missM: number; excessM: number } {
  const [before, from, to] = [track[at - 2], track[at - 1], track[at]];
  const seconds = (to.timeUs - from.timeUs) / 1e6;
  const step = minus(positionOf(to.worldFromBox), positionOf(from.worldFromBox));
  // A label's centre shifts as more of a long vehicle comes into view.
  const slackM = Math.max(TRACK.slackM, to.size[0] / 4);
  if (!before || before.timeUs === from.timeUs) {
    return { missM: norm(step), excessM: norm(step) - slackM - TRACK.fastestMS * seconds };
  }
  const earlierS = (from.timeUs - before.timeUs) / 1e6;
  const expected = scaled(minus(positionOf(from.worldFromBox), positionOf(before.worldFromBox)), seconds / earlierS);
  const missM = distanceBetween(step, expected);
  const allowedM = slackM * Math.max(1, seconds / earlierS) + (TRACK.acceleration * seconds * (seconds + earlierS)) / 2;
  return { missM, excessM: missM - allowedM };
}

async function trackJumps(context: CheckContext, breaks: Break[]): Promise<Finding> {
  const check = "cuboid-tracks";
  const { cuboids } = context.recording;
  const reason =
    whyNoTimeline(context.recording) ?? (cuboids.periodUs > 0 ? undefined : "No object is labelled twice.");
  if (reason) return skipped(check, reason);
  const jumps: { cuboid: Cuboid; missM: number; withinUs: number }[] = [];
  for (let index = 0; index < cuboids.tracks.length; index++) {
    await context.checkpoint();
    const track = observationsOf(cuboids, index);
    for (let at = 1; at < track.length; at++) {
      const { missM, excessM } = surprise(track, at);
      const [fromUs, toUs] = [track[Math.max(0, at - 2)].timeUs, track[at].timeUs];
      // Boxes that are stored relative to the rig jump with it, through no fault of their own.
      if (!(excessM > 0) || breaks.some(({ startUs, endUs }) => startUs <= toUs && endUs >= fromUs)) continue;
      jumps.push({ cuboid: track[at], missM, withinUs: toUs - track[at - 1].timeUs });
      break;
    }
  }
  if (jumps.length === 0)
    return { check, status: "pass", message: `No jump in ${counted(cuboids.tracks.length, "track")}.` };
  const worst = highest(jumps, ({ missM }) => missM);
  return {
    check,
    status: "warn",
    frame: context.referenceFrame(worst.cuboid.timeUs),
    overlay: "cuboids",
    message: `${jumps.length} of ${counted(cuboids.tracks.length, "track")} jump (${listed(
      jumps.map(({ cuboid }) => nameOf(cuboid)),
      3,
    )}); ${nameOf(worst.cuboid)} by ${length(worst.missM)} within ${duration(worst.withinUs)}. Likely cause: one track id on two objects, or a misplaced box.`,
  };
}
