import { loadRgba } from "../../../frames/stored";
import type { Sweep } from "../../../frames/sweep";
import type { Lens } from "../../../geometry/lenses/lens";
import { angleBetween, distanceBetween, positionOf, type Vec3 } from "../../../geometry/pose";
import { type Exposure, type Projection, Projector } from "../../../geometry/projector";
import type { Camera, PointSensor, Recording } from "../../../recording/model";
import { exposureOf } from "../../../recording/poses";
import { matchUs, middleUs, nearestFrame } from "../../../recording/sensors";
import { type CheckContext, whyNoTimeline } from "../checkContext";
import type { Break } from "../continuity";
import { exposureAfter } from "../corrections";
import { DEGREE, minus, sampled, spread } from "../numbers";
import { rayStarts } from "../rays";
import { type ContrastMap, contrastMap, greyOf } from "./imageMaps";
import { Fan, type Mark } from "./marks";

const VIEWS = 6;
const VIEWS_AT_REST = 2;
/** Beyond this, things that move have moved too far between the sweep and the image. */
const FURTHEST_SWEEP_US = 150_000;
const FEWEST_POINTS = 200;
const MOST_POINTS = 40_000;
/** The maps have about this many pixels to a degree, whatever the camera has. */
const MAP_PIXELS_PER_DEG = 10;
const DETAIL_DEG = 0.15;
const SURROUNDINGS_DEG = 2;

/** One image with the marks of the nearest sweep. */
export interface View {
  frame: number;
  atRest: boolean;
  origin: Vec3;
  marks: Mark[];
  map: ContrastMap;
  /** Map pixels to one of the lens, and to a degree. */
  scale: number;
  pixelsPerDeg: number;
}

function pixelsPerDegree(lens: Lens): number {
  const [left, right] = [-0.5, 0.5].map((step) => {
    const ray = new Float64Array(3);
    lens.unproject(lens.width / 2 + step, lens.height / 2, ray);
    return [...ray] as Vec3;
  });
  return DEGREE / distanceBetween(left, right);
}

function isAtRest(recording: Recording, camera: Camera, frame: number): boolean {
  if (whyNoTimeline(recording)) return false;
  const [before, after] = [-50_000, 50_000].map(
    (timeOffsetUs) =>
      exposureAfter(recording, camera, frame, { timeOffsetUs, rotationDeg: [0, 0, 0], shiftM: [0, 0, 0] })
        ?.worldFromCameraAtEnd,
  );
  return (
    !!before &&
    !!after &&
    distanceBetween(positionOf(before), positionOf(after)) < 0.02 &&
    angleBetween(before, after) < 0.05 * DEGREE
  );
}

/** Frames from all over the recording, with some at rest if there are any: those tell calibration from timing. */
function framesToView(recording: Recording, camera: Camera, lidar: PointSensor, breaks: Break[]): number[] {
  const usable = spread(camera.frames.length, 300).filter((index) => {
    const frame = camera.frames[index];
    const sweep = lidar.frames[nearestFrame(lidar, matchUs(frame))];
    const reachUs = whyNoTimeline(recording) ? 0 : FURTHEST_SWEEP_US;
    const broken = breaks.some(
      ({ startUs, endUs }) => startUs - 2 * reachUs < frame.endUs && frame.startUs < endUs + 2 * reachUs,
    );
    const apartUs = Math.min(Math.abs(middleUs(sweep) - middleUs(frame)), Math.abs(matchUs(sweep) - matchUs(frame)));
    return apartUs <= reachUs && !broken && exposureOf(recording, camera, index);
  });
  // The poses may not reach past the first and last frames, where a time shift would take them.
  const inner = usable.length >= 2 * VIEWS ? usable.slice(2, -2) : usable;
  const resting = new Set(inner.filter((frame) => isAtRest(recording, camera, frame)));
  const moving = sampled(
    inner.filter((frame) => !resting.has(frame)),
    VIEWS - Math.min(resting.size, VIEWS_AT_REST),
  );
  return [...moving, ...sampled([...resting], VIEWS - moving.length)];
}

/** At most one point to a cell of the image, where there are too many. */
function thinned({ count, indices, uvRange }: Projection, lens: Lens): Uint32Array {
  let kept = indices;
  for (let cell = Math.sqrt((lens.width * lens.height) / (8 * MOST_POINTS)); kept.length > MOST_POINTS; cell *= 1.3) {
    const columns = Math.ceil(lens.width / cell);
    const taken = new Uint8Array(columns * Math.ceil(lens.height / cell));
    const next: number[] = [];
    for (let at = 0; at < count; at++) {
      const place = Math.floor(uvRange[at * 3 + 1] / cell) * columns + Math.floor(uvRange[at * 3] / cell);
      if (!taken[place]) next.push(indices[at]);
      taken[place] = 1;
    }
    kept = Uint32Array.from(next);
  }
  return kept;
}

/** A cloud merged from several lidars has its origin at none of them, and is then better seen from the camera. */
function smoothestFan(sweep: Sweep, points: Uint32Array, starts: Float32Array, exposure: Exposure): Fan {
  const eye = minus(positionOf(exposure.worldFromCameraAtEnd), sweep.origin);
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

async function viewOf(
  context: CheckContext,
  camera: Camera,
  frame: number,
  lidar: PointSensor,
): Promise<View | undefined> {
  const { recording, signal } = context;
  const exposure = exposureOf(recording, camera, frame);
  const sweepFrame = nearestFrame(lidar, matchUs(camera.frames[frame]));
  const sweep = await context.sweep(lidar, sweepFrame);
  if (!exposure || !sweep) return undefined;
  const { lens } = exposure;
  const projection = new Projector(exposure, "rolling-shutter", sweep.origin).projectAll(sweep.positions);
  if (projection.count < FEWEST_POINTS) return undefined;
  const image = await context.tolerating(() => loadRgba(recording, camera.frames[frame].stored, undefined, signal));
  if (!image || Math.abs(image.height - (lens.height * image.width) / lens.width) > 1) return undefined;
  const imagePerDeg = (pixelsPerDegree(lens) * image.width) / lens.width;
  if (!Number.isFinite(imagePerDeg)) return undefined;
  await context.checkpoint();
  const shrink = Math.max(1, Math.round(imagePerDeg / MAP_PIXELS_PER_DEG));
  const pixelsPerDeg = imagePerDeg / shrink;
  const map = contrastMap(
    greyOf(image, shrink),
    Math.max(0.8, DETAIL_DEG * pixelsPerDeg),
    SURROUNDINGS_DEG * pixelsPerDeg,
  );
  await context.checkpoint();
  const fan = smoothestFan(sweep, thinned(projection, lens), rayStarts(recording, lidar, sweepFrame, sweep), exposure);
  const scale = image.width / lens.width / shrink;
  return {
    frame,
    atRest: isAtRest(recording, camera, frame),
    origin: sweep.origin,
    marks: fan.marks(),
    map,
    scale,
    pixelsPerDeg,
  };
}

/** Of several lidars, the one that puts the most points into the camera's middle frame. */
export async function lidarFor(context: CheckContext, camera: Camera, lidars: PointSensor[]): Promise<PointSensor> {
  const frame = camera.frames.length >> 1;
  const exposure = lidars.length > 1 ? exposureOf(context.recording, camera, frame) : undefined;
  const counts: number[] = [];
  for (const lidar of lidars) {
    const sweep = exposure && (await context.sweep(lidar, nearestFrame(lidar, matchUs(camera.frames[frame]))));
    counts.push(
      exposure && sweep ? new Projector(exposure, "mean", sweep.origin).projectAll(sweep.positions, 7).count : 0,
    );
  }
  return lidars[counts.indexOf(Math.max(...counts))];
}

export async function viewsOf(
  context: CheckContext,
  camera: Camera,
  lidar: PointSensor,
  breaks: Break[],
): Promise<View[]> {
  const frames = framesToView(context.recording, camera, lidar, breaks);
  const views: View[] = [];
  for (const [at, frame] of frames.entries()) {
    context.progress(`Comparing ${camera.id} with ${lidar.id}`, at / (frames.length + 1));
    const view = await viewOf(context, camera, frame, lidar);
    if (view) views.push(view);
  }
  return views;
}
