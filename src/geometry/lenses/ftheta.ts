import { type LensBase, type LensModel, writeUnitRay } from "./lens";
import { radialModel } from "./radial";
import { endOfRise, invertPlaneMap, polynomial, solveRising } from "./solve";

/** NVIDIA's f-theta lens. */
export interface FThetaSpec extends LensBase {
  model: "ftheta";
  cx: number;
  cy: number;
  /** Which way the calibrated polynomial leads. The other way is its exact inverse. */
  reference: "angle-to-radius" | "radius-to-angle";
  /** Constant term first; radii are in pixels. */
  polynomial: number[];
  maxAngle: number;
  /** c, d, e of the matrix [[c, d], [e, 1]]. */
  linear: [number, number, number];
  tangential?: [number, number];
}

export function fThetaModel(spec: FThetaSpec): LensModel {
  const [c, d, e] = spec.linear;
  const forward = spec.reference === "angle-to-radius";
  const calibrated = (x: number): number => polynomial(spec.polynomial, x);
  const end = endOfRise(calibrated, forward ? spec.maxAngle : 4 * Math.hypot(spec.width, spec.height));
  const inverse = (y: number): number => (y <= calibrated(0) ? 0 : solveRising(calibrated, y, 0, end));
  const radial = radialModel({
    maxAngle: Math.min(spec.maxAngle, forward ? end : calibrated(end)),
    radiusAt: forward ? calibrated : inverse,
    angleAt: forward ? inverse : calibrated,
    affine: [c, d, spec.cx, e, 1, spec.cy],
  });
  return spec.tangential?.some((term) => term !== 0) ? withTangential(radial, spec.tangential, spec.linear) : radial;
}

function withTangential(radial: LensModel, [t0, t1]: [number, number], [c, d, e]: [number, number, number]): LensModel {
  const project: LensModel["project"] = (x, y, z, pixel) => {
    // The terms are defined on the plane z = 1, which rays at 90 degrees and beyond never reach.
    if (!(z > 0) || !radial.project(x, y, z, pixel)) return false;
    const a = x / z;
    const b = y / z;
    const s = a * a + b * b;
    const du = 2 * t0 * a * b + t1 * (s + 2 * a * a);
    const dv = 2 * t1 * a * b + t0 * (s + 2 * b * b);
    pixel[0] += c * du + d * dv;
    pixel[1] += e * du + dv;
    return true;
  };
  const fromPlane = (a: number, b: number, pixel: Float64Array): void => {
    if (!project(a, b, 1, pixel)) pixel.fill(Number.NaN);
  };
  return {
    project,
    unproject(u, v, ray): boolean {
      if (!radial.unproject(u, v, ray) || ray[2] <= 0) return false;
      ray[0] /= ray[2];
      ray[1] /= ray[2];
      return invertPlaneMap(fromPlane, u, v, ray, 1e-6) && writeUnitRay(ray[0], ray[1], 1, ray);
    },
  };
}
