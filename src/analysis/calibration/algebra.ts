import { solve } from "../health/numbers";

/** Square matrices are given row by row. */
export function inverse(matrix: Float64Array): Float64Array {
  const size = Math.sqrt(matrix.length);
  const columns = Array.from({ length: size }, (_, column) =>
    solve(matrix, new Float64Array(size).fill(1, column, column + 1)),
  );
  return matrix.map((_, at) => columns[at % size][Math.floor(at / size)]);
}

/** The lower triangle L with L Lᵀ equal to a symmetric, positive definite matrix. */
export function cholesky(matrix: Float64Array): Float64Array {
  const size = Math.sqrt(matrix.length);
  const lower = new Float64Array(matrix.length);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let rest = matrix[row * size + column];
      for (let at = 0; at < column; at++) rest -= lower[row * size + at] * lower[column * size + at];
      lower[row * size + column] =
        row === column ? Math.sqrt(Math.max(rest, 1e-30)) : rest / lower[column * size + column];
    }
  }
  return lower;
}

/** Repeatable numbers between 0 and 1, so that one recording always gives one answer. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return (((mixed ^ (mixed >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  };
}

export function gaussian(random: () => number): number {
  return Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
}

export function meanAndDeviation(values: ArrayLike<number>): { mean: number; deviation: number } {
  const list = Float64Array.from(values);
  const mean = list.reduce((sum, value) => sum + value, 0) / list.length;
  return { mean, deviation: Math.sqrt(list.reduce((sum, value) => sum + (value - mean) ** 2, 0) / list.length) };
}
