import { createHash } from "node:crypto";
import { discover } from "../formats/discover";
import type { OpenOptions } from "../formats/format";
import { openRecording } from "../formats/open";
import { calibrationOffset, projectSweep } from "../frames/projection";
import { loadPicture } from "../frames/stored";
import { loadStoredPoints, loadSweep, type Sweep, type SweepOptions, storedIndex } from "../frames/sweep";
import { openDiskPath } from "../io/disk";
import { messageOf } from "../io/errors";
import { blobFile } from "../io/file";
import { type Folder, folderOfFiles } from "../io/folder";
import { onDamage } from "../io/passing";
import type { Camera, PointSensor, Recording, Sensor } from "../recording/model";
import { matchUs, nearestFrame } from "../recording/sensors";

type Options = OpenOptions & { sequence?: string };

async function openFolders(folders: Folder[], { sequence, ...options }: Options) {
  return (await openRecording(await discover(folders), { sequence, options })).recording;
}

export async function openPaths(paths: string | string[], options: Options = {}) {
  return openFolders(await Promise.all([paths].flat().map(openDiskPath)), options);
}

export function memoryFolder(files: Record<string, string | Uint8Array>) {
  return folderOfFiles(Object.entries(files).map(([path, content]) => blobFile(path, new Blob([content as BlobPart]))));
}

/** Opens files as a drop on the page does, and passes the result through a structured clone as a worker does. */
export async function openFiles(files: Record<string, string | Uint8Array>, options: Options = {}) {
  return structuredClone(await openFolders([memoryFolder(files)], options));
}

function sensorOf(recording: Recording, id: string) {
  const sensor = recording.sensors.find((candidate) => candidate.id === id);
  if (!sensor) throw new Error(`No sensor ${id} among ${recording.sensors.map((other) => other.id).join(", ")}`);
  return sensor;
}

export const cameraOf = (recording: Recording, id: string) => sensorOf(recording, id) as Camera;

export function sweepOf(recording: Recording, sensorId: string, frame = 0, options: SweepOptions = {}) {
  return loadSweep(recording, sensorOf(recording, sensorId) as PointSensor, frame, { fields: "all", ...options });
}

/** Plain data as text that is quick to compare: arrays of numbers as digests, and files as their paths. */
export function digestOf(data: unknown) {
  return JSON.stringify(data, (key, value) => {
    if (ArrayBuffer.isView(value))
      return createHash("md5")
        .update(value as Uint8Array)
        .digest("hex");
    return key === "source" && typeof value === "object" ? undefined : value;
  });
}

/** The digest of a frame's image bytes or points as stored, or else what is wrong with them. A failing network is thrown. */
export function decodeFrame(recording: Recording, sensor: Sensor, index: number) {
  const frame = sensor.frames[index];
  const decoding: Promise<unknown> =
    sensor.kind === "camera"
      ? loadPicture(recording, frame.stored)
      : loadStoredPoints(recording, sensor, frame, { returnIndex: 0, fields: "all" });
  return decoding.then(digestOf, (error) => onDamage(messageOf(error))(error));
}

function placeOf(sweep: Sweep, index: number) {
  const place = sweep.indices ? sweep.indices.indexOf(index) : index;
  if (place < 0 || place >= sweep.count) throw new Error(`The sweep has no point ${index}`);
  return place;
}

/** The coordinates of the point with this index in the stored frame. */
export function pointAt(sweep: Sweep, index: number) {
  return sweep.origin.map((origin, axis) => origin + sweep.positions[placeOf(sweep, index) * 3 + axis]);
}

export function fieldAt(sweep: Sweep, name: string, index: number) {
  const field = sweep.fields.find((candidate) => candidate.name === name);
  if (!field) throw new Error(`No field ${name} among ${sweep.fields.map((other) => other.name).join(", ")}`);
  const at = placeOf(sweep, index) * field.width;
  return [...field.values.subarray(at, at + field.width)];
}

/** The nearest sweep in a camera frame: [u, v, range] by stored index, in the calibration's own pixel convention. */
export async function pixelsOf(
  recording: Recording,
  cameraId: string,
  frame: number,
  sensorId: string,
  mode?: "mean" | "start" | "end" | "rolling-shutter",
) {
  const camera = cameraOf(recording, cameraId);
  const sweep = await sweepOf(
    recording,
    sensorId,
    nearestFrame(sensorOf(recording, sensorId), matchUs(camera.frames[frame])),
  );
  const { indices, uvRange } = projectSweep(recording, camera, frame, sweep, { mode });
  const offset = calibrationOffset(camera, frame);
  const pixel = (at: number) => [uvRange[at * 3] + offset, uvRange[at * 3 + 1] + offset, uvRange[at * 3 + 2]];
  return new Map([...indices].map((point, at) => [storedIndex(sweep, point), pixel(at)]));
}

/** The distance between two lists of numbers, over the length of the second. Infinite when the first is missing. */
export function gap(actual: ArrayLike<number> | undefined, expected: ArrayLike<number>) {
  return actual ? Math.hypot(...Array.from(expected, (value, at) => actual[at] - value)) : Number.POSITIVE_INFINITY;
}

/** How far the worst expected corner is from its nearest actual one. */
export function cornerGap(actual: number[][], expected: number[][]) {
  return Math.max(...expected.map((corner) => Math.min(...actual.map((other) => gap(other, corner)))));
}
