/** The first index in 0..count whose key is at least `value`; keys must not fall. */
export function lowerBound(count: number, keyAt: (index: number) => number, value: number): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyAt(middle) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The index of the key nearest to `value`, the later one on a tie; -1 when there are none. */
export function nearestIndex(count: number, keyAt: (index: number) => number, value: number): number {
  const after = lowerBound(count, keyAt, value);
  if (after === count) return count - 1;
  return after > 0 && value - keyAt(after - 1) < keyAt(after) - value ? after - 1 : after;
}
