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
  const { times: knots, poses } = table;
  if (knots.length < 2) {
    transformAll(poses, from, out, weight);
    return;
  }
  const lastSpan = knots.length - 2;
  for (let point = 0, span = 0; point < times.length; ) {
    while (span < lastSpan && times[point] > knots[span + 1]) span++;
    while (span > 0 && times[point] < knots[span]) span--;
    point = transformRun(table, span, point, times, from, out, weight);
  }
}

/** Neighbouring points have neighbouring times. Transforms from `first` on while they stay in one span of the table. */
function transformRun(
  { times: knots, poses: m }: PoseTable,
  span: number,
  first: number,
  times: Float32Array,
  from: ArrayLike<number>,
  out: Coordinates,
  weight: number,
): number {
  const start = knots[span];
  const end = knots[span + 1];
  const perTime = 1 / (end - start);
  const row = span * 12;
  // biome-ignore format: a matrix
  const [a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11] = [
    m[row], m[row + 1], m[row + 2], weight * m[row + 3],
    m[row + 4], m[row + 5], m[row + 6], weight * m[row + 7],
    m[row + 8], m[row + 9], m[row + 10], weight * m[row + 11],
  ];
  // biome-ignore format: its change over the span
  const [d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11] = [
    m[row + 12] - a0, m[row + 13] - a1, m[row + 14] - a2, weight * m[row + 15] - a3,
    m[row + 16] - a4, m[row + 17] - a5, m[row + 18] - a6, weight * m[row + 19] - a7,
    m[row + 20] - a8, m[row + 21] - a9, m[row + 22] - a10, weight * m[row + 23] - a11,
  ];
  let point = first;
  do {
    const share = (times[point] - start) * perTime;
    const at = point * 3;
    const x = from[at];
    const y = from[at + 1];
    const z = from[at + 2];
    out[at] = a0 * x + a1 * y + a2 * z + a3 + share * (d0 * x + d1 * y + d2 * z + d3);
    out[at + 1] = a4 * x + a5 * y + a6 * z + a7 + share * (d4 * x + d5 * y + d6 * z + d7);
    out[at + 2] = a8 * x + a9 * y + a10 * z + a11 + share * (d8 * x + d9 * y + d10 * z + d11);
    point++;
  } while (point < times.length && times[point] >= start && times[point] <= end);
  return point;
}
