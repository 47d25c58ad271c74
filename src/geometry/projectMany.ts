import { spareCopy } from "../io/spares";
import { Batch } from "./batch";
import type { Lens } from "./lenses/lens";
import { type LinePoses, projectOne } from "./lineSearch";

/** The points that land inside an image. Pixels are measured from its top-left corner. */
export interface Projection {
  count: number;
  /** Places in the array of positions that was projected, rising. */
  indices: Uint32Array;
  /** u, v and the range from the camera, for each point. */
  uvRange: Float32Array;
}

const found: Projection = { count: 0, indices: new Uint32Array(0), uvRange: new Float32Array(0) };

function makeRoomFor(more: number): void {
  const { count, indices, uvRange } = found;
  if (count + more <= indices.length) return;
  found.indices = new Uint32Array(Math.max(1 << 17, 2 * indices.length));
  found.uvRange = new Float32Array(found.indices.length * 3);
  found.indices.set(indices);
  found.uvRange.set(uvRange);
}

function findInBatches(batch: Batch, positions: Float32Array, step: number): void {
  const total = positions.length / 3;
  for (let from = 0; from < total; from += Math.ceil(batch.size / step) * step) {
    const count = batch.project(positions, from, Math.min(total, from + batch.size), step);
    makeRoomFor(count);
    found.indices.set(batch.indices.subarray(0, count), found.count);
    found.uvRange.set(batch.uvRange.subarray(0, 3 * count), 3 * found.count);
    found.count += count;
  }
}

function findOneByOne(lens: Lens, lines: LinePoses, positions: Float64Array, step: number): void {
  const result = new Float64Array(3);
  for (let from = 0; from < positions.length; from += 3 * step) {
    if (!projectOne(lens, lines, positions[from], positions[from + 1], positions[from + 2], result)) continue;
    if (!(result[0] >= 0 && result[0] < lens.width && result[1] >= 0 && result[1] < lens.height)) continue;
    makeRoomFor(1);
    found.uvRange.set(result, 3 * found.count);
    found.indices[found.count++] = from / 3;
  }
}

/** `projectOne` for every `step`-th point, keeping those inside the image. Float64 points keep their precision. */
export function projectMany(
  lens: Lens,
  lines: LinePoses,
  positions: Float32Array | Float64Array,
  step: number,
): Projection {
  found.count = 0;
  if (positions instanceof Float32Array) findInBatches(new Batch(lens, lines), positions, step);
  else findOneByOne(lens, lines, positions, step);
  return {
    count: found.count,
    indices: spareCopy(found.indices.subarray(0, found.count)),
    uvRange: spareCopy(found.uvRange.subarray(0, found.count * 3)),
  };
}
