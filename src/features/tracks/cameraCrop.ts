import type { Engine } from "../../engine/engine";
import { type Shot, shotProjector } from "../../frames/picture/shot";
import { positionOf, rotateVector, type Vec3 } from "../../geometry/pose";
import { type TrackedCuboid, trackAt } from "../../recording/cuboids";
import type { Camera } from "../../recording/model";
import { exposureOf } from "../../recording/poses";
import { camerasOf, matchUs } from "../../recording/sensors";
import type { Moment } from "../../state/moment";
import { CAMERA_OVERLAYS } from "../cameras/settings";
import { cuboidFilter } from "../cuboids/settings";

export interface Sighting {
  shot: Shot;
  /** How many of the box's 27 corners and middles are in the picture. */
  seen: number;
  /** Around those, and of the whole picture, in pixels. */
  bounds: { left: number; top: number; width: number; height: number };
  image: { width: number; height: number };
}

const FURTHEST_IN_TIME_US = 150_000;
const LEAST_CROP_PX = 60;

function sightingOf(moment: Moment, camera: Camera<unknown>, cuboid: TrackedCuboid): Sighting | [] {
  const { recording } = moment;
  const frame = moment.frameOf(camera);
  if (!camera.frames[frame] || !exposureOf(recording, camera, frame)) return [];
  const timeUs = matchUs(camera.frames[frame]);
  if (Math.abs(timeUs - moment.timeUs) > FURTHEST_IN_TIME_US) return [];
  const { worldFromBox, size } = trackAt(recording.cuboids, cuboid.track, timeUs, FURTHEST_IN_TIME_US) ?? cuboid;
  const shot = { cameraId: camera.id, frame, rectified: false, mode: moment.get(CAMERA_OVERLAYS.mode) };
  const projector = shotProjector(recording, shot, positionOf(worldFromBox));
  const [us, vs]: number[][] = [[], []];
  for (let cell = 0; cell < 27; cell++) {
    const place = size.map((extent, axis) => (extent * ((Math.floor(cell / 3 ** axis) % 3) - 1)) / 2) as Vec3;
    if (!projector.project(...rotateVector(worldFromBox, place)) || !projector.inImage()) continue;
    us.push(projector.result[0]);
    vs.push(projector.result[1]);
  }
  if (us.length === 0) return [];
  const [left, top] = [Math.min(...us), Math.min(...vs)];
  const bounds = { left, top, width: Math.max(...us) - left, height: Math.max(...vs) - top };
  return { shot, seen: us.length, bounds, image: projector.lens };
}

/** The camera that has most of a box in its picture and, of those, shows it largest. */
export function bestSighting(moment: Moment, cuboid: TrackedCuboid): Sighting | undefined {
  const area = ({ bounds }: Sighting): number => bounds.width * bounds.height;
  return camerasOf(moment.recording)
    .flatMap((camera) => sightingOf(moment, camera, cuboid))
    .sort((a, b) => b.seen - a.seen || area(b) - area(a))[0];
}

/** Paints the picture around a box, with the outline that the camera's tile draws. False where the image is unreadable. */
export async function paintCrop(
  context: CanvasRenderingContext2D,
  engine: Engine,
  moment: Moment,
  { track, source }: TrackedCuboid,
  { shot, bounds, image }: Sighting,
  signal: AbortSignal,
): Promise<boolean> {
  const { width, height } = context.canvas;
  const scale = Math.min(width / bounds.width / 1.35, height / bounds.height / 1.35, height / LEAST_CROP_PX);
  const filter = { ...cuboidFilter(moment), sources: [source], hiddenClasses: [] };
  const figures = await engine.ask({ kind: "figures", shot, filter, rigAxes: false, shownWidth: image.width });
  const segments = [...(figures?.find((figure) => figure.track === track)?.segments ?? [])];
  const picture = { cameraId: shot.cameraId, frame: shot.frame, rectified: false };
  const loaded = await engine.ask({ kind: "image", picture, minWidth: image.width });
  signal.throwIfAborted();
  context.clearRect(0, 0, width, height);
  if (!loaded) return false;
  const [left, top] = [
    width / 2 - (bounds.left + bounds.width / 2) * scale,
    height / 2 - (bounds.top + bounds.height / 2) * scale,
  ];
  const [across, down] = [image.width * scale, image.height * scale];
  context.drawImage(loaded.bitmap, left, top, across, down);
  context.beginPath();
  for (let at = 0; at < segments.length; at += 4) {
    context.moveTo(left + segments[at] * across, top + segments[at + 1] * down);
    context.lineTo(left + segments[at + 2] * across, top + segments[at + 3] * down);
  }
  Object.assign(context, { strokeStyle: "#fff", lineWidth: width / 200 }).stroke();
  return true;
}
