import { lowerBound, nearestIndex } from "../../geometry/search";
import type { Camera, LabelLayer, Mask, Outline, PointSensor, Recording } from "../../recording/model";
import { defaultPointSensor, matchUs, nearestFrame, pointSensorsOf } from "../../recording/sensors";
import type { Rgb } from "../colours";

/** What can be drawn on a camera, by the names that links and the command line use. */
export const OVERLAYS = ["lidar", "radar", "cloud", "cuboids", "mask", "labels"] as const;
export type Overlay = (typeof OVERLAYS)[number];

export const OVERLAY_DEFAULTS = {
  rangeCycleM: 50,
  maskOpacity: 0.3,
  maskTint: [255, 0, 200] as Rgb,
  labelOpacity: 0.5,
};

/** The sensors that an overlay can project. Without a lidar, `lidar` means the first source of points. */
export function projectable<S>(recording: Recording<S>, kind: PointSensor["kind"]): PointSensor<S>[] {
  const sensors = pointSensorsOf(recording).filter((sensor) => sensor.kind === kind && sensor.frames.length > 0);
  const standIn = kind === "lidar" && sensors.length === 0 ? defaultPointSensor(recording) : undefined;
  return standIn ? [standIn] : sensors;
}

/** The sweep that belongs on a camera frame; -1 where frames are unrelated scenes and this one has no sweep. */
export function sweepFor(
  recording: Outline,
  camera: Camera<unknown>,
  frame: number,
  sensor: PointSensor<unknown>,
): number {
  const timeUs = matchUs(camera.frames[frame]);
  const nearest = nearestFrame(sensor, timeUs);
  return recording.independentFrames && nearest >= 0 && matchUs(sensor.frames[nearest]) !== timeUs ? -1 : nearest;
}

/** A camera's static masks, then those of one frame. */
export function masksOf<S>(camera: Camera<S>, frame: number): Mask<S>[] {
  return [...camera.masks, ...(camera.frames[frame]?.masks ?? [])];
}

export function labelLayersOf<S>(recording: Recording<S>, cameraId: string): LabelLayer<S>[] {
  return recording.labels.filter((layer) => layer.cameraId === cameraId && layer.frames.length > 0);
}

/** The label nearest to a camera frame, and how far outside the frame's interval it lies: 0 is an exact match. */
export function labelFor(
  layer: LabelLayer<unknown>,
  camera: Camera<unknown>,
  frame: number,
): { index: number; offsetUs: number } {
  const { startUs, endUs } = camera.frames[frame];
  const timeAt = (at: number): number => layer.frames[at].timeUs;
  const lastByEnd = lowerBound(layer.frames.length, timeAt, endUs + 0.5) - 1;
  const index =
    lastByEnd >= 0 && timeAt(lastByEnd) >= startUs ? lastByEnd : nearestIndex(layer.frames.length, timeAt, endUs);
  const { timeUs } = layer.frames[index];
  return { index, offsetUs: timeUs >= startUs && timeUs <= endUs ? 0 : timeUs - endUs };
}
