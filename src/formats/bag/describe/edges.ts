import { interpolator, isFinitePose, type Pose, poseFromQuaternion } from "../../../geometry/pose";
import { type DynamicEdge, edgePose, type PoseEdge, sampleOf, staticEdge } from "../../../geometry/poseGraph";
import type { BagLog } from "../../../recording/bagLog";
import type { EdgeStream } from "../scan/contents";
import { type Clocks, usualStepUs } from "./clocks";

/** A recorder hears its topics a moment apart, so the first and last frames often lie just outside the transforms. */
export const LONGEST_EXTENSION_US = 200_000;
/** A longer silence is not bridged, unless the transform is always that slow. */
const LONGEST_BRIDGE = { us: 1e6, periods: 5 };
/** A silence is a gap when it is longer than both. */
const GAP = { us: 100_000, periods: 5 };

function poseIn({ items }: EdgeStream, at: number): Pose {
  const rotation = items.slice(7 * at + 3, 7 * at + 7);
  if (!rotation.some(Boolean)) return new Float64Array(12).fill(Number.NaN);
  return poseFromQuaternion(rotation, items.slice(7 * at, 7 * at + 3));
}

export function everChanges({ items }: EdgeStream): boolean {
  return items.some((value, at) => value !== items[at % 7]);
}

/** One that is latched, sent once or never changes holds at all times. Of several latched values the last counts. */
export function edgeOf(stream: EdgeStream, clocks: Clocks, child = stream.child): PoseEdge {
  if (stream.isLatched || !everChanges(stream))
    return staticEdge(child, stream.parent, poseIn(stream, stream.logUs.length - 1));
  const timeline = clocks.timelineOf(stream);
  // Of two messages for one time, tf keeps the first.
  const ranks = [...timeline.order.keys()].filter((rank) => timeline.timesUs[rank] !== timeline.timesUs[rank - 1]);
  const timesUs = Float64Array.from(ranks, (rank) => timeline.timesUs[rank]);
  const poses = new Float64Array(12 * ranks.length);
  for (const [at, rank] of ranks.entries()) poses.set(poseIn(stream, timeline.order[rank]), 12 * at);
  const maxGapUs = Math.max(LONGEST_BRIDGE.us, LONGEST_BRIDGE.periods * usualStepUs(timesUs));
  return { kind: "dynamic", source: child, target: stream.parent, timesUs, poses, maxGapUs };
}

export function gapsOf({ source, target, timesUs }: DynamicEdge): BagLog["transforms"][number] {
  const periodUs = usualStepUs(timesUs);
  const gaps: { startUs: number; endUs: number }[] = [];
  for (let at = 1; at < timesUs.length; at++) {
    if (timesUs[at] - timesUs[at - 1] > Math.max(GAP.us, GAP.periods * periodUs))
      gaps.push({ startUs: timesUs[at - 1], endUs: timesUs[at] });
  }
  return { parent: target, child: source, periodUs, gaps };
}

/** The edge continued at its last speed towards the ends of a span, where it stops short of them. */
export function extended(edge: DynamicEdge, startUs: number, endUs: number): DynamicEdge {
  const { timesUs } = edge;
  const last = timesUs.length - 1;
  const beyond = (at: number, byUs: number): { times: number[]; poses: Iterable<number> } => {
    // As far back as it goes on, so that noise in two close samples is not magnified.
    const backUs = Math.sign(byUs) * Math.min(Math.abs(byUs), timesUs[last] - timesUs[0]);
    const before = backUs !== 0 && edgePose(edge, timesUs[at] - backUs);
    const pose = before && interpolator(before, sampleOf(edge, at))(1 + byUs / backUs);
    return pose && isFinitePose(pose) ? { times: [timesUs[at] + byUs], poses: pose } : { times: [], poses: [] };
  };
  const reach = (lackingUs: number): number => Math.max(0, Math.min(LONGEST_EXTENSION_US, lackingUs));
  const [head, tail] = [beyond(0, -reach(timesUs[0] - startUs)), beyond(last, reach(endUs - timesUs[last]))];
  if (head.times.length + tail.times.length === 0) return edge;
  const poses = new Float64Array(edge.poses.length + 12 * (head.times.length + tail.times.length));
  poses.set([...head.poses]);
  poses.set(edge.poses, 12 * head.times.length);
  poses.set([...tail.poses], 12 * head.times.length + edge.poses.length);
  return { ...edge, timesUs: Float64Array.from([...head.times, ...timesUs, ...tail.times]), poses };
}
