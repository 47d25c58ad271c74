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

/** A lens's image radius at even steps of tan(angle / 2), from its axis to its rim or nearly so. */
export interface RadiusTable {
  radii: Float64Array;
  /** Steps per unit. */
  density: number;
  /** From the radius's two parts a and b: u = m[0] a + m[1] b + m[2] and v = m[3] a + m[4] b + m[5]. */
  affine: [number, number, number, number, number, number];
}

/** The camera frame is x right, y down, z forward. Neither direction allocates, and neither checks the image's bounds. */
export interface LensModel {
  /** Writes u, v to `pixel`. False where the model has no answer, such as behind a pinhole. */
  project(x: number, y: number, z: number, pixel: Float64Array): boolean;
  /** Only for lenses that are one. Many points are projected several times faster through it. */
  radiusTable?(): RadiusTable;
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

export function writeUnitRay(x: number, y: number, z: number, ray: Float64Array): boolean {
  const length = Math.sqrt(x * x + y * y + z * z);
  ray[0] = x / length;
  ray[1] = y / length;
  ray[2] = z / length;
  return length > 0;
}
