import { rigLensOf } from "../../formats/addons/rigFile/lens";
import { lensAt } from "../../formats/addons/rigFile/write";
import {
  compose,
  identityPose,
  invert,
  type Pose,
  poseFromQuaternion,
  positionOf,
  quaternionOf,
} from "../../geometry/pose";
import type { Outline, Sensor } from "../../recording/model";
import { mountOf } from "../../recording/poses";

export type LensModel = "opencv-pinhole" | "opencv-fisheye";
export type Direction = "parentFromSensor" | "sensorFromParent";

/** The text of a form's fields, by their labels. */
export type LensFields = Record<"fx, fy" | "cx, cy" | "Distortion", string>;
export type MountFields = Record<"Translation x y z" | "Quaternion w x y z", string>;

/** A camera that looks along its parent's x, with the parent's z up. */
const LOOKING_AHEAD = poseFromQuaternion([-0.5, 0.5, -0.5, 0.5]);

function written(values: readonly number[]): string {
  return values.map((value) => Number(value.toFixed(9)) + 0).join(" ");
}

/** Throws, with the field's label, unless it holds one of these counts of numbers. */
function numbersIn<Label extends string>(fields: Record<Label, string>, label: Label, ...counts: number[]): number[] {
  const words = fields[label]
    .replaceAll("−", "-")
    .split(/[\s,;[\]()]+/)
    .filter(Boolean);
  const odd = words.find((word) => !Number.isFinite(Number(word)));
  if (odd !== undefined) throw new Error(`${label}: “${odd.slice(0, 20)}” is not a number.`);
  if (counts.includes(words.length)) return words.map(Number);
  const wanted = new Intl.ListFormat("en-GB", { type: "disjunction" }).format(counts.map(String));
  throw new Error(`${label} takes ${wanted} numbers, with a point before decimals, but has ${words.length}.`);
}

/** A camera's lens, where the form can hold it. `kept` has what the form does not show. */
export function lensToEdit(
  camera: Sensor<unknown>,
  frame: number,
): { model: LensModel; fields: LensFields; kept: object } {
  const spec = lensAt(camera, frame);
  const lens = spec && rigLensOf(spec);
  if (lens?.model !== "opencv-pinhole" && lens?.model !== "opencv-fisheye")
    return { model: "opencv-pinhole", fields: { "fx, fy": "", "cx, cy": "", Distortion: "" }, kept: {} };
  const { model, fx, fy, cx, cy, distortion = [], ...kept } = lens;
  const fields = { "fx, fy": written([fx, fy]), "cx, cy": written([cx, cy]), Distortion: distortion.join(" ") };
  return { model, fields, kept };
}

/** As a rig file has it. */
export function typedLens(model: LensModel, fields: LensFields): object {
  const [fx, fy] = numbersIn(fields, "fx, fy", 2);
  const [cx, cy] = numbersIn(fields, "cx, cy", 2);
  const distortion = numbersIn(fields, "Distortion", ...(model === "opencv-pinhole" ? [0, 4, 5, 8, 12, 14] : [0, 4]));
  return { model, fx, fy, cx, cy, distortion: distortion.length > 0 ? distortion : undefined };
}

/** Undefined where the recording does not tie the two together. */
export function mountOn(recording: Outline, sensor: Sensor<unknown>, parent: string, frame: number): Pose | undefined {
  const own = mountOf(recording, sensor, frame);
  if (!own?.onRig) return undefined;
  if (own.target === parent) return own.targetFromSource;
  const other = recording.sensors.find(({ id }) => id === parent);
  const theirs = other && mountOf(recording, other, Math.min(frame, other.frames.length - 1));
  return theirs?.target === own.target ? compose(invert(theirs.targetFromSource), own.targetFromSource) : undefined;
}

export function mountToEdit(sensor: Sensor<unknown>, known: Pose | undefined, direction: Direction): MountFields {
  const parentFromSensor = known ?? (sensor.kind === "camera" ? LOOKING_AHEAD : identityPose());
  const pose = direction === "parentFromSensor" ? parentFromSensor : invert(parentFromSensor);
  const [x, y, z, w] = quaternionOf(pose);
  return {
    "Translation x y z": written(positionOf(pose)),
    "Quaternion w x y z": written([w, x, y, z].map((part) => (w < 0 ? -part : part))),
  };
}

/** As a rig file has it. */
export function typedMount(fields: MountFields): object {
  const translation = numbersIn(fields, "Translation x y z", 3);
  const [w, x, y, z] = numbersIn(fields, "Quaternion w x y z", 4);
  return { translation, quaternion: { w, x, y, z } };
}
