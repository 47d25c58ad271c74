import { cross, DEGREE, dot, minus, norm, scaled, unit } from "../../analysis/health/numbers";
import type { ImagePoints } from "../../frames/picture/points";
import type { Sweep } from "../../frames/sweep";
import { positionOf, rotateVector, type Vec3 } from "../../geometry/pose";

/**
 * A sweep as its sensor sees it, upright, in a picture of 360 by 180 degrees with `ahead` in the middle. Without
 * that, or where it is too steep, the sensor's own x or y is.
 */
export function panoramaOf(sweep: Sweep, worldUp: Vec3, mirrored: boolean, ahead?: Vec3): ImagePoints {
  const { count, positions, worldFromSensor } = sweep;
  const up = unit(worldUp);
  const level = [ahead ?? up, rotateVector(worldFromSensor, [1, 0, 0]), rotateVector(worldFromSensor, [0, 1, 0])]
    .map((way) => minus(way, scaled(up, dot(way, up))))
    .find((way) => norm(way) > 0.3);
  const forward = unit(level ?? [1, 0, 0]);
  const right = scaled(cross(forward, up), mirrored ? -1 : 1);
  const eye = minus(positionOf(worldFromSensor), sweep.origin);
  const uvRange = new Float32Array(3 * count);
  const ray: Vec3 = [0, 0, 0];
  for (let at = 0; at < 3 * count; at += 3) {
    for (let axis = 0; axis < 3; axis++) ray[axis] = positions[at + axis] - eye[axis];
    const range = Math.sqrt(dot(ray, ray));
    uvRange[at] = 180 + Math.atan2(dot(ray, right), dot(ray, forward)) / DEGREE;
    uvRange[at + 1] = range > 0 ? Math.acos(Math.max(-1, Math.min(1, dot(ray, up) / range))) / DEGREE : 180;
    uvRange[at + 2] = range;
  }
  return { count, indices: new Uint32Array(count).map((_, point) => point), uvRange, width: 360, height: 180 };
}
