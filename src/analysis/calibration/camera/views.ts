import { loadRgba } from "../../../frames/stored";
import type { Sweep } from "../../../frames/sweep";
import { lensOf } from "../../../geometry/lenses";
import type { Lens } from "../../../geometry/lenses/lens";
import { angleBetween, distanceBetween, positionOf, type Vec3 } from "../../../geometry/pose";
import type { Camera, PointSensor, Recording } from "../../../recording/model";
import { matchUs, middleUs, nearestFrame } from "../../../recording/sensors";
import { type CheckContext, whyNoTimeline } from "../../health/checkContext";
import type { Break } from "../../health/continuity";
import { DEGREE, highest, norm, quantile, sampled, spread } from "../../health/numbers";
import { rayStarts } from "../../health/rays";
import { noChange } from "../result";
import { velocityBetween } from "../timing";
import { greyOf, type Plane } from "./imageMaps";
import { Fan, type Mark } from "./marks";
import { type CameraPath, pathOf, poseAt, projectorOf } from "./path";

/** Beyond this, things that move have moved too far between the sweep and the image. */
const FURTHEST_SWEEP_US = 150_000;
const FEWEST_POINTS = 200;
const MOST_POINTS = 40_000;
/** Points this far outside the image may belong inside it. */
const MARGIN_DEG = 4;
/** No lidar places anything more finely than images with this many pixels to a degree show it. */
export const FINEST_PIXELS_PER_DEG = 14;
/** Bounds the time and the memory that a wide, sharp camera takes. */
export const MOST_PIXELS = 2.5e6;

/** One image with the marks of the nearest sweep. Plain data. */
export interface View {
  frame: number;
  atRest: boolean;
  /** The marks and the path are relative to this place in the world. */
  origin: Vec3;
  path: CameraPath;
  marks: Mark[];
  grey: Plane;
  /** Pixels of `grey` to one of the lens, and to a degree. */
  scale: number;
  pixelsPerDeg: number;
}

export function pixelsPerDegree(lens: Lens): number {
  const [left, right] = [-0.5, 0.5].map((step) => {
    const ray = new Float64Array(3);
    lens.unproject(lens.width / 2 + step, lens.height / 2, ray);
    return [...ray] as Vec3;
  });
  return DEGREE / distanceBetween(left, right);
}

function isAtRest(path: CameraPath): boolean {
  const [before, after] = [poseAt(path, -50), poseAt(path, 50)];
  return (
    path.poses.length > 1 &&
    distanceBetween(positionOf(before), positionOf(after)) < 0.02 &&
    angleBetween(before, after) < 0.05 * DEGREE
  );
}

/** The camera's velocity in each view that is taken in motion. */
export function velocitiesOf(views: View[]): Vec3[] {
  const moving = views.filter(({ atRest, path }) => !atRest && path.poses.length > 1);
  return moving.map(({ path }) => velocityBetween(poseAt(path, -5), poseAt(path, 5), 10));
}

/** The angle between the lidar's scan lines, over the root of the number of views: what it can resolve with them. */
export function grainDegOf(views: View[]): number {
  const gaps = views[0].marks.flatMap(({ position, beyond }) =>
    beyond ? (2 * distanceBetween(position, beyond)) / norm(position) : [],
  );
  return (quantile(gaps, 0.9) || 0) / DEGREE / Math.sqrt(views.length);
}

export function sweepFrameFor(camera: Camera, frame: number, lidar: PointSensor): number {
  return nearestFrame(lidar, matchUs(camera.frames[frame]));
}

/** Frames from all over the recording, with some at rest if there are any: those tell calibration from timing. */
function framesToView(
  recording: Recording,
  camera: Camera,
  lidar: PointSensor,
  breaks: Break[],
  most: number,
): number[] {
  const reachUs = whyNoTimeline(recording) ? 0 : FURTHEST_SWEEP_US;
  const usable = spread(camera.frames.length, 100).flatMap((index) => {
    const frame = camera.frames[index];
    const sweep = lidar.frames[sweepFrameFor(camera, index, lidar)];
    const broken = breaks.some(
      ({ startUs, endUs }) => startUs - 2 * reachUs < frame.endUs && frame.startUs < endUs + 2 * reachUs,
    );
    const apartUs = Math.min(Math.abs(middleUs(sweep) - middleUs(frame)), Math.abs(matchUs(sweep) - matchUs(frame)));
    const path = apartUs <= reachUs && !broken && pathOf(recording, camera, index, [0, 0, 0]);
    return path ? [{ index, atRest: isAtRest(path) }] : [];
  });
  // The poses may not reach past the first and last frames, where a time shift would take them.
  const inner = usable.length >= most + 4 ? usable.slice(1, -1) : usable;
  const resting = inner.filter(({ atRest }) => atRest);
  const moving = sampled(
    inner.filter(({ atRest }) => !atRest),
    most - Math.min(resting.length, 2),
  );
  return [...moving, ...sampled(resting, most - moving.length)].map(({ index }) => index).sort((a, b) => a - b);
}

/** The points that a camera may see, given that it may be turned. */
function pointsNear(path: CameraPath, sweep: Sweep): Uint32Array {
  const seen = new Uint8Array(sweep.count);
  for (const pitch of [-MARGIN_DEG, MARGIN_DEG]) {
    for (const yaw of [-MARGIN_DEG, MARGIN_DEG]) {
      const trial = Float64Array.of(pitch, yaw, 0, 0, 0, 0, 0);
      const { count, indices } = projectorOf({ ...path, shutter: "global" }, trial).projectAll(sweep.positions);
      for (let at = 0; at < count; at++) seen[indices[at]] = 1;
    }
  }
  return new Uint32Array(sweep.count).map((_, point) => point).filter((point) => seen[point]);
}

/** At most one point to a small cell of directions, where there are too many. */
function thinned(points: Uint32Array, { positions }: Sweep, eye: Vec3): Uint32Array {
  let kept = points;
  for (let cells = 1 / (0.1 * DEGREE); kept.length > MOST_POINTS; cells /= 1.4) {
    const taken = new Set<number>();
    kept = points.filter((point) => {
      const x = positions[point * 3] - eye[0];
      const y = positions[point * 3 + 1] - eye[1];
      const z = positions[point * 3 + 2] - eye[2];
      const scale = cells / Math.sqrt(x * x + y * y + z * z);
      const cell = (Math.round(x * scale) * 1200 + Math.round(y * scale)) * 1200 + Math.round(z * scale);
      return taken.size < taken.add(cell).size;
    });
  }
  return kept;
}

/** A cloud merged from several lidars has its origin at none of them, and is then better seen from the camera. */
function smoothestFan(sweep: Sweep, points: Uint32Array, starts: Float32Array, eye: Vec3): Fan {
  const fromLidar = new Fan(sweep, points, starts);
  const roughness = fromLidar.roughness();
  if (roughness < 0.05) return fromLidar;
  const fromCamera = new Fan(
    sweep,
    points,
    starts.map((_, at) => eye[at % 3]),
  );
  return fromCamera.roughness() < 0.8 * roughness ? fromCamera : fromLidar;
}

/** Undefined where the frame has no pose, no image of the calibrated shape, or no points in view. */
export async function viewOf(
  context: CheckContext,
  camera: Camera,
  frame: number,
  lidar: PointSensor,
): Promise<View | undefined> {
  const { recording, signal } = context;
  const sweepFrame = sweepFrameFor(camera, frame, lidar);
  const sweep = await context.sweep(lidar, sweepFrame);
  const path = sweep && pathOf(recording, camera, frame, sweep.origin);
  if (!sweep || !path) return undefined;
  const points = pointsNear(path, sweep);
  if (points.length < FEWEST_POINTS) return undefined;
  const lens = lensOf(path.lens);
  const image = await context.tolerating(() => loadRgba(recording, camera.frames[frame].stored, undefined, signal));
  if (!image || Math.abs(image.height - (lens.height * image.width) / lens.width) > 1) return undefined;
  const imagePerDeg = (pixelsPerDegree(lens) * image.width) / lens.width;
  if (!Number.isFinite(imagePerDeg)) return undefined;
  await context.checkpoint();
  const shrink = Math.max(
    Math.ceil(Math.sqrt((image.width * image.height) / MOST_PIXELS)),
    Math.floor(imagePerDeg / FINEST_PIXELS_PER_DEG),
  );
  const eye = positionOf(poseAt(path, 0));
  const fan = smoothestFan(sweep, thinned(points, sweep, eye), rayStarts(recording, lidar, sweepFrame, sweep), eye);
  return {
    frame,
    atRest: isAtRest(path),
    origin: sweep.origin,
    path,
    marks: fan.marks(),
    grey: greyOf(image, shrink),
    scale: image.width / lens.width / shrink,
    pixelsPerDeg: imagePerDeg / shrink,
  };
}

/** Of several lidars, the one that puts the most points into the camera's middle frame. */
export async function lidarFor(context: CheckContext, camera: Camera, lidars: PointSensor[]): Promise<PointSensor> {
  if (lidars.length === 1) return lidars[0];
  const frame = camera.frames.length >> 1;
  const counts = new Map<PointSensor, number>();
  for (const lidar of lidars) {
    const sweep = await context.sweep(lidar, sweepFrameFor(camera, frame, lidar));
    const path = sweep && pathOf(context.recording, camera, frame, sweep.origin);
    if (sweep && path) counts.set(lidar, projectorOf(path, noChange()).projectAll(sweep.positions, 7).count);
  }
  return highest(lidars, (lidar) => counts.get(lidar) ?? 0);
}

export async function viewsOf(
  context: CheckContext,
  camera: Camera,
  lidar: PointSensor,
  breaks: Break[],
  most: number,
): Promise<View[]> {
  const frames = framesToView(context.recording, camera, lidar, breaks, most);
  const views: View[] = [];
  for (const [at, frame] of frames.entries()) {
    context.progress(`Comparing ${camera.id} with ${lidar.id}`, (0.5 * at) / frames.length);
    const view = await viewOf(context, camera, frame, lidar);
    if (view) views.push(view);
  }
  return views;
}
