import { openCvTerms, withPixelCentre } from "../../../formats/addons/rigFile/lens";
import { frameIndexOf } from "../../../formats/addons/rigFile/write";
import type { LensSpec } from "../../../geometry/lenses";
import type { PinholeSpec } from "../../../geometry/lenses/pinhole";
import { compose, invert, type Pose } from "../../../geometry/pose";
import { InputError } from "../../../io/errors";
import type { Outline, Sensor } from "../../../recording/model";
import { type Mount, mountOf } from "../../../recording/poses";
import { defaultPointSensor } from "../../../recording/sensors";

export interface CameraLens {
  sensor: Sensor<unknown>;
  lens: LensSpec;
}

/** What is to be written in another tool's form. */
export interface Job {
  recording: Outline;
  format: string;
  frame: number;
  sensors: Sensor<unknown>[];
  cameras: CameraLens[];
  warn(message: string): void;
}

export function refuse({ format }: Job, { sensor }: CameraLens, what: string): never {
  throw new InputError(sensor.id, `the ${format} form cannot hold ${what}; the rigscope form can`);
}

/** All these forms have OpenCV's pixels. */
export function openCvLensOf(job: Job, camera: CameraLens): LensSpec {
  if (camera.lens.windshield) refuse(job, camera, "a lens behind a windshield");
  return withPixelCentre(camera.lens, 0);
}

export function idealPinholeOf(job: Job, camera: CameraLens): PinholeSpec {
  const lens = openCvLensOf(job, camera);
  if (lens.model !== "pinhole") return refuse(job, camera, `its ${lens.model} lens`);
  return openCvTerms(lens).some(Boolean) ? refuse(job, camera, "a lens with distortion") : lens;
}

export function cameraMatrix({
  fx,
  fy,
  cx,
  cy,
  skew = 0,
}: Pick<PinholeSpec, "fx" | "fy" | "cx" | "cy" | "skew">): number[][] {
  return [
    [fx, skew, cx],
    [0, fy, cy],
    [0, 0, 1],
  ];
}

export function rigMountOf({ recording, frame }: Job, sensor: Sensor<unknown>): Mount | undefined {
  const mount = mountOf(recording, sensor, frameIndexOf(sensor, frame));
  return mount?.onRig ? mount : undefined;
}

/** A camera's mount on the first lidar, which is what these forms are used for, or else on the rig. */
export function cameraMountOf(
  job: Job,
  camera: Sensor<unknown>,
): { parent: string; parentFromCamera: Pose } | undefined {
  const mount = rigMountOf(job, camera);
  const lidar = defaultPointSensor(job.recording);
  const base = lidar && rigMountOf(job, lidar);
  if (!mount) return undefined;
  if (base?.target !== mount.target) return { parent: mount.target, parentFromCamera: mount.targetFromSource };
  return { parent: base.source, parentFromCamera: compose(invert(base.targetFromSource), mount.targetFromSource) };
}
