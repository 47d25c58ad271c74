import { type LensSpec, lensOf } from "../../../geometry/lenses";
import { compose, identityPose, interpolator, type Pose, relativeTo, type Vec3 } from "../../../geometry/pose";
import { Projector } from "../../../geometry/projector";
import type { Shutter } from "../../../geometry/shutter";
import { adjustmentPose } from "../../../recording/adjustment";
import type { Camera, Frame, Outline, Sensor } from "../../../recording/model";
import { worldFromSensor } from "../../../recording/poses";
import { middleUs } from "../../../recording/sensors";
import { adjustmentOf, TIME, type Trial } from "../result";

const STEP_MS = 10;
const STEPS = 20;

/** Where a camera was around one of its frames. With this a trial needs no recording, and no pose can run out. */
export interface CameraPath {
  lens: LensSpec;
  shutter: Shutter;
  readoutMs: number;
  /** `STEP_MS` apart, from `firstMs` after the frame's middle. */
  poses: Pose[];
  firstMs: number;
}

export function hasPose(recording: Outline, camera: Camera<unknown>): boolean {
  return camera.frames.some((frame) => worldFromSensor(recording, camera, frame));
}

/**
 * Relative to `origin`. With a `carrier`, it is that sensor's path at the camera's times. Undefined where the frame
 * has no lens, or no pose is near.
 */
export function pathOf(
  recording: Outline,
  camera: Camera<unknown>,
  index: number,
  origin: Vec3,
  carrier?: { sensor: Sensor<unknown>; frame: Frame<unknown> },
): CameraPath | undefined {
  const frame = camera.frames[index];
  const lens = frame.lens ?? camera.lens;
  const steps = recording.hasClock && !recording.independentFrames ? STEPS : 0;
  const around = Array.from({ length: 2 * steps + 1 }, (_, at) =>
    worldFromSensor(
      recording,
      carrier?.sensor ?? camera,
      carrier?.frame ?? frame,
      middleUs(frame) + 1000 * STEP_MS * (at - steps),
    ),
  );
  const known = [...around.keys()].filter((at) => around[at]);
  const [nearest] = known.sort((a, b) => Math.abs(a - steps) - Math.abs(b - steps));
  if (!lens || nearest === undefined || Math.abs(nearest - steps) > STEPS / 2) return undefined;
  let first = nearest;
  while (around[first - 1]) first--;
  const poses: Pose[] = [];
  for (let pose = around[first]; pose; pose = around[first + poses.length]) poses.push(relativeTo(pose, origin));
  if (poses.length < 2 && nearest !== steps) return undefined;
  const readoutMs = (frame.endUs - frame.startUs) / 1000;
  return { lens, shutter: camera.shutter, readoutMs, poses, firstMs: STEP_MS * (first - steps) };
}

/** Beyond its ends the path goes on as it went. */
export function poseAt({ poses, firstMs }: CameraPath, timeMs: number): Pose {
  if (poses.length === 1) return poses[0];
  const place = (timeMs - firstMs) / STEP_MS;
  const before = Math.max(0, Math.min(poses.length - 2, Math.floor(place)));
  return interpolator(poses[before], poses[before + 1])(place - before);
}

export function poseUnder(path: CameraPath, trial: Trial, timeMs = 0): Pose {
  return compose(poseAt(path, trial[TIME] + timeMs), adjustmentPose(adjustmentOf(trial)));
}

/** `mount` is the camera's pose in the frame whose path it is. */
export function projectorOf(path: CameraPath, trial: Trial, mount = identityPose()): Projector {
  const [worldFromCameraAtStart, worldFromCameraAtEnd] = [-0.5, 0.5].map((share) =>
    compose(poseUnder(path, trial, share * path.readoutMs), mount),
  );
  const exposure = { lens: lensOf(path.lens), shutter: path.shutter, worldFromCameraAtStart, worldFromCameraAtEnd };
  return new Projector(exposure, "rolling-shutter", [0, 0, 0]);
}
