import type { FocalLens, LensModel } from "./lens";
import { radialModel } from "./radial";
import { endOfRise, solveRising } from "./solve";

/** Usenko's double sphere where `beta` is 1, and Khomutenko's extended unified model where `xi` is 0. */
export interface DoubleSphereSpec extends FocalLens {
  model: "double-sphere";
  xi: number;
  alpha: number;
  beta: number;
}

export function doubleSphereModel({ fx, fy, cx, cy, xi, alpha, beta }: DoubleSphereSpec): LensModel {
  const radiusAt = (angle: number): number => {
    const [side, ahead] = [Math.sin(angle), Math.cos(angle) + xi];
    return side / (alpha * Math.sqrt(beta * side * side + ahead * ahead) + (1 - alpha) * ahead);
  };
  const maxAngle = endOfRise(radiusAt, Math.PI);
  return radialModel({
    maxAngle,
    radiusAt,
    angleAt: (radius) => solveRising(radiusAt, radius, 0, maxAngle),
    affine: [fx, 0, cx, 0, fy, cy],
  });
}
