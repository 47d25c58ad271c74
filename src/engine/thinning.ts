/**
 * The indices of one point from each run of `step`. Which one varies from run to run, because a fixed stride would
 * keep whole lidar rows or image columns and lose the others.
 */
export function evenSubset(count: number, step: number): Uint32Array {
  const indices = new Uint32Array(Math.floor(count / step));
  for (let run = 0; run < indices.length; run++)
    indices[run] = run * step + Math.floor(((run * 0.6180339887) % 1) * step);
  return indices;
}
