import type { LensSpec } from "../../../geometry/lenses";
import type { FocalLens } from "../../../geometry/lenses/lens";
import { openCvDistortion } from "../../../geometry/lenses/pinhole";
import { determinant, type Pose, poseFromQuaternion, poseFromRotation, poseFromRows } from "../../../geometry/pose";
import type { ImageSize } from "../../common/imageSize";
import type { LensStatement } from "../statements";
import type { Entry } from "./entry";

export type Focal = Pick<FocalLens, "fx" | "fy" | "cx" | "cy"> & { skew?: number };
export type LensMaker = (size: ImageSize) => LensSpec;

/** Rotations that were printed with three digits pass. */
const ROTATION_TOLERANCE = 0.01;

/** Why a pose is no rigid motion; undefined if it is one. */
export function flawOf(m: Pose): string | undefined {
  const dot = (a: number, b: number): number => m[a] * m[b] + m[a + 1] * m[b + 1] + m[a + 2] * m[b + 2];
  const errors = [
    dot(0, 0) - 1,
    dot(4, 4) - 1,
    dot(8, 8) - 1,
    dot(0, 4),
    dot(0, 8),
    dot(4, 8),
    0 * (m[3] + m[7] + m[11]),
  ];
  if (!errors.every((error) => Math.abs(error) < ROTATION_TOLERANCE))
    return "is not a rigid transform: its first three columns are no rotation";
  return determinant(m) < 0 ? "is a mirror image and no rotation: one axis has the wrong sign" : undefined;
}

function rigid(pose: Pose, entry: Entry): Pose {
  const flaw = flawOf(pose);
  return flaw ? entry.fail(flaw) : pose;
}

/** From a 3x4 or 4x4 matrix. */
export function matrixPose(entry: Entry): Pose {
  const numbers = entry.numbers(16, 12);
  if (numbers.slice(12).some((value, at) => Math.abs(value - (at === 3 ? 1 : 0)) > 1e-6)) {
    const transposed = [3, 7, 11].every((at) => numbers[at] === 0);
    entry.fail(`should end in the row 0 0 0 1${transposed ? "; it is written column by column, so transpose it" : ""}`);
  }
  return rigid(poseFromRows(numbers), entry);
}

/** From a 3x3 matrix or an axis times its angle, and a translation. */
export function rotationPose(rotation: Entry, translation?: Entry): Pose {
  const r = rotation.numbers(9, 3);
  const t = translation?.numbers(3);
  if (r.length === 9) return rigid(poseFromRotation(r, t), rotation);
  const angle = Math.hypot(...r);
  const scale = angle > 0 ? Math.sin(angle / 2) / angle : 0;
  return poseFromQuaternion([...r.map((part) => part * scale), Math.cos(angle / 2)], t);
}

export function quaternionPose(entry: Entry, xyzw: number[], translation: number[]): Pose {
  const length = Math.hypot(...xyzw);
  if (Math.abs(length - 1) > 0.02) entry.fail(`has a quaternion of length ${Number(length.toFixed(4))}, not 1`);
  return poseFromQuaternion(xyzw, translation);
}

/** From K, or from a P of 3x4 whose last column is left to the caller. */
export function focalOfMatrix(entry: Entry, count: 9 | 12 = 9): Focal {
  const numbers = entry.numbers(count).filter((_, at) => count === 9 || at % 4 < 3);
  const [fx, skew, cx, below, fy, cy, left, middle, one] = numbers;
  if (fx === 0 || fy === 0) entry.fail("has a focal length of 0: the camera is not calibrated");
  if ([below, left, middle, one - 1].some((term) => Math.abs(term) > 1e-6)) {
    const transposed = cx === 0 && cy === 0;
    entry.fail(
      `should be fx 0 cx, 0 fy cy, 0 0 1${transposed ? "; it is written column by column, so transpose it" : ""}`,
    );
  }
  return { fx, fy, cx, cy, ...(skew !== 0 && { skew }) };
}

export function focalOfList([fx, fy, cx, cy]: number[]): Focal {
  return { fx, fy, cx, cy };
}

export function pinhole(focal: Focal, terms: number[] = []): LensMaker {
  return (size) => ({ model: "pinhole", ...size, pixelCentre: 0, ...focal, ...openCvDistortion(terms) });
}

export function fisheye(focal: Focal, radial: number[]): LensMaker {
  return (size) => ({ model: "fisheye", ...size, pixelCentre: 0, ...focal, radial });
}

export const PINHOLE_TERMS = [5, 4, 8, 12, 14, 0];
const PINHOLE_MODEL = /^(plumb_bob|rational_polynomial|radtan|radial[-_]tangential|pinhole|brown\w*|opencv|none)$/i;
const FISHEYE_MODEL = /^(equidistant(camera)?|equi|fisheye|opencv[-_]fisheye|kannala[-_]?brandt)$/i;

/** One of OpenCV's two lenses, by the name that some tool gives it. */
export function openCvLens(focal: Focal, terms?: Entry, model?: Entry): Pick<LensStatement, "lens" | "asFisheye"> {
  const name = model?.text;
  if (name && FISHEYE_MODEL.test(name)) {
    const radial = terms?.numbers(4, 5) ?? [];
    if (radial[4]) terms?.fail("has 5 terms, but a fisheye has 4");
    return { lens: fisheye(focal, radial.slice(0, 4)) };
  }
  if (name && !PINHOLE_MODEL.test(name))
    model.fail(`is "${name.slice(0, 40)}", which is no lens model that Rigscope has`);
  const numbers = terms?.numbers(...PINHOLE_TERMS) ?? [];
  const isOpen = !name && numbers.length === 4;
  return { lens: pinhole(focal, numbers), asFisheye: isOpen ? fisheye(focal, numbers) : undefined };
}

/** The size under one of some keys for both numbers, or under a key for each. */
export function sizeIn(holder: Entry): ImageSize | undefined {
  const both = holder.get("resolution", "ImageSize", "image_size");
  const [width, height] = both?.numbers(2) ?? [
    holder.get("image_width", "img_dist_w", "cam_width", "imageWidth", "width")?.number,
    holder.get("image_height", "img_dist_h", "cam_height", "imageHeight", "height")?.number,
  ];
  return width && height ? { width, height } : undefined;
}
