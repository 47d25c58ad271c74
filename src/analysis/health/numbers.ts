import type { Vec3 } from "../../geometry/pose";

export const DEGREE = Math.PI / 180;

/** Linear between neighbours; NaN for an empty list. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const at = share * (sorted.length - 1);
  const below = Math.floor(at);
  return sorted[below] + (at - below) * (sorted[Math.ceil(at)] - sorted[below]);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

export function medianVector(vectors: readonly Vec3[]): Vec3 {
  return [0, 1, 2].map((axis) => median(vectors.map((vector) => vector[axis]))) as Vec3;
}

/** At most `most` indices below `count`, evenly spread, with the first and the last. */
export function spread(count: number, most: number): number[] {
  const taken = Math.min(count, most);
  return Array.from({ length: taken }, (_, at) => (taken > 1 ? Math.round((at * (count - 1)) / (taken - 1)) : 0));
}

export function sampled<T>(items: readonly T[], most: number): T[] {
  return spread(items.length, most).map((index) => items[index]);
}

export function indicesWhere<T>(items: readonly T[], test: (item: T, index: number) => unknown): number[] {
  return items.flatMap((item, index) => (test(item, index) ? index : []));
}

/** The item with the highest score. The list must not be empty. */
export function highest<T>(items: readonly T[], score: (item: T) => number): T {
  return items.reduce((best, item) => (score(item) > score(best) ? item : best));
}

export function minus(a: Vec3, b: Vec3): Vec3 {
  return [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
}

export function scaled(vector: Vec3, factor: number): Vec3 {
  return [vector[0] * factor, vector[1] * factor, vector[2] * factor];
}

export function dot(a: Vec3, b: Vec3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function norm(vector: Vec3): number {
  return Math.hypot(...vector);
}

/** Zero stays zero. */
export function unit(vector: Vec3): Vec3 {
  return scaled(vector, 1 / (norm(vector) || 1));
}

/** Solves a symmetric, positive definite system, given row by row. */
export function solve(matrix: ArrayLike<number>, right: ArrayLike<number>): Float64Array {
  const size = right.length;
  const a = Float64Array.from(matrix);
  const x = Float64Array.from(right);
  for (let pivot = 0; pivot < size; pivot++) {
    for (let row = 0; row < size; row++) {
      if (row === pivot) continue;
      const factor = a[row * size + pivot] / a[pivot * size + pivot];
      for (let column = pivot; column < size; column++) a[row * size + column] -= factor * a[pivot * size + column];
      x[row] -= factor * x[pivot];
    }
  }
  return x.map((value, row) => value / a[row * size + row]);
}
