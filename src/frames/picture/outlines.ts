import { outlineOf } from "../../geometry/cuboid";
import { fieldOfView } from "../../geometry/lenses/fieldOfView";
import { invert, type Pose, positionOf, relativeTo, transformPoint, type Vec3 } from "../../geometry/pose";
import { FIXED_SHARE, Projector } from "../../geometry/projector";
import { readoutOf } from "../../geometry/shutter";
import { type CuboidTable, type TrackedCuboid, trackAt } from "../../recording/cuboids";
import { originOf } from "../../recording/gaps";
import type { Outline } from "../../recording/model";
import { exposureOf, worldFromRig } from "../../recording/poses";
import { clockShiftUs, matchUs, middleUs } from "../../recording/sensors";
import { dimmed, type Rgb } from "../colours";
import { type CuboidFilter, cuboidsAtMoment, passes } from "../cuboids";
import { classColour } from "../objectClasses";
import { cameraById, rectifierFor, type Shot } from "./shot";
import { type MovingEdge, type Tracer, trace } from "./tracing";

/** Lines drawn on a picture. */
export interface Figure {
  /** x0, y0, x1, y1 of each piece, in shares of the picture's size, all inside it. */
  segments: Float32Array;
  colour: Rgb;
  text: string;
  /** For a cuboid: its place in the table's tracks, and whether it is of a source shown for comparison. */
  track?: number;
  dashed?: boolean;
  dotted?: boolean;
  score?: number;
}

type Traced = Omit<Figure, "segments"> & { segments: number[] };

/** Puts all segments in one buffer, since passing one between threads costs more than tracing a box. */
function packed(figures: Traced[]): Figure[] {
  const all = new Float32Array(figures.reduce((sum, { segments }) => sum + segments.length, 0));
  let end = 0;
  return figures.map((figure) => {
    all.set(figure.segments, end);
    end += figure.segments.length;
    return { ...figure, segments: all.subarray(end - figure.segments.length, end) };
  });
}

/** Whether any of a box may lie within an angle of the camera's axis. */
function mayShow({ worldFromBox, size }: TrackedCuboid, cameraFromWorld: Pose, widest: number): boolean {
  const [x, y, z] = transformPoint(cameraFromWorld, positionOf(worldFromBox));
  const reach = (Math.hypot(size[0], size[1], size[2]) / 2 + 1) / Math.hypot(x, y, z);
  return reach >= 1 || Math.atan2(Math.hypot(x, y), z) - Math.asin(reach) < widest;
}

/** A box's edges as they move from `halfUs` before a time to as long after it. */
function movingEdges(
  table: CuboidTable,
  box: TrackedCuboid,
  timeUs: number,
  halfUs: number,
  origin: Vec3,
): MovingEdge[] {
  const reachUs = table.tracks[box.track].periodUs + 2 * halfUs;
  const outlines: [Vec3, Vec3][][] = [];
  for (const atUs of halfUs > 0 ? [timeUs - halfUs, timeUs + halfUs] : [timeUs]) {
    const { worldFromBox, size } = (atUs !== timeUs && trackAt(table, box.track, atUs, reachUs)) || box;
    outlines.push(outlineOf({ worldFromBox: relativeTo(worldFromBox, origin), size }));
  }
  const [start, end = start] = outlines;
  const edges: MovingEdge[] = [];
  for (let at = 0; at < start.length; at++) edges.push([start[at][0], start[at][1], end[at][0], end[at][1]]);
  return edges;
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
  const exposure = exposureOf(recording, camera, shot.frame);
  if (!exposure) return [];
  const frame = camera.frames[shot.frame];
  const { lens, shutter, worldFromCameraAtStart: worldFromCamera } = exposure;
  const origin = positionOf(worldFromCamera);
  const { axis, lines, shareOf } = readoutOf(shutter, lens.width, lens.height);
  const fixedShare = shot.mode === "rolling-shutter" ? undefined : FIXED_SHARE[shot.mode];
  const tracer: Tracer = {
    projector: new Projector(exposure, shot.mode, origin),
    rectifier: rectifierFor(recording, shot),
    axis,
    lastLine: lines - 1,
    firstShare: fixedShare ?? shareOf(0),
    sharePerLine: fixedShare === undefined && lines > 1 ? shareOf(1) - shareOf(0) : 0,
    // A curve strays from its chord by the square of its length.
    coarseness: Math.sqrt(Math.min(8, Math.max(1, lens.width / shownWidth))),
  };

  // A shifted clock leaves the dataset's own pairing as it is, but objects have moved on by then.
  const timed = recording.hasClock && !recording.independentFrames;
  const timeUs = matchUs(frame) + (timed && frame.matchUs !== undefined ? clockShiftUs(frame) : 0);
  const halfUs = (frame.endUs - frame.startUs) / 2;
  const cameraFromWorld = invert(worldFromCamera);
  const widest = lens.rayOrigin ? Math.PI : fieldOfView(lens).maxAngle + 0.2;
  const figures: Traced[] = [];
  for (const box of filter.sources.length > 0 ? cuboidsAtMoment(recording, timeUs) : []) {
    if (!passes(filter, box) || !mayShow(box, cameraFromWorld, widest)) continue;
    figures.push({
      segments: trace(tracer, movingEdges(recording.cuboids, box, timeUs, halfUs, origin)),
      colour: originOf(recording, box) === "gap" ? dimmed(classColour(box.classId)) : classColour(box.classId),
      score: box.score,
      text: box.trackId,
      track: box.track,
      dashed: box.source !== filter.sources[0],
    });
  }
  const rig = rigAxes ? worldFromRig(recording, middleUs(frame)) : undefined;
  if (rig)
    figures.push(
      ...axisFigures(relativeTo(rig, origin), relativeTo(worldFromCamera, origin), fieldOfView(lens).vertical, tracer),
    );
  tracer.projector.dispose();
  return packed(figures.filter((figure) => figure.segments.length > 0));
}

/** The rig's origin is rarely in view, so its axes are drawn from a point in front of the camera. */
function axisFigures(rig: Pose, camera: Pose, view: number, tracer: Tracer): Traced[] {
  const lengthM = 50 * Math.min(0.35, view / 3);
  const from = transformPoint(camera, [0, 0.3 * lengthM, 50]);
  return AXES.map(([text, axis, colour]) => {
    const tip = transformPoint(rig, axis);
    const to = from.map((start, at) => start + lengthM * (tip[at] - rig[at * 4 + 3])) as Vec3;
    return { segments: trace(tracer, [[from, to, from, to]]), colour, text };
  });
}
