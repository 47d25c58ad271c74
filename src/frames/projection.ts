import { type Projection, Projector } from "../geometry/projector";
import type { ProjectionMode } from "../geometry/shutter";
import { InputError } from "../io/errors";
import type { Camera, Outline } from "../recording/model";
import { exposureOf } from "../recording/poses";
import type { Sweep } from "./sweep";

export interface ProjectionOptions {
  /** `rolling-shutter` unless given. */
  mode?: ProjectionMode;
}

/** A projector for points relative to `origin`. Throws, with the cause, where the frame has no lens or no pose. */
export function projectorOf(
  recording: Outline,
  camera: Camera<unknown>,
  frameIndex: number,
  origin: Sweep["origin"],
  { mode = "rolling-shutter" }: ProjectionOptions = {},
): Projector {
  const frame = camera.frames[frameIndex];
  if (!frame) throw new InputError(camera.id, `there is no frame ${frameIndex}; it has ${camera.frames.length}`);
  const exposure = exposureOf(recording, camera, frameIndex);
  if (exposure) return new Projector(exposure, mode, origin);
  throw new InputError(
    camera.id,
    (frame.lens ?? camera.lens) ? `frame ${frameIndex} has no pose` : "it has no calibration",
  );
}

export function refuseUnplaced({ unplaced }: Pick<Sweep, "unplaced">): void {
  if (unplaced !== undefined) throw new InputError(unplaced, "no transform links it to the cameras");
}

export function projectSweep(
  recording: Outline,
  camera: Camera<unknown>,
  frameIndex: number,
  sweep: Pick<Sweep, "origin" | "positions" | "unplaced">,
  options?: ProjectionOptions,
): Projection {
  refuseUnplaced(sweep);
  return projectorOf(recording, camera, frameIndex, sweep.origin, options).projectAll(sweep.positions);
}

/** What to add to a projected pixel to state it in the convention of the dataset's own calibration. */
export function calibrationOffset(camera: Camera<unknown>, frameIndex: number): number {
  return ((camera.frames[frameIndex]?.lens ?? camera.lens)?.pixelCentre ?? 0.5) - 0.5;
}
