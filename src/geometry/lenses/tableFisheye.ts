import { lowerBound } from "../search";
import type { FocalLens, LensModel } from "./lens";
import { radialModel } from "./radial";

/** Parallel Domain's fisheye: the radius is interpolated in a table, whose last segment goes on to 180 degrees. */
export interface TableFisheyeSpec extends FocalLens {
  model: "table-fisheye";
  /** Pixels of u per unit of the vertical coordinate. */
  skew?: number;
  /** Pairs of the angle from the axis and the radius in focal lengths, in any order. */
  table: [number, number][];
}

/** `from` rises. The last segment is extended. */
function interpolate(from: number[], to: number[], x: number): number {
  const after = lowerBound(from.length - 1, (index) => from[index], x) || 1;
  return to[after - 1] + ((x - from[after - 1]) * (to[after] - to[after - 1])) / (from[after] - from[after - 1]);
}

export function tableFisheyeModel({ fx, fy, cx, cy, skew = 0, table }: TableFisheyeSpec): LensModel {
  const angles = [0];
  const radii = [0];
  let folds = false;
  for (const [angle, radius] of table.toSorted((a, b) => a[0] - b[0])) {
    if (angle <= angles[angles.length - 1]) continue;
    folds = radius <= radii[radii.length - 1];
    if (folds) break;
    angles.push(angle);
    radii.push(radius);
  }
  if (angles.length < 2) throw new Error("its lookup table has no radius that grows with the angle");
  return radialModel({
    maxAngle: Math.min(Math.PI, folds ? angles[angles.length - 1] : Math.PI),
    radiusAt: (angle) => interpolate(angles, radii, angle),
    angleAt: (radius) => interpolate(radii, angles, radius),
    affine: [fx, skew, cx, 0, fy, cy],
  });
}
