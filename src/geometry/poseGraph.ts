import { compose, identityPose, interpolator, invert, isFinitePose, type Pose } from "./pose";
import { lowerBound } from "./search";

export interface StaticEdge {
  kind: "static";
  source: string;
  target: string;
  targetFromSource: Pose;
  /** Nothing states it: it only lets a sensor show in its own frame, and nothing may be measured across it. */
  assumed?: boolean;
}

export interface DynamicEdge {
  kind: "dynamic";
  source: string;
  target: string;
  /** Rising. */
  timesUs: Float64Array;
  /** Twelve numbers of target-from-source for each time. A pose with NaN is a hole. */
  poses: Float64Array;
  /** Samples further apart than this are not interpolated. */
  maxGapUs?: number;
  /** How far past its ends, and into a gap, the nearest sample still counts. */
  holdUs?: number;
  /** A calibration for each frame of a sensor, and not a motion. It goes with its frame when the clock is shifted. */
  perFrame?: boolean;
}

export type PoseEdge = StaticEdge | DynamicEdge;

export interface TimedPose {
  timeUs: number;
  pose: Pose;
}

export function staticEdge(source: string, target: string, targetFromSource: Pose): StaticEdge {
  return { kind: "static", source, target, targetFromSource };
}

export function dynamicEdge(
  source: string,
  target: string,
  samples: TimedPose[],
  reach: Pick<DynamicEdge, "maxGapUs" | "holdUs"> = {},
): DynamicEdge {
  const sorted = samples.toSorted((a, b) => a.timeUs - b.timeUs);
  const poses = new Float64Array(sorted.length * 12);
  for (let at = 0; at < sorted.length; at++) poses.set(sorted[at].pose, at * 12);
  return { kind: "dynamic", source, target, timesUs: Float64Array.from(sorted, (s) => s.timeUs), poses, ...reach };
}

/**
 * A mount that the dataset states for each frame, at the frame's end. A frame without a pose is a hole. The edge is
 * static where all frames agree.
 */
export function mountEdge(source: string, target: string, frames: { timeUs: number; pose?: Pose }[]): PoseEdge {
  const first = frames[0]?.pose;
  if (first && frames.every(({ pose }) => pose === first || pose?.every((value, at) => value === first[at])))
    return staticEdge(source, target, first);
  const hole = new Float64Array(12).fill(Number.NaN);
  const samples = frames.map(({ timeUs, pose = hole }) => ({ timeUs, pose }));
  return { ...dynamicEdge(source, target, samples, { maxGapUs: 0, holdUs: Number.MAX_SAFE_INTEGER }), perFrame: true };
}

/** Whether an edge describes motion, as opposed to a calibration. */
export function isMotion(edge: PoseEdge): edge is DynamicEdge {
  return edge.kind === "dynamic" && !edge.perFrame;
}

export function sampleOf(edge: DynamicEdge, index: number): Pose {
  return edge.poses.subarray(index * 12, index * 12 + 12);
}

/** Target-from-source at a time, or undefined where the edge has no valid pose. */
export function edgePose(edge: PoseEdge, timeUs: number): Pose | undefined {
  const valid = (pose: Pose): Pose | undefined => (isFinitePose(pose) ? pose : undefined);
  if (edge.kind === "static") return valid(edge.targetFromSource);
  const { timesUs, maxGapUs = Number.POSITIVE_INFINITY, holdUs = 0 } = edge;
  const after = lowerBound(timesUs.length, (index) => timesUs[index], timeUs);
  if (timesUs[after] === timeUs) return valid(sampleOf(edge, after).slice());
  const sinceUs = after > 0 ? timeUs - timesUs[after - 1] : Number.POSITIVE_INFINITY;
  const untilUs = after < timesUs.length ? timesUs[after] - timeUs : Number.POSITIVE_INFINITY;
  if (Number.isFinite(sinceUs + untilUs) && sinceUs + untilUs <= maxGapUs) {
    return valid(interpolator(sampleOf(edge, after - 1), sampleOf(edge, after))(sinceUs / (sinceUs + untilUs)));
  }
  if (Math.min(sinceUs, untilUs) > holdUs) return undefined;
  return valid(sampleOf(edge, sinceUs < untilUs ? after - 1 : after).slice());
}

const unbrokenEdges = new WeakMap<DynamicEdge, boolean>();

/** Whether an edge has a pose at every time in a span. It is far cheaper than asking for each. */
export function coversSpan(edge: PoseEdge, startUs: number, endUs: number): boolean {
  if (edge.kind === "static") return isFinitePose(edge.targetFromSource);
  const { timesUs, maxGapUs = Number.POSITIVE_INFINITY } = edge;
  const follows = (timeUs: number, at: number): boolean =>
    (at === 0 || timeUs - timesUs[at - 1] <= maxGapUs) && isFinitePose(sampleOf(edge, at));
  const unbroken = unbrokenEdges.get(edge) ?? timesUs.every(follows);
  unbrokenEdges.set(edge, unbroken);
  return unbroken && timesUs[0] <= startUs && timesUs[timesUs.length - 1] >= endUs;
}

interface Step {
  edge: PoseEdge;
  reversed: boolean;
}

/** A tree of coordinate frames whose edges are walked either way. */
export class PoseGraph {
  /** Edges that would close a cycle. They are left out, because two routes could give two answers. */
  readonly cycleEdges: PoseEdge[] = [];
  private readonly steps = new Map<string, Step[]>();
  private readonly routes = new Map<string, Step[] | undefined>();

  constructor(edges: readonly PoseEdge[]) {
    for (const edge of edges) {
      if (this.findRoute(edge.source, edge.target)) {
        this.cycleEdges.push(edge);
        continue;
      }
      this.steps.set(edge.source, [...(this.steps.get(edge.source) ?? []), { edge, reversed: false }]);
      this.steps.set(edge.target, [...(this.steps.get(edge.target) ?? []), { edge, reversed: true }]);
    }
  }

  get frames(): string[] {
    return [...this.steps.keys()];
  }

  /** The edges between two frames, from the source's end; undefined when they are not connected. */
  edgesBetween(target: string, source: string): PoseEdge[] | undefined {
    return this.route(source, target)?.map((step) => step.edge);
  }

  /**
   * Target-from-source. Each moving edge is interpolated by itself, and the results are composed. Per-frame
   * calibrations are read at `frameUs`.
   */
  pose(target: string, source: string, timeUs: number, frameUs = timeUs): Pose | undefined {
    const route = this.route(source, target);
    if (!route) return undefined;
    let pose = identityPose();
    for (const { edge, reversed } of route) {
      const step = edgePose(edge, isMotion(edge) ? timeUs : frameUs);
      if (!step) return undefined;
      pose = compose(reversed ? invert(step) : step, pose);
    }
    return pose;
  }

  private route(from: string, to: string): Step[] | undefined {
    const key = `${from}\0${to}`;
    if (!this.routes.has(key)) this.routes.set(key, this.findRoute(from, to));
    return this.routes.get(key);
  }

  private findRoute(from: string, to: string): Step[] | undefined {
    const reached = new Map<string, Step[]>([[from, []]]);
    for (const [frame, route] of reached) {
      if (frame === to) return route;
      for (const step of this.steps.get(frame) ?? []) {
        const next = step.reversed ? step.edge.source : step.edge.target;
        if (!reached.has(next)) reached.set(next, [...route, step]);
      }
    }
    return undefined;
  }
}
