import { type FocalLens, type LensModel, writeUnitRay } from "./lens";
import { endOfRise, invertPlaneMap, solveRising } from "./solve";

/** OpenCV's pinhole in all its forms, Brown-Conrady among them. Without any terms it is the ideal pinhole. */
export interface PinholeSpec extends FocalLens {
  model: "pinhole";
  /** Pixels of u per unit of the vertical coordinate. */
  skew?: number;
  /** k1 to k3 multiply and k4 to k6 divide. Missing terms are zero. */
  radial?: number[];
  /** p1, p2. */
  tangential?: number[];
  /** s1 to s4. */
  thinPrism?: number[];
  /** The sensor's tilt about x and y, in radians. */
  tilt?: number[];
}

/** Splits OpenCV's list of 4, 5, 8, 12 or 14 terms: k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 tx ty. */
export function openCvDistortion(
  terms: readonly number[],
): Pick<PinholeSpec, "radial" | "tangential" | "thinPrism" | "tilt"> {
  return {
    radial: [...terms.slice(0, 2), ...terms.slice(4, 8)],
    tangential: terms.slice(2, 4),
    thinPrism: terms.slice(8, 12),
    tilt: terms.slice(12, 14),
  };
}

/** The search for a fold in the distortion ends at this angle from the axis. */
const WIDEST_ANGLE = (89.9 * Math.PI) / 180;

export function pinholeModel(spec: PinholeSpec): LensModel {
  const { fx, fy, cx, cy, skew = 0 } = spec;
  const [k1 = 0, k2 = 0, k3 = 0, k4 = 0, k5 = 0, k6 = 0] = spec.radial ?? [];
  const [p1 = 0, p2 = 0] = spec.tangential ?? [];
  const [s1 = 0, s2 = 0, s3 = 0, s4 = 0] = spec.thinPrism ?? [];
  const [tiltX = 0, tiltY = 0] = spec.tilt ?? [];
  const tilted = tiltX !== 0 || tiltY !== 0;
  const [sinX, cosX, sinY, cosY] = [Math.sin(tiltX), Math.cos(tiltX), Math.sin(tiltY), Math.cos(tiltY)];
  const ideal = [spec.radial, spec.tangential, spec.thinPrism, spec.tilt].flat().every((term) => !term);

  const gain = (s: number): number => (1 + s * (k1 + s * (k2 + s * k3))) / (1 + s * (k4 + s * (k5 + s * k6)));
  const radiusAt = (angle: number): number => Math.tan(angle) * gain(Math.tan(angle) ** 2);
  // Beyond the first fold, points from far outside the view would land inside the picture.
  const maxAngle = ideal ? WIDEST_ANGLE : endOfRise(radiusAt, WIDEST_ANGLE);
  const maxSquare = Math.tan(maxAngle) ** 2;

  const distort = (x: number, y: number, out: Float64Array): void => {
    const s = x * x + y * y;
    const g = gain(s);
    const a = g * x + 2 * p1 * x * y + p2 * (s + 2 * x * x) + s * (s1 + s * s2);
    const b = g * y + p1 * (s + 2 * y * y) + 2 * p2 * x * y + s * (s3 + s * s4);
    const depth = tilted ? sinY * a - cosY * sinX * b + cosY * cosX : 1;
    out[0] = tilted ? (cosX * a) / depth : a;
    out[1] = tilted ? (cosY * b - sinX * sinY * a) / depth : b;
  };

  return {
    project(x, y, z, pixel): boolean {
      if (!(z > 0)) return false;
      let a = x / z;
      let b = y / z;
      if (a * a + b * b > maxSquare) return false;
      if (!ideal) {
        distort(a, b, pixel);
        a = pixel[0];
        b = pixel[1];
      }
      pixel[0] = fx * a + skew * b + cx;
      pixel[1] = fy * b + cy;
      return true;
    },
    unproject(u, v, ray): boolean {
      const b = (v - cy) / fy;
      const a = (u - cx - skew * b) / fx;
      if (ideal) return writeUnitRay(a, b, 1, ray);
      const radius = Math.sqrt(a * a + b * b);
      const angle = solveRising(radiusAt, radius, 0, maxAngle);
      const scale = radius > 0 ? Math.tan(Number.isNaN(angle) ? 0.95 * maxAngle : angle) / radius : 1;
      ray[0] = a * scale;
      ray[1] = b * scale;
      if (!invertPlaneMap(distort, a, b, ray) || ray[0] ** 2 + ray[1] ** 2 > maxSquare) return false;
      return writeUnitRay(ray[0], ray[1], 1, ray);
    },
  };
}
