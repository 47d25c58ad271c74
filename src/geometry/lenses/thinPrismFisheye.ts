import type { FocalLens, LensModel } from "./lens";
import { endOfRise, invertPlaneMap, polynomial, solveRising } from "./solve";

/** COLMAP's THIN_PRISM_FISHEYE: radial, tangential and prism terms, all applied to an equidistant fisheye's plane. */
export interface ThinPrismFisheyeSpec extends FocalLens {
  model: "thin-prism-fisheye";
  /** k1, k2, ... of theta (1 + k1 theta^2 + k2 theta^4 + ...). */
  radial: number[];
  /** p1, p2. */
  tangential: [number, number];
  /** sx1, sy1. */
  thinPrism: [number, number];
}

export function thinPrismFisheyeModel(spec: ThinPrismFisheyeSpec): LensModel {
  const { fx, fy, cx, cy } = spec;
  const [p1, p2] = spec.tangential;
  const [prismX, prismY] = spec.thinPrism;
  const terms = [1, ...spec.radial];
  const radiusAt = (angle: number): number => angle * polynomial(terms, angle * angle);
  const maxAngle = endOfRise(radiusAt, Math.PI / 2);
  const distort = (a: number, b: number, out: Float64Array): void => {
    const s = a * a + b * b;
    const gain = polynomial(terms, s) + 2 * (p1 * b + p2 * a);
    out[0] = gain * a + (p2 + prismX) * s;
    out[1] = gain * b + (p1 + prismY) * s;
  };
  return {
    project(x, y, z, pixel): boolean {
      const side = Math.sqrt(x * x + y * y);
      const angle = Math.atan2(side, z);
      if (!(z > 0 && angle < maxAngle)) return false;
      const scale = side > 0 ? angle / side : 0;
      distort(scale * x, scale * y, pixel);
      pixel[0] = fx * pixel[0] + cx;
      pixel[1] = fy * pixel[1] + cy;
      return true;
    },
    unproject(u, v, ray): boolean {
      const a = (u - cx) / fx;
      const b = (v - cy) / fy;
      const radius = Math.sqrt(a * a + b * b);
      const guess = radius > 0 ? (solveRising(radiusAt, radius, 0, maxAngle) || 0.95 * maxAngle) / radius : 0;
      ray[0] = guess * a;
      ray[1] = guess * b;
      if (!invertPlaneMap(distort, a, b, ray)) return false;
      const angle = Math.sqrt(ray[0] * ray[0] + ray[1] * ray[1]);
      const scale = angle > 0 ? Math.sin(angle) / angle : 0;
      ray[0] *= scale;
      ray[1] *= scale;
      ray[2] = Math.cos(angle);
      return angle < maxAngle;
    },
  };
}
