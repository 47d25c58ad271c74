import fc from "fast-check";
import { Euler, Matrix4, Vector3 } from "three";
import type { RecordingDraft } from "../formats/format";
import { completeRecording } from "../formats/open";
import type { LensSpec } from "../geometry/lenses";
import { type Pose, poseFromEuler, poseFromRotation, translationPose, type Vec3 } from "../geometry/pose";
import { dynamicEdge } from "../geometry/poseGraph";
import { blobFile } from "../io/file";
import type { Cuboid } from "../recording/cuboids";
import type { Camera, PointSensor } from "../recording/model";

export const SEEDED = { seed: 1, numRuns: 100 };
/** As far from the origin as map coordinates are. */
export const FAR_AWAY: Vec3 = [512_345.678, 5_432_109.876, 321.5];

/** Evenly spread, where `fc.double` would give mostly tiny numbers. */
export const between = (low: number, high: number) =>
  fc
    .nat(1e6)
    .noBias()
    .map((step) => low + ((high - low) * step) / 1e6);
export const vectors = (reach: number) =>
  fc.tuple(...[0, 1, 2].map(() => between(-reach, reach))) as fc.Arbitrary<Vec3>;
export const poses = fc.tuple(vectors(Math.PI), vectors(100)).map(([angles, position]) => {
  return poseOf(new Matrix4().makeRotationFromEuler(new Euler(...angles)).setPosition(...position));
});

/** three.js gives the tests answers that owe nothing to our own geometry. */
export const matrixOf = (pose: Pose) => new Matrix4().fromArray([...pose, 0, 0, 0, 1]).transpose();
export const poseOf = (matrix: Matrix4): Pose => Float64Array.from(matrix.clone().transpose().elements.slice(0, 12));
export const moved = (pose: Pose, point: number[]) => new Vector3(...point).applyMatrix4(matrixOf(pose)).toArray();

const SIZE = { width: 640, height: 480, pixelCentre: 0.5, cx: 320, cy: 240 } as const;
export const pinhole = (focal: number, radial: number[] = []): LensSpec => {
  return { model: "pinhole", ...SIZE, fx: focal, fy: focal, radial };
};
/** Its radius in pixels is `focal` times the angle from the axis. */
export const equidistant = (focal: number, maxAngle: number): LensSpec => {
  return { model: "fisheye", ...SIZE, fx: focal, fy: focal, radial: [], maxAngle };
};

/** A camera on a vehicle, looking along its x. */
export const lookingAhead = (position: Vec3 = [0, 0, 0]) => poseFromRotation([0, 0, 1, -1, 0, 0, 0, -1, 0], position);

export const fileOf = (path: string, content: string | Uint8Array) => blobFile(path, new Blob([content as BlobPart]));

/** A binary PGM or PPM whose pixels come from a function. */
export function pnmFile(width: number, height: number, pixelAt: (column: number, row: number) => number[]) {
  const pixels = Array.from({ length: width * height }, (_, at) => pixelAt(at % width, Math.floor(at / width)));
  const header = Buffer.from(`P${pixels[0].length === 3 ? 6 : 5} ${width} ${height} 255\n`);
  return fileOf("image.pnm", Buffer.concat([header, Uint8Array.from(pixels.flat())]));
}

export const framesAt = (startsUs: number[], durationUs = 0) =>
  startsUs.map((startUs) => ({ startUs, endUs: startUs + durationUs, stored: fileOf("unread", "") }));

export const camera = (parts: Partial<Camera> = {}): Camera => {
  return {
    kind: "camera",
    id: "camera",
    lens: pinhole(500),
    shutter: "global",
    masks: [],
    frames: framesAt([0]),
    ...parts,
  };
};

export const lidar = (parts: Partial<PointSensor> = {}): PointSensor => {
  return { kind: "lidar", id: "lidar", frames: framesAt([0]), ...parts };
};

export const cuboid = (timeUs: number, position: Vec3, parts: Partial<Cuboid> = {}): Cuboid => {
  const worldFromBox = translationPose(position);
  return { trackId: "a", classId: "car", source: "labels", timeUs, worldFromBox, size: [4, 2, 1.5], ...parts };
};

/** The rig's pose after some seconds on a circle, turning left. */
export function onCircle(seconds: number, speed: number, yawRate: number, [x, y, z]: Vec3 = [0, 0, 0]) {
  const [yaw, radius] = [yawRate * seconds, speed / yawRate];
  return poseFromEuler(0, 0, yaw, [x + radius * Math.sin(yaw), y + radius * (1 - Math.cos(yaw)), z]);
}

/** World-from-rig at even steps from time 0. */
export function drive(count: number, stepUs: number, poseAt: (seconds: number) => Pose, maxGapUs?: number) {
  const samples = Array.from({ length: count }, (_, at) => ({
    timeUs: at * stepUs,
    pose: poseAt((at * stepUs) / 1e6),
  }));
  return dynamicEdge("rig", "world", samples, { maxGapUs });
}

export const recordingOf = (draft: RecordingDraft) => completeRecording(draft, "made-up");
