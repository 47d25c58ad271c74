let latest = { step: 0, indices: new Uint32Array() };

/**
 * The indices of one point from each run of `step`. Which one varies from run to run, because a fixed stride would
 * keep whole lidar rows or image columns and lose the others.
 * The array is shared, and must not be changed or transferred.
 */
export function evenSubset(count: number, step: number): Uint32Array {
  const length = Math.floor(count / step);
  // The subset of a shorter cloud is the start of a longer one's.
  if (latest.step !== step || latest.indices.length < length) {
    latest = { step, indices: new Uint32Array(length) };
    const { indices } = latest;
    for (let run = 0; run < length; run++) indices[run] = run * step + Math.floor(((run * 0.6180339887) % 1) * step);
  }
  return latest.indices.subarray(0, length);
}
