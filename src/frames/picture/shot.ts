import { lensOf } from "../../geometry/lenses";
import type { Vec3 } from "../../geometry/pose";
import type { Projector } from "../../geometry/projector";
import type { ProjectionMode } from "../../geometry/shutter";
import type { Camera, Outline, Recording } from "../../recording/model";
import { camerasOf } from "../../recording/sensors";
import { projectorOf } from "../projection";
import { type Rectifier, rectifierOf } from "./rectify";

/** One frame of one camera, as stored or rectified. */
export interface Picture {
  cameraId: string;
  frame: number;
  rectified: boolean;
}

/** A picture with all that decides where the world lands in it. */
export interface Shot extends Picture {
  mode: ProjectionMode;
}

export function cameraById<S>(recording: Recording<S>, id: string): Camera<S> {
  const camera = camerasOf(recording).find((candidate) => candidate.id === id);
  if (!camera) throw new Error(`There is no camera ${id}`);
  return camera;
}

export function rectifierFor(recording: Outline, { cameraId, frame, rectified }: Picture): Rectifier | undefined {
  const camera = cameraById(recording, cameraId);
  const spec = camera.frames[frame]?.lens ?? camera.lens;
  return rectified && spec ? rectifierOf(lensOf(spec)) : undefined;
}

export function shotProjector(recording: Outline, shot: Shot, origin: Vec3): Projector {
  return projectorOf(recording, cameraById(recording, shot.cameraId), shot.frame, origin, shot);
}

/** Where one world point lands, as shares of the picture's width and height; undefined when it is out of view. */
export function locateInShot(recording: Outline, shot: Shot, point: Vec3): [number, number] | undefined {
  const projector = shotProjector(recording, shot, point);
  const { result, lens } = projector;
  if (!projector.project(0, 0, 0) || !projector.inImage()) return undefined;
  if (rectifierFor(recording, shot)?.forward(result) === false || !projector.inImage()) return undefined;
  return [result[0] / lens.width, result[1] / lens.height];
}
