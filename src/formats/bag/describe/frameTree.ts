import type { PoseEdge } from "../../../geometry/poseGraph";
import type { BagLog } from "../../../recording/bagLog";
import type { OpenContext } from "../../format";
import type { EdgeStream } from "../scan/contents";
import type { Clocks } from "./clocks";
import { edgeOf, everChanges } from "./edges";

/** Poses on these topics are wishes, and not where the robot was. */
const NOT_A_PATH = /goal|target|initial|setpoint|desired|waypoint|command/i;
const RIG_NAMES = [/(^|\/)base_link$/, /(^|\/)(base_footprint|base|body|vehicle|ego_vehicle)$/];

/** The bag's coordinate frames, each with at most one parent. */
export class FrameTree {
  readonly edges: PoseEdge[] = [];
  readonly conflicts: BagLog["conflicts"] = [];
  private readonly parents = new Map<string, { frame: string; moves: boolean }>();

  constructor(
    streams: EdgeStream[],
    private readonly clocks: Clocks,
    private readonly context: OpenContext,
  ) {
    const byChild = new Map<string, EdgeStream[]>();
    for (const stream of streams) byChild.set(stream.child, [...(byChild.get(stream.child) ?? []), stream]);
    for (const [child, claims] of byChild) {
      const [first, ...others] = claims.sort((a, b) => b.logUs.length - a.logUs.length);
      if (!child || !first.parent || this.pathUp(first.parent).includes(child)) {
        context.problem(
          `${first.topic}: the transform from "${child}" to "${first.parent}" closes a loop or lacks a name, and is not used.`,
        );
        continue;
      }
      this.add(edgeOf(first, clocks));
      const agrees = (other: EdgeStream): boolean =>
        other.parent === first.parent && !everChanges({ ...first, items: [...first.items, ...other.items] });
      const rivals = others.filter((other) => !agrees(other)).map(({ parent, topic }) => `${parent} (${topic})`);
      if (first.isLatched && everChanges(first)) rivals.push(`${first.parent} by an earlier value`);
      if (rivals.length === 0) continue;
      const claimed = `${first.parent} (${first.topic})`;
      this.conflicts.push({ frame: child, claims: [claimed, ...rivals] });
      context.problem(
        `The frame "${child}" is placed in ${claimed}, and also in ${rivals.join(" and ")}. Only the first is used.`,
      );
    }
  }

  get frames(): string[] {
    return [...new Set(this.edges.flatMap(({ source, target }) => [target, source]))];
  }

  add(edge: PoseEdge): void {
    this.edges.push(edge);
    this.parents.set(this.rootOf(edge.source), { frame: edge.target, moves: edge.kind === "dynamic" });
  }

  /** The frame and its ancestors. */
  pathUp(frame: string): string[] {
    const path = [frame];
    for (let parent = this.parents.get(frame); parent; parent = this.parents.get(parent.frame)) path.push(parent.frame);
    return path;
  }

  rootOf(frame: string): string {
    return this.pathUp(frame).at(-1) ?? frame;
  }

  /** The vehicle's frame by its usual names, else the highest one that the sensor is fixed to. */
  rigOf(sensorFrame: string): string {
    const related = this.frames.filter((frame) => this.rootOf(frame) === this.rootOf(sensorFrame));
    const path = this.pathUp(sensorFrame);
    const [named] = RIG_NAMES.flatMap((name) => [...path, ...related].filter((frame) => name.test(frame)));
    return named ?? path.find((frame) => this.parents.get(frame)?.moves ?? true) ?? sensorFrame;
  }

  /** Takes the path from a topic of poses where tf has none, and says which in a sentence. */
  addOdometry(streams: EdgeStream[], sensorFrame: string): string | undefined {
    const childOf = ({ child }: EdgeStream): string => child || this.rigOf(sensorFrame);
    const isLacking = (stream: EdgeStream): boolean =>
      stream.parent !== "" &&
      this.rootOf(stream.parent) !== this.rootOf(childOf(stream)) &&
      !this.pathUp(childOf(stream)).some((frame) => this.parents.get(frame)?.moves);
    const rank = (stream: EdgeStream): number =>
      2 * Number(this.rootOf(childOf(stream)) === this.rootOf(sensorFrame)) + Number(stream.child !== "");
    const usable = streams
      .filter((stream) => stream.logUs.length > 1 && isLacking(stream))
      .sort((a, b) => rank(b) - rank(a) || b.logUs.length - a.logUs.length);
    if (usable.length === 0) return undefined;
    const topic = this.context.choose({
      key: "odometry",
      label: "Path from",
      value: usable.find((stream) => !NOT_A_PATH.test(stream.topic))?.topic ?? "none",
      options: [...new Set(usable.map((stream) => stream.topic)), "none"],
      hint: "The transforms do not say how the rig moves, so a topic of poses does.",
    });
    const stream = usable.find((candidate) => candidate.topic === topic);
    if (!stream) return undefined;
    const child = childOf(stream);
    this.add(edgeOf(stream, this.clocks, child));
    return `${topic} places ${child} in ${stream.parent}${stream.child ? "" : `; it names no frame, so ${child} is assumed`}`;
  }
}
