import { Ray, Vector3 } from "three";
import { cssColour, dimmed } from "../../frames/colours";
import { passes } from "../../frames/cuboids";
import { classColour, shortClassName } from "../../frames/objectClasses";
import { cornersOf, outlineOf } from "../../geometry/cuboid";
import { distanceBetween, positionOf, transformPoint, type Vec3 } from "../../geometry/pose";
import { observationsOf, type TrackedCuboid } from "../../recording/cuboids";
import { originOf } from "../../recording/gaps";
import { worldFromSubject } from "../../scene/framing";
import { type Annotation, disposeTree, type Hit, type Layer, type Pointer } from "../../scene/layer";
import { Lines, pathThrough } from "../../scene/lines";
import type { Viewer } from "../../scene/viewer";
import { INSPECTION, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { VERDICTS, type Verdict, verdictsAt } from "../review/verdicts";
import { CUBOIDS, cuboidFilter, cuboidName, shownCuboids } from "./settings";

const EDGE_REACH_PX = 4;
const CORNER_REACH_PX = 5;

/** An edge has `count` pieces, each a `share` of the way to the next. */
const BROKEN_LINES = { dashed: { share: 0.5, count: 4 }, dotted: { share: 0.25, count: 10 } };

function broken(segments: [Vec3, Vec3][], line: Verdict["line"]): [Vec3, Vec3][] {
  if (!line) return segments;
  const { share, count } = BROKEN_LINES[line];
  const pieces: [Vec3, Vec3][] = [];
  for (const [[x, y, z], to] of segments) {
    const at = (steps: number): Vec3 => {
      const along = steps / (count - 1 + share);
      return [x + along * (to[0] - x), y + along * (to[1] - y), z + along * (to[2] - z)];
    };
    for (let piece = 0; piece < count; piece++) pieces.push([at(piece), at(piece + share)]);
  }
  return pieces;
}

/** A miss is crossed out on its top, which shows from any distance. */
function crossOf(cuboid: TrackedCuboid): [Vec3, Vec3][] {
  const corners = cornersOf(cuboid);
  return [
    [corners[4], corners[7]],
    [corners[5], corners[6]],
  ];
}

type Look = Omit<Verdict, "name"> & { note?: string };

const ORIGIN_NOTES = { annotated: undefined, interpolated: "interpolated", gap: "not annotated" };

/** How each cuboid is drawn: by its verdict in a frame that is reviewed, else by its class, source and origin. */
function looksAt(moment: Moment): (cuboid: TrackedCuboid) => Look {
  const [main] = cuboidFilter(moment).sources;
  const verdictOf = verdictsAt(moment, moment.timeUs);
  // Seen from a camera's frames, every box is a little off its own time.
  const isAtSweep = moment.reference?.kind !== "camera";
  return (cuboid) => {
    const origin = originOf(moment.recording, cuboid);
    const isSingle = moment.recording.cuboids.tracks[cuboid.track].count === 1;
    const note = isSingle || (origin === "interpolated" && !isAtSweep) ? undefined : ORIGIN_NOTES[origin];
    if (verdictOf) return { ...verdictOf(cuboid.track), note };
    const colour = classColour(cuboid.classId);
    return { colour: note ? dimmed(colour) : colour, line: cuboid.source === main ? undefined : "dashed", note };
  };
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
  private looks: Look[] = [];

  constructor(private readonly viewer: Viewer) {}

  update(moment: Moment): void {
    this.cuboids = shownCuboids(moment);
    this.looks = this.cuboids.map(looksAt(moment));
    this.object.show(
      this.cuboids.map((cuboid, at) => {
        const { colour, line } = this.looks[at];
        const edges = broken(outlineOf(cuboid), line);
        return { segments: line === "dotted" ? [...edges, ...crossOf(cuboid)] : edges, colour };
      }),
    );
  }

  annotate(moment: Moment): Annotation[] {
    const { cuboids: table, independentFrames } = moment.recording;
    const selected = selectedTrack(moment.recording, moment.get(INSPECTION.track));
    const { hoveredTrack } = this.viewer.inspection.highlights.getState();
    const subject = worldFromSubject(moment);
    const annotations = this.cuboids.flatMap((cuboid, index): Annotation[] => {
      const look = this.looks[index];
      const marked = cuboid.track === selected || cuboid.track === hoveredTrack;
      const colour = marked ? "#fff" : cssColour(look.note ? classColour(cuboid.classId) : look.colour);
      const at = transformPoint(cuboid.worldFromBox, [0, 0, cuboid.size[2] / 2]);
      const name = marked && !look.word ? cuboidName(cuboid) : shortClassName(cuboid.classId);
      const note = look.note && (marked || look.note === ORIGIN_NOTES.gap) && `(${look.note})`;
      const text = [look.word, name, note].filter(Boolean).join(" ");
      // Mistakes are named first.
      const order = subject && distanceBetween(at, positionOf(subject)) / (look.word ? 1000 : 1);
      const label: Annotation = { kind: "text", at, text, colour, pinned: marked, order };
      if (marked) return [{ kind: "lines", segments: outlineOf(cuboid), colour }, label];
      return moment.get(CUBOIDS.labels) && look.colour !== VERDICTS.other.colour ? [label] : [];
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
