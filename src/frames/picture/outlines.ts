import { outlineOf } from "../../geometry/cuboid";
import { fieldOfView } from "../../geometry/lenses/fieldOfView";
import {
  distanceBetween,
  invert,
  type Pose,
  positionOf,
  relativeTo,
  transformPoint,
  type Vec3,
} from "../../geometry/pose";
import { Projector } from "../../geometry/projector";
import { readoutOf } from "../../geometry/shutter";
import { type TrackedCuboid, trackAt } from "../../recording/cuboids";
import type { Outline } from "../../recording/model";
import { exposureOf, worldFromRig } from "../../recording/poses";
import { matchUs, middleUs } from "../../recording/sensors";
import { classColour, type Rgb } from "../colours";
import { type CuboidFilter, cuboidsAtMoment, passes } from "../cuboids";
import { cameraById, rectifierFor, type Shot } from "./shot";

/** Lines drawn on a picture. */
export interface Figure {
  /** x0, y0, x1, y1 of each piece, in shares of the picture's size, all inside it. */
  segments: Float32Array;
  colour: Rgb;
  text: string;
  /** For a cuboid: its place in the table's tracks, and whether it is of a source shown for comparison. */
  track?: number;
  dashed?: boolean;
}

/** An edge whose ends move during the exposure: from and to at its start, then at its end. Relative to the camera. */
type MovingEdge = [Vec3, Vec3, Vec3, Vec3];
type Sample = { share: number; direction: Vec3; pixel?: [number, number] };

/** No straight piece spans more of the view than this chord (3 degrees), so none can skip over the picture. */
const LONGEST_CHORD = 0.05;
const TOLERANCE_PX = 0.2;
/** No lens bends a piece this short, in pixels, by as much as the tolerance. */
const STRAIGHT_PX = 24;
const DEEPEST = 14;

function mix(a: Vec3, b: Vec3, share: number): Vec3 {
  return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])];
}

/** Appends the part of a segment that lies inside the unit square. */
function appendClipped(segments: number[], [x0, y0]: [number, number], [x1, y1]: [number, number]): void {
  if (Math.min(x0, y0, x1, y1) >= 0 && Math.max(x0, y0, x1, y1) <= 1) {
    segments.push(x0, y0, x1, y1);
    return;
  }
  let enter = 0;
  let leave = 1;
  for (const [from, span] of [
    [x0, x1 - x0],
    [y0, y1 - y0],
  ]) {
    if (span === 0 && (from < 0 || from > 1)) return;
    if (span === 0) continue;
    enter = Math.max(enter, Math.min(-from / span, (1 - from) / span));
    leave = Math.min(leave, Math.max(-from / span, (1 - from) / span));
  }
  if (enter < leave)
    segments.push(x0 + enter * (x1 - x0), y0 + enter * (y1 - y0), x0 + leave * (x1 - x0), y0 + leave * (y1 - y0));
}

/** Follows straight edges through a lens, cutting them finer where they bend and where they leave its view. */
function tracer(
  recording: Outline,
  shot: Shot,
  projector: Projector,
  shareAt: (pixel: Float64Array) => number,
  coarseness: number,
): (edges: MovingEdge[]) => Float32Array {
  const { result, lens } = projector;
  const rectifier = rectifierFor(recording, shot);
  const sample = ([from, to, fromAtEnd, toAtEnd]: MovingEdge, share: number): Sample => {
    const [start, end] = [mix(from, to, share), mix(fromAtEnd, toAtEnd, share)];
    const point = mix(start, end, 0.5);
    const length = distanceBetween(point, [0, 0, 0]) || 1;
    const direction: Vec3 = [point[0] / length, point[1] / length, point[2] / length];
    // A moving box is also seen line by line: take each point at the time of the line that it lands on.
    let seen = projector.project(point[0], point[1], point[2]);
    if (seen && distanceBetween(start, end) > 1e-6 * length) {
      const [x, y, z] = mix(start, end, shareAt(result));
      seen = projector.project(x, y, z);
    }
    if (seen && rectifier) seen = rectifier.forward(result);
    return { share, direction, pixel: seen ? [result[0] / lens.width, result[1] / lens.height] : undefined };
  };
  return (edges) => {
    const segments: number[] = [];
    const follow = (edge: MovingEdge, a: Sample, b: Sample, depth: number): void => {
      const chord = distanceBetween(a.direction, b.direction);
      if (!a.pixel && !b.pixel && (chord < LONGEST_CHORD || depth >= DEEPEST)) return;
      const spanPx =
        a.pixel &&
        b.pixel &&
        Math.abs(b.pixel[0] - a.pixel[0]) * lens.width + Math.abs(b.pixel[1] - a.pixel[1]) * lens.height;
      if (a.pixel && b.pixel && Number(spanPx) < STRAIGHT_PX * coarseness && chord < (LONGEST_CHORD * coarseness) / 2) {
        appendClipped(segments, a.pixel, b.pixel);
        return;
      }
      const middle = sample(edge, (a.share + b.share) / 2);
      if (a.pixel && b.pixel && middle.pixel && chord < LONGEST_CHORD * coarseness) {
        const [dx, dy] = [(b.pixel[0] - a.pixel[0]) * lens.width, (b.pixel[1] - a.pixel[1]) * lens.height];
        const aside = Math.abs(
          dx * (middle.pixel[1] - a.pixel[1]) * lens.height - dy * (middle.pixel[0] - a.pixel[0]) * lens.width,
        );
        const outside = chord < LONGEST_CHORD && middle.pixel.some((share) => Math.abs(share - 0.5) > 1);
        // The width test keeps a panorama's seam from being drawn as a line across it.
        if (
          (aside <= TOLERANCE_PX * coarseness ** 2 * Math.hypot(dx, dy) && Math.abs(dx) < lens.width / 2) ||
          outside ||
          chord < 1e-9
        ) {
          appendClipped(segments, a.pixel, b.pixel);
          return;
        }
      }
      if (depth >= DEEPEST) return;
      follow(edge, a, middle, depth + 1);
      follow(edge, middle, b, depth + 1);
    };
    // Three edges meet in each corner of a box.
    const corners = new Map<Vec3, Sample>();
    const endOf = (edge: MovingEdge, share: 0 | 1): Sample => {
      const { direction, pixel } = corners.get(edge[share]) ?? sample(edge, share);
      const end = { share, direction, pixel };
      corners.set(edge[share], end);
      return end;
    };
    for (const edge of edges) follow(edge, endOf(edge, 0), endOf(edge, 1), 0);
    return Float32Array.from(segments);
  };
}

// biome-ignore format: a table
const AXES: [string, Vec3, Rgb][] = [["x", [1, 0, 0], [255, 80, 80]], ["y", [0, 1, 0], [80, 230, 80]], ["z", [0, 0, 1], [90, 150, 255]]];

/**
 * Cuboids, and on request the rig's axes, as a camera saw them during its exposure. Edges follow their curves to a
 * fraction of a pixel: a stored one or, where the picture is shown smaller, one of `shownWidth`.
 */
export function figuresInShot(
  recording: Outline,
  shot: Shot,
  filter: CuboidFilter,
  rigAxes = false,
  shownWidth = Number.POSITIVE_INFINITY,
): Figure[] {
  const camera = cameraById(recording, shot.cameraId);
  const exposure = exposureOf(recording, camera, shot.frame, shot.adjustment);
  if (!exposure) return [];
  const frame = camera.frames[shot.frame];
  const { lens, shutter, worldFromCameraAtStart: worldFromCamera } = exposure;
  const origin = positionOf(worldFromCamera);
  const readout = readoutOf(shutter, lens.width, lens.height);
  const shareAt = (pixel: Float64Array): number =>
    shot.mode === "rolling-shutter"
      ? readout.shareOf(Math.min(readout.lines - 1, Math.max(0, Math.floor(pixel[readout.axis]))))
      : { start: 0, mean: 0.5, end: 1 }[shot.mode];
  // A curve strays from its chord by the square of its length.
  const coarseness = Math.sqrt(Math.min(8, Math.max(1, lens.width / shownWidth)));
  const trace = tracer(recording, shot, new Projector(exposure, shot.mode, origin), shareAt, coarseness);

  const offsetUs = recording.hasClock && !recording.independentFrames ? (shot.adjustment?.timeOffsetUs ?? 0) : 0;
  const timeUs = matchUs(frame) + offsetUs;
  const halfUs = (shot.adjustment?.readoutUs ?? frame.endUs - frame.startUs) / 2;
  const cameraFromWorld = invert(worldFromCamera);
  const widest = lens.rayOrigin ? Math.PI : fieldOfView(lens).maxAngle + 0.2;
  const mayShow = (box: TrackedCuboid): boolean => {
    const [x, y, z] = transformPoint(cameraFromWorld, positionOf(box.worldFromBox));
    const reach = (Math.hypot(...box.size) / 2 + 1) / Math.hypot(x, y, z);
    return reach >= 1 || Math.atan2(Math.hypot(x, y), z) - Math.asin(reach) < widest;
  };
  const edgesAt = (box: TrackedCuboid, atUs: number): [Vec3, Vec3][] => {
    const { worldFromBox, size } =
      (atUs !== timeUs &&
        trackAt(recording.cuboids, box.track, atUs, recording.cuboids.tracks[box.track].periodUs + 2 * halfUs)) ||
      box;
    return outlineOf({ worldFromBox: relativeTo(worldFromBox, origin), size });
  };
  const figures = (filter.sources.length > 0 ? cuboidsAtMoment(recording, timeUs) : [])
    .filter((box) => passes(filter, box) && mayShow(box))
    .map((box): Figure => {
      const start = edgesAt(box, timeUs - halfUs);
      const end = halfUs > 0 ? edgesAt(box, timeUs + halfUs) : start;
      return {
        segments: trace(start.map((edge, at): MovingEdge => [edge[0], edge[1], end[at][0], end[at][1]])),
        colour: classColour(recording.cuboids.classes, box.classId),
        text: box.trackId,
        track: box.track,
        dashed: box.source !== filter.sources[0],
      };
    });
  const rig = rigAxes ? worldFromRig(recording, middleUs(frame)) : undefined;
  if (rig)
    figures.push(
      ...axisFigures(relativeTo(rig, origin), relativeTo(worldFromCamera, origin), fieldOfView(lens).vertical, trace),
    );
  return figures.filter((figure) => figure.segments.length > 0);
}

/** The rig's origin is rarely in view, so its axes are drawn from a point in front of the camera. */
function axisFigures(rig: Pose, camera: Pose, view: number, trace: (edges: MovingEdge[]) => Float32Array): Figure[] {
  const lengthM = 50 * Math.min(0.35, view / 3);
  const from = transformPoint(camera, [0, 0.3 * lengthM, 50]);
  return AXES.map(([text, axis, colour]) => {
    const tip = transformPoint(rig, axis);
    const to = from.map((start, at) => start + lengthM * (tip[at] - rig[at * 4 + 3])) as Vec3;
    return { segments: trace([[from, to, from, to]]), colour, text };
  });
}
