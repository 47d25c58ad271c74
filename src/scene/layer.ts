import { type BufferGeometry, type Material, Matrix4, type Object3D } from "three";
import type { Job } from "../engine/jobs";
import type { Pose, Vec3 } from "../geometry/pose";
import type { Target } from "../state/inspection";
import type { Moment } from "../state/moment";

/** Drawn flat over the 3D view, at places in the world. Changing these costs no redraw of the points. */
export type Annotation =
  /** Text that would cover text of a lower `order` is left out, unless it is `pinned`. By default, nearer is lower. */
  | { kind: "text"; at: Vec3; text: string; colour: string; pinned?: boolean; order?: number }
  | { kind: "ring"; at: Vec3; colour: string }
  | { kind: "lines"; segments: [Vec3, Vec3][]; colour: string };

/** Where the pointer is, for layers to test their contents against. */
export interface Pointer {
  /** In CSS pixels from the view's top-left corner. */
  x: number;
  y: number;
  width: number;
  height: number;
  clipFromWorld: Matrix4;
  /** The pointer's ray, in the world. */
  origin: Vec3;
  direction: Vec3;
  /** The ruler is out, so only exact places count. */
  measuring: boolean;
}

export interface Hit {
  /** Of several hits the lowest wins; roughly the pixels from the pointer. */
  rank: number;
  position: Vec3;
  target?: Target;
  /** What a click does, in place of selecting. */
  activate?(): void;
}

/** One kind of thing in the 3D view. Its objects are in the dataset's own world coordinates. */
export interface Layer {
  object: Object3D;
  needs?(moment: Moment): Job[];
  extras?(moment: Moment): Job[];
  /** Called when the frame, a setting that it read or the outcome of one of its jobs has changed. */
  update(moment: Moment): void;
  annotate?(moment: Moment): Annotation[];
  pick?(pointer: Pointer): Hit | undefined;
  /** For layers of points: how many there are, and a way to draw only one in `step` (it returns how many that is). */
  points?: { count(): number; thin(step: number): number };
  /** Some places in what it shows, to frame the first view by. */
  sample?(): Vec3[];
  dispose(): void;
}

export function matrixOf(p: Pose, into = new Matrix4()): Matrix4 {
  return into.set(p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8], p[9], p[10], p[11], 0, 0, 0, 1);
}

/** three.js multiplies this with the view in doubles, so an object far from the world's origin does not jitter. */
export function place<T extends Object3D>(object: T, worldFromObject: Pose): T {
  object.matrixAutoUpdate = false;
  object.matrixWorldNeedsUpdate = true;
  object.frustumCulled = false;
  matrixOf(worldFromObject, object.matrix);
  return object;
}

export function disposeTree(root: Object3D): void {
  root.traverse((object) => {
    const { geometry, material } = object as { geometry?: BufferGeometry; material?: Material };
    geometry?.dispose();
    material?.dispose();
  });
}
