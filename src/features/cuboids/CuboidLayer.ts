import { Ray, Vector3 } from "three";
import { cssColour } from "../../frames/colours";
import { passes } from "../../frames/cuboids";
import { classColour, shortClassName } from "../../frames/objectClasses";
import { cornersOf, outlineOf } from "../../geometry/cuboid";
import { distanceBetween, positionOf, transformPoint, type Vec3 } from "../../geometry/pose";
import { observationsOf, type TrackedCuboid } from "../../recording/cuboids";
import { worldFromSubject } from "../../scene/framing";
import { type Annotation, disposeTree, type Hit, type Layer, type Pointer } from "../../scene/layer";
import { Lines, pathThrough } from "../../scene/lines";
import type { Viewer } from "../../scene/viewer";
import { INSPECTION, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { CUBOIDS, cuboidFilter, cuboidName, shownCuboids } from "./settings";

const EDGE_REACH_PX = 4;
const CORNER_REACH_PX = 5;

function dashed(segments: [Vec3, Vec3][]): [Vec3, Vec3][] {
  return segments.flatMap(([from, to]) => {
    const at = (share: number): Vec3 => from.map((part, axis) => part + share * (to[axis] - part)) as Vec3;
    return [0, 2, 4, 6].map((dash): [Vec3, Vec3] => [at(dash / 7), at((dash + 1) / 7)]);
  });
}

/** Whether a ray passes through a box: the stretches of it between each pair of faces must overlap. */
function pierces({ worldFromBox: m, size }: TrackedCuboid, { origin, direction }: Pointer): boolean {
  let [enter, leave] = [0, Number.POSITIVE_INFINITY];
  for (let axis = 0; axis < 3; axis++) {
    const from = origin.reduce((sum, part, row) => sum + m[row * 4 + axis] * (part - m[row * 4 + 3]), 0);
    const along = direction.reduce((sum, part, row) => sum + m[row * 4 + axis] * part, 0);
    const ends = [(-size[axis] / 2 - from) / along, (size[axis] / 2 - from) / along];
    enter = Math.max(enter, Math.min(...ends));
    leave = Math.min(leave, Math.max(...ends));
  }
  return enter > 0 && enter <= leave;
}

/** Wireframes coloured by class. A second source, for comparison, is dashed. */
export class CuboidLayer implements Layer {
  readonly object = new Lines();
  private cuboids: TrackedCuboid[] = [];

  constructor(private readonly viewer: Viewer) {}

  update(moment: Moment): void {
    const [main] = cuboidFilter(moment).sources;
    this.cuboids = shownCuboids(moment);
    this.object.show(
      this.cuboids.map((cuboid) => ({
        segments: cuboid.source === main ? outlineOf(cuboid) : dashed(outlineOf(cuboid)),
        colour: classColour(cuboid.classId),
      })),
    );
  }

  annotate(moment: Moment): Annotation[] {
    const { cuboids: table, independentFrames } = moment.recording;
    const selected = selectedTrack(moment.recording, moment.get(INSPECTION.track));
    const { hoveredTrack } = this.viewer.inspection.highlights.getState();
    const subject = worldFromSubject(moment);
    const annotations = this.cuboids.flatMap((cuboid): Annotation[] => {
      const marked = cuboid.track === selected || cuboid.track === hoveredTrack;
      const colour = marked ? "#fff" : cssColour(classColour(cuboid.classId));
      const at = transformPoint(cuboid.worldFromBox, [0, 0, cuboid.size[2] / 2]);
      const text = marked ? cuboidName(cuboid) : shortClassName(cuboid.classId);
      const order = subject && distanceBetween(at, positionOf(subject));
      const label: Annotation = { kind: "text", at, text, colour, pinned: marked, order };
      if (marked) return [{ kind: "lines", segments: outlineOf(cuboid), colour }, label];
      return moment.get(CUBOIDS.labels) ? [label] : [];
    });
    if (selected === undefined || independentFrames || !moment.get(CUBOIDS.enabled)) return annotations;
    const trail = observationsOf(table, selected);
    if (!trail.some((seen) => passes(cuboidFilter(moment), seen))) return annotations;
    const colour = cssColour(classColour(trail[0].classId));
    return [
      { kind: "lines", segments: pathThrough(trail.map((seen) => positionOf(seen.worldFromBox))), colour },
      ...annotations,
    ];
  }

  /** An edge beats the points around it; the inside of a box counts only where there is no point. */
  pick(pointer: Pointer): Hit | undefined {
    if (pointer.measuring) return this.pickCorner(pointer);
    const ray = new Ray(new Vector3(...pointer.origin), new Vector3(...pointer.direction));
    const nearest = new Vector3();
    const pixelsTo = ([from, to]: [Vec3, Vec3]): number => {
      ray.distanceSqToSegment(new Vector3(...from), new Vector3(...to), undefined, nearest);
      const { x, y, z } = nearest.applyMatrix4(pointer.clipFromWorld);
      return Math.abs(z) > 1
        ? Number.POSITIVE_INFINITY
        : Math.hypot(((1 + x) * pointer.width) / 2 - pointer.x, ((1 - y) * pointer.height) / 2 - pointer.y);
    };
    const hits = this.cuboids.flatMap((cuboid): Hit[] => {
      const position = positionOf(cuboid.worldFromBox);
      const pixels = Math.min(...outlineOf(cuboid).map(pixelsTo));
      const inside = pixels > EDGE_REACH_PX && pierces(cuboid, pointer);
      const rank = inside ? 100 + ray.origin.distanceTo(new Vector3(...position)) : pixels - 2;
      return inside || pixels <= EDGE_REACH_PX ? [{ rank, position, target: { track: cuboid.track } }] : [];
    });
    return hits.sort((a, b) => a.rank - b.rank)[0];
  }

  dispose(): void {
    disposeTree(this.object);
  }

  /** A corner beats the points around it. Of two that cover each other, the nearer wins. */
  private pickCorner({ clipFromWorld, x, y, width, height }: Pointer): Hit | undefined {
    const hits = this.cuboids.flatMap(cornersOf).flatMap((place): Hit[] => {
      const seen = new Vector3(...place).applyMatrix4(clipFromWorld);
      const pixels = Math.hypot(((1 + seen.x) * width) / 2 - x, ((1 - seen.y) * height) / 2 - y);
      const rank = Math.round(pixels) - CORNER_REACH_PX - 2 + seen.z;
      return pixels <= CORNER_REACH_PX && Math.abs(seen.z) <= 1 ? [{ rank, position: place, target: { place } }] : [];
    });
    return hits.sort((a, b) => a.rank - b.rank)[0];
  }
}
