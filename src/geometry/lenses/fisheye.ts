import type { FocalLens, LensModel } from "./lens";
import { radialModel } from "./radial";
import { endOfRise, polynomial, solveRising } from "./solve";

/** OpenCV's fisheye, also known as Kannala-Brandt. */
export interface FisheyeSpec extends FocalLens {
  model: "fisheye";
  /** Pixels of u per unit of the vertical coordinate. */
  skew?: number;
  /** k1, k2, ... of theta (1 + k1 theta^2 + k2 theta^4 + ...). */
  radial: number[];
  /** When left out, the lens ends where its radius stops growing. */
  maxAngle?: number;
}

export function fisheyeModel({ fx, fy, cx, cy, skew = 0, radial, maxAngle }: FisheyeSpec): LensModel {
  const terms = [1, ...radial];
  const radiusAt = (angle: number): number => angle * polynomial(terms, angle * angle);
  const riseEnd = endOfRise(radiusAt, Math.min(maxAngle ?? Math.PI, Math.PI));
  return radialModel({
    maxAngle: riseEnd,
    radiusAt,
    angleAt: (radius) => solveRising(radiusAt, radius, 0, riseEnd),
    affine: [fx, skew, cx, 0, fy, cy],
  });
}
