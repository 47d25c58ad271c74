import type { Pose } from "./pose";

type Coordinates = Float32Array | Float64Array;

/** Poses at rising times, close enough together that their matrices can be interpolated linearly. */
export interface PoseTable {
  times: Float64Array;
  /** Twelve numbers for each time. */
  poses: Float64Array;
}

const EVEN_STEPS = 48;

/**
 * Samples a motion evenly and at its `corners`, the times at which its speed changes.
 * Undefined when it is not known throughout.
 */
export function tabulate(
  poseAt: (time: number) => Pose | undefined,
  first: number,
  last: number,
  corners: number[],
): PoseTable | undefined {
  const even = Array.from({ length: EVEN_STEPS }, (_, step) => first + ((last - first) * step) / EVEN_STEPS);
  const inside = corners.filter((time) => time > first && time < last);
  const times = Float64Array.from(new Set([...even, ...inside, last])).sort();
  const poses = new Float64Array(times.length * 12);
  for (let at = 0; at < times.length; at++) {
    const pose = poseAt(times[at]);
    if (!pose) return undefined;
    poses.set(pose, at * 12);
  }
  return { times, poses };
}

/** Applies one pose to x, y, z triples. With `weight` 0 it only turns them. `out` may be `from`. */
export function transformAll(m: Pose, from: ArrayLike<number>, out: Coordinates, weight: 0 | 1 = 1): void {
  const [m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11] = m;
  for (let at = 0; at < from.length; at += 3) {
    const x = from[at];
    const y = from[at + 1];
    const z = from[at + 2];
    out[at] = m0 * x + m1 * y + m2 * z + weight * m3;
    out[at + 1] = m4 * x + m5 * y + m6 * z + weight * m7;
    out[at + 2] = m8 * x + m9 * y + m10 * z + weight * m11;
  }
}

/** Like `transformAll`, with each triple's pose taken at its own time. */
export function transformAtTimes(
  table: PoseTable,
  times: Float32Array,
  from: ArrayLike<number>,
  out: Coordinates,
  weight: 0 | 1 = 1,
): void {
  const { times: knots, poses: m } = table;
  if (knots.length < 2) {
    transformAll(m, from, out, weight);
    return;
  }
  const lastSpan = knots.length - 2;
  let span = 0;
  for (let point = 0, at = 0; point < times.length; point++, at += 3) {
    const time = times[point];
    // Neighbouring points have neighbouring times, so this walk is nearly always empty.
    while (span < lastSpan && time > knots[span + 1]) span++;
    while (span > 0 && time < knots[span]) span--;
    const share = (time - knots[span]) / (knots[span + 1] - knots[span]);
    const x = from[at];
    const y = from[at + 1];
    const z = from[at + 2];
    for (let axis = 0, row = span * 12; axis < 3; axis++, row += 4) {
      const before = m[row] * x + m[row + 1] * y + m[row + 2] * z + weight * m[row + 3];
      const after = m[row + 12] * x + m[row + 13] * y + m[row + 14] * z + weight * m[row + 15];
      out[at + axis] = before + share * (after - before);
    }
  }
}
