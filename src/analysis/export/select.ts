import { sweepFor } from "../../frames/picture/overlays";
import { InputError } from "../../io/errors";
import type { Camera, LabelLayer, PointSensor, Recording, Sensor } from "../../recording/model";
import { camerasOf, clockOf, defaultPointSensor, defaultReference, pointSensorsOf } from "../../recording/sensors";
import type { FrameRange } from "./request";

const MOST_LISTED = 20;

/** The item with an id, or an error that lists the ids there are. */
export function chooseById<T extends { id: string }>(noun: string, items: readonly T[], id: string): T {
  const found = items.find((item) => item.id === id);
  if (found) return found;
  const ids = items.slice(0, MOST_LISTED).map((item) => item.id);
  if (items.length > MOST_LISTED) ids.push("...");
  throw new Error(`There is no ${noun} "${id}". The recording has ${ids.length > 0 ? ids.join(", ") : "none"}.`);
}

/** A sensor that frames are counted by. In a recording without any frames, that is its clock. */
export function chooseReference(recording: Recording, id: string): Sensor<unknown> {
  const clock = defaultReference(recording) ? undefined : clockOf(recording);
  return clock?.id === id ? clock : chooseById("sensor", recording.sensors, id);
}

export function chooseCamera(recording: Recording, id: string): Camera {
  return chooseById("camera", camerasOf(recording), id);
}

export function choosePointSensor(recording: Recording, id: string | undefined): PointSensor {
  if (id !== undefined) return chooseById("source of points", pointSensorsOf(recording), id);
  const sensor = defaultPointSensor(recording);
  if (!sensor) throw new Error("The recording has no frames of points.");
  return sensor;
}

export function chooseFrame<T extends Sensor<unknown> | LabelLayer>(
  { id, frames }: T,
  index: number,
): T["frames"][number] {
  const frame = frames[index];
  if (frame !== undefined) return frame;
  const extent = frames.length > 0 ? `it has ${frames.length}, counted from 0` : "it has no frames";
  throw new InputError(id, `there is no frame ${index}; ${extent}`);
}

export function chooseFrames(sensor: Sensor<unknown>, frames: number | FrameRange): number[] {
  const range = typeof frames === "number" ? { first: frames, last: frames, step: 1 } : frames;
  const { first, last = sensor.frames.length - 1, step } = range;
  chooseFrame(sensor, first);
  chooseFrame(sensor, last);
  if (last < first) throw new Error(`The range of frames runs backwards, from ${first} to ${last}.`);
  if (!Number.isInteger(step) || step < 1) throw new Error("The step between frames must be 1 or more.");
  return Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, at) => first + at * step);
}

/** The frame of points that belongs on a camera's frame. */
export function chooseSweep(recording: Recording, camera: Camera, frame: number, sensor: PointSensor): number {
  chooseFrame(camera, frame);
  const sweep = sweepFor(recording, camera, frame, sensor);
  if (sweep < 0) throw new InputError(sensor.id, `it has no frame that goes with frame ${frame} of ${camera.id}`);
  return sweep;
}
