import { compose, distanceBetween, invert, type Pose, poseFromRotation, type Vec3 } from "../../../geometry/pose";
import { cross, dot, minus, scaled, unit } from "../../health/numbers";

const SAMPLES = 120;

/** A frame at a triangle's first corner, with x along its first side and z across its plane. */
function frameOf([a, b, c]: Vec3[]): Pose {
  const x = unit(minus(b, a));
  const z = unit(cross(x, minus(c, a)));
  const y = cross(z, x);
  return poseFromRotation(
    [0, 1, 2].flatMap((row) => [x[row], y[row], z[row]]),
    a,
  );
}

/**
 * The poses, points-from-camera, in which three unit rays pass through three points or nearly so. The first point's
 * range fixes each other's up to a sign, so a scan over it finds where the third side of the triangle fits too.
 */
export function posesThrough(points: Vec3[], rays: Vec3[]): Pose[] {
  const sides = [1, 2].map((at) => distanceBetween(points[0], points[at]));
  const cosines = [1, 2].map((at) => dot(rays[0], rays[at]));
  const furthest = Math.min(...sides.map((side, at) => side / Math.sqrt(1 - cosines[at] ** 2)));
  const third = distanceBetween(points[1], points[2]);
  const poses: Pose[] = [];
  for (const signs of [
    [1, 1],
    [1, -1],
    [-1, 1],
    [-1, -1],
  ]) {
    const rangesAt = (step: number): number[] => {
      const first = furthest * Math.sin((Math.PI / 2) * (step / SAMPLES));
      const reach = (at: number): number =>
        Math.sqrt(Math.max(0, sides[at] ** 2 - first ** 2 * (1 - cosines[at] ** 2)));
      return [first, ...signs.map((sign, at) => first * cosines[at] + sign * reach(at))];
    };
    const misfit = (step: number): number => {
      const [, b, c] = rangesAt(step);
      return Math.abs(distanceBetween(scaled(rays[1], b), scaled(rays[2], c)) - third);
    };
    const scan = Array.from({ length: SAMPLES + 1 }, (_, step) => misfit(step));
    for (let step = 1; step <= SAMPLES; step++) {
      if (!(scan[step] <= scan[step - 1]) || scan[step] > scan[step + 1]) continue;
      let best = step;
      for (let stride = 0.5; stride > 1e-4; stride /= 2) {
        best = [best - stride, best + stride].find((other) => misfit(other) < misfit(best)) ?? best;
      }
      const ranges = rangesAt(best);
      if (ranges.some((range) => range <= 0)) continue;
      poses.push(compose(frameOf(points), invert(frameOf(rays.map((ray, at) => scaled(ray, ranges[at]))))));
    }
  }
  return poses;
}
