import type { LensModel, Windshield } from "./lens";
import { invertPlaneMap } from "./solve";

type Bivariate = (p: number, q: number) => number;

function bivariate(terms: readonly number[]): Bivariate {
  const order = (Math.sqrt(8 * terms.length + 1) - 3) / 2;
  if (!Number.isInteger(order)) throw new Error(`a windshield polynomial cannot have ${terms.length} terms`);
  const coefficients = Float64Array.from(terms);
  return (p, q) => {
    let sum = 0;
    let at = coefficients.length;
    for (let powerOfQ = order; powerOfQ >= 0; powerOfQ--) {
      let inner = 0;
      for (let powerOfP = order - powerOfQ; powerOfP >= 0; powerOfP--) inner = inner * p + coefficients[--at];
      sum = sum * q + inner;
    }
    return sum;
  };
}

function depthOf(x: number, y: number, side: number): number {
  return Math.sign(side) * Math.sqrt(Math.max(0, 1 - x * x - y * y));
}

/** Bends each ray as the glass does before it reaches the lens. */
export function behindWindshield(lens: LensModel, windshield: Windshield): LensModel {
  const horizontal = bivariate(windshield.horizontal);
  const vertical = bivariate(windshield.vertical);
  const horizontalInverse = bivariate(windshield.horizontalInverse);
  const verticalInverse = bivariate(windshield.verticalInverse);
  const bend = (p: number, q: number, out: Float64Array): void => {
    out[0] = horizontal(p, q);
    out[1] = vertical(p, q);
  };
  return {
    project(x, y, z, pixel): boolean {
      const length = Math.sqrt(x * x + y * y + z * z);
      const p = Math.asin(x / length);
      const q = Math.asin(y / length);
      const bentX = Math.sin(horizontal(p, q));
      const bentY = Math.sin(vertical(p, q));
      return lens.project(bentX, bentY, depthOf(bentX, bentY, z), pixel);
    },
    unproject(u, v, ray): boolean {
      if (!lens.unproject(u, v, ray)) return false;
      const p = Math.asin(ray[0]);
      const q = Math.asin(ray[1]);
      // The stored inverse is a fit. It serves as the first guess, so that both directions agree exactly.
      ray[0] = horizontalInverse(p, q);
      ray[1] = verticalInverse(p, q);
      if (!invertPlaneMap(bend, p, q, ray)) return false;
      ray[0] = Math.sin(ray[0]);
      ray[1] = Math.sin(ray[1]);
      ray[2] = depthOf(ray[0], ray[1], ray[2]);
      return true;
    },
  };
}
