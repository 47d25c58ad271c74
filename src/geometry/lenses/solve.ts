/** Constant term first. */
export function polynomial(coefficients: readonly number[], x: number): number {
  let sum = 0;
  for (let power = coefficients.length - 1; power >= 0; power--) sum = sum * x + coefficients[power];
  return sum;
}

/** Where a function that rises from 0 stops rising or has a pole, up to `limit`. */
export function endOfRise(f: (x: number) => number, limit: number, steps = 4096): number {
  let previous = f(0);
  for (let step = 1; step <= steps; step++) {
    const value = f((limit * step) / steps);
    if (value > previous) {
      previous = value;
      continue;
    }
    let low = (limit * Math.max(0, step - 2)) / steps;
    let high = (limit * step) / steps;
    for (let round = 0; round < 40; round++) {
      const middle = (low + high) / 2;
      const here = f(middle);
      if (here >= f(low) && f(middle + limit * 1e-9) > here) low = middle;
      else high = middle;
    }
    return low;
  }
  return limit;
}

/** Solves f(x) = y for an f that rises on [low, high]. It stays inside the bracket, where Newton's method may leave it. */
export function solveRising(f: (x: number) => number, y: number, low: number, high: number): number {
  let a = low;
  let b = high;
  let below = f(a) - y;
  let above = f(b) - y;
  if (below >= 0) return below === 0 ? a : Number.NaN;
  if (above <= 0) return above === 0 ? b : Number.NaN;
  let side = 0;
  let x = a;
  for (let round = 0; round < 200; round++) {
    // False position, with every fourth step a bisection so that a steep end cannot stall it.
    x = round % 4 === 3 ? (a + b) / 2 : (a * above - b * below) / (above - below);
    const miss = f(x) - y;
    if (Math.abs(miss) <= 1e-13 * (1 + Math.abs(y)) || b - a <= 1e-15 * Math.abs(b)) break;
    if (miss < 0) {
      a = x;
      below = miss;
      if (side < 0) above /= 2;
    } else {
      b = x;
      above = miss;
      if (side > 0) below /= 2;
    }
    side = Math.sign(miss);
  }
  return x;
}

/**
 * Newton's method for a map of the plane. `point` holds the first guess and receives the answer.
 * False when it does not come within `tolerance` of the target.
 */
export function invertPlaneMap(
  map: (a: number, b: number, out: Float64Array) => void,
  targetA: number,
  targetB: number,
  point: Float64Array,
  tolerance = 1e-10,
): boolean {
  const h = 1e-7;
  let a = point[0];
  let b = point[1];
  for (let round = 0; round < 30; round++) {
    map(a, b, point);
    const u = point[0];
    const v = point[1];
    if (Math.abs(u - targetA) + Math.abs(v - targetB) < tolerance) {
      point[0] = a;
      point[1] = b;
      return true;
    }
    map(a + h, b, point);
    const uByA = (point[0] - u) / h;
    const vByA = (point[1] - v) / h;
    map(a, b + h, point);
    const uByB = (point[0] - u) / h;
    const vByB = (point[1] - v) / h;
    const area = uByA * vByB - uByB * vByA;
    a += (vByB * (targetA - u) - uByB * (targetB - v)) / area;
    b += (uByA * (targetB - v) - vByA * (targetA - u)) / area;
  }
  return false;
}
