/** What every lens description has. */
export interface LensBase {
  width: number;
  height: number;
  /** The coordinate that this calibration gives to the first pixel's centre: 0.5 (NCore, COLMAP) or 0 (OpenCV). */
  pixelCentre: 0 | 0.5;
  windshield?: Windshield;
}

/** For lenses that end in u = fx a + cx and v = fy b + cy. */
export interface FocalLens extends LensBase {
  fx: number;
  fy: number;
  cx: number;
  cy: number;
}

/** Bivariate polynomials in the ray's two angles, by rising power of the vertical one and within that the horizontal. */
export interface Windshield {
  horizontal: number[];
  vertical: number[];
  horizontalInverse: number[];
  verticalInverse: number[];
}

/** The camera frame is x right, y down, z forward. Neither direction allocates, and neither checks the image's bounds. */
export interface LensModel {
  /** Writes u, v to `pixel`. False where the model has no answer, such as behind a pinhole. */
  project(x: number, y: number, z: number, pixel: Float64Array): boolean;
  /**
   * `project` for many points, where it pays: a call for each costs more than the arithmetic. It rewrites the first
   * `count` triples x, y, z as u, v, range, with NaN for u where there is no answer.
   */
  projectBatch?(points: Float64Array, count: number): void;
  /** Writes a unit direction to `ray`. False where no ray leads to the pixel. */
  unproject(u: number, v: number, ray: Float64Array): boolean;
  /** Only for cameras whose rays do not meet in a point: writes where the pixel's ray starts. */
  rayOrigin?(u: number, v: number, origin: Float64Array): void;
}

/** A model whose pixels are measured from the image's top-left corner, whatever its calibration's convention. */
export interface Lens extends LensModel {
  width: number;
  height: number;
}

const onePixel = new Float64Array(3);

/** See `LensModel.projectBatch`; this works for every model. */
export function projectBatch(model: LensModel, points: Float64Array, count: number): void {
  if (model.projectBatch) {
    model.projectBatch(points, count);
    return;
  }
  for (let at = 0; at < count * 3; at += 3) {
    const x = points[at];
    const y = points[at + 1];
    const z = points[at + 2];
    points[at] = model.project(x, y, z, onePixel) ? onePixel[0] : Number.NaN;
    points[at + 1] = onePixel[1];
    points[at + 2] = Math.sqrt(x * x + y * y + z * z);
  }
}

export function writeUnitRay(x: number, y: number, z: number, ray: Float64Array): boolean {
  const length = Math.sqrt(x * x + y * y + z * z);
  ray[0] = x / length;
  ray[1] = y / length;
  ray[2] = z / length;
  return length > 0;
}
