import { numbersOf, type Row, splitCells } from "../../../codecs/text/table";
import type { PinholeSpec } from "../../../geometry/lenses/pinhole";
import {
  compose,
  determinant,
  invert,
  type Pose,
  poseFromRotation,
  poseFromRows,
  translationPose,
} from "../../../geometry/pose";
import type { ImageSize } from "../imageSize";

export interface CameraModel {
  lens: PinholeSpec;
  /** The reference is camera 0 after rectification, in which the labels and the odometry poses are stated. */
  referenceFromCamera: Pose;
}

export interface Calibration {
  /** A camera by its number, for images of a size, which most calibration files do not state. Throws where it is unusable. */
  camera(index: number, size: ImageSize): CameraModel;
  referenceFromLidar?: Pose;
  /** By camera number, where the cameras have transforms of their own: the frames that those lead to. */
  referenceFromOwn?: (Pose | undefined)[];
  lacksRectification?: boolean;
  lidarFromImu?: Pose;
}

/** A file of rows that each hold a key, maybe a colon, and numbers. */
export class KeyedRows {
  private readonly rows = new Map<string, Row>();

  constructor(text: string) {
    if (text.trim() === "") throw new Error("the file is empty");
    text.split("\n").forEach((content, index) => {
      const [, key, rest] = /^[\s"]*([a-z]\w*):?"?[\s,;:]*(.*)$/i.exec(content) ?? [];
      const cells = key ? splitCells(rest) : [];
      if (cells.length > 0) this.rows.set(key.toLowerCase(), { line: index + 1, cells });
    });
  }

  /** The numbers under the first of the keys that the file has. */
  find(counts: number[], ...keys: string[]): number[] | undefined {
    const key = keys.find((candidate) => this.rows.has(candidate.toLowerCase()));
    const row = this.rows.get(key?.toLowerCase() ?? "");
    if (!row) return undefined;
    const numbers = numbersOf(row);
    if (!counts.includes(numbers.length)) {
      throw new Error(`line ${row.line}: ${key} has ${numbers.length} numbers, not ${counts[0]}`);
    }
    if (!numbers.every(Number.isFinite)) throw new Error(`line ${row.line}: ${key} has a number that is not finite`);
    return numbers;
  }

  get(count: number, key: string): number[] {
    const numbers = this.find([count], key);
    if (!numbers) throw new Error(`it has no ${key}`);
    return numbers;
  }

  /** Converters fill the transforms that they lack with zeros, which counts as leaving them out. */
  pose(...keys: string[]): Pose | undefined {
    const numbers = this.find([12, 16], ...keys);
    const pose = numbers && poseFromRows(numbers);
    return pose && determinant(pose) !== 0 ? pose : undefined;
  }
}

/** Splits P = K [I | t]. All three parts of t count: the colour cameras are also a few millimetres off in y and z. */
export function rectifiedCamera(p: number[], size: ImageSize): CameraModel {
  const [fx, skew, cx, u, below, fy, cy, v, left, middle, one, z] = p;
  if (fx === 0 || fy === 0 || [below, left, middle, one - 1].some((term) => Math.abs(term) > 1e-6)) {
    throw new Error("its projection matrix is not that of a rectified camera");
  }
  const y = (v - cy * z) / fy;
  const x = (u - skew * y - cx * z) / fx;
  return {
    lens: { model: "pinhole", ...size, pixelCentre: 0, fx, fy, cx, cy, skew },
    referenceFromCamera: translationPose([-x, -y, -z]),
  };
}

export const CAMERA_NUMBERS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

/** The one-file calibrations of the object, tracking and odometry sets, which differ in their keys. */
export function parseCalibration(text: string): Calibration {
  const rows = new KeyedRows(text);
  const projections = CAMERA_NUMBERS.map((index) => rows.find([12, 16], `P${index}`));
  const rectification = rows.find([9], "R0_rect", "R_rect");
  const rectified = (pose: Pose | undefined): Pose | undefined =>
    pose && rectification ? compose(poseFromRotation(rectification), pose) : pose;
  const common = rectified(rows.pose("Tr_velo_to_cam", "Tr_velo_cam"));
  // Converters of rigs whose cameras look different ways give each a transform of its own.
  const own = CAMERA_NUMBERS.map((index) => rectified(rows.pose(`Tr_velo_to_cam_${index}`, `Tr_velo_to_cam${index}`)));
  const toCamera = common ?? own.find(Boolean);
  const referenceFromLidar = toCamera ?? rows.pose("Tr");
  if (!referenceFromLidar && !projections.some(Boolean)) throw new Error("it has none of the rows P0 to P3");
  const referenceFromOwn = own.map((pose) => pose && referenceFromLidar && compose(referenceFromLidar, invert(pose)));
  const hasOwnMounts = own.some(Boolean);
  return {
    camera(index, size): CameraModel {
      const [projection, mount] = [projections[index], referenceFromOwn[index]];
      if (!projection) throw new Error(`the calibration has no P${index}`);
      if (hasOwnMounts && !mount && !common) throw new Error(`the calibration has no Tr_velo_to_cam_${index}`);
      const { lens, referenceFromCamera } = rectifiedCamera(projection, size);
      return { lens, referenceFromCamera: mount ? compose(mount, referenceFromCamera) : referenceFromCamera };
    },
    referenceFromLidar,
    referenceFromOwn: hasOwnMounts ? referenceFromOwn : undefined,
    lacksRectification: toCamera !== undefined && !rectification,
    lidarFromImu: rows.pose("Tr_imu_to_velo", "Tr_imu_velo"),
  };
}

export function calibrationFacts(calibrations: Partial<Calibration>[]): [string, string][] {
  if (!calibrations.some(({ lacksRectification }) => lacksRectification)) return [];
  return [["Calibration", "It has no R0_rect, so Tr_velo_to_cam is taken to lead straight to the rectified camera."]];
}

/** Whether the reference frame has the lidar's own axes, as where a converter had no camera and wrote the identity. */
export function keepsLidarAxes(referenceFromLidar: Pose | undefined): boolean {
  return referenceFromLidar !== undefined && referenceFromLidar[10] > 0.9;
}
