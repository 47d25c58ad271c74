import type { Projection } from "../geometry/projector";

/** How many cells around a point are searched for a surface in front of it. */
const REACH = 4;
/** A surface covers a point when it is nearer than this share of the point's range. */
const NEARER = 0.85;

/** For each cell, the least value among the `count` cells that start `from` steps away along one axis. */
function slidingMin(cells: Float32Array, columns: number, dx: number, dy: number, from: number): Float32Array {
  const rows = cells.length / columns;
  const least = new Float32Array(cells.length).fill(Number.POSITIVE_INFINITY);
  for (let steps = from; steps <= REACH; steps++) {
    for (let row = Math.max(0, -dy * steps); row < Math.min(rows, rows - dy * steps); row++) {
      for (let column = Math.max(0, -dx * steps); column < Math.min(columns, columns - dx * steps); column++) {
        const at = row * columns + column;
        least[at] = Math.min(least[at], cells[at + steps * (dy * columns + dx)]);
      }
    }
  }
  return least;
}

/**
 * Drops the points that the camera cannot see, though the lidar, from its own place, could. A point counts as covered
 * when much nearer points lie on all four diagonal sides of it; the road, which is nearer only below, covers nothing.
 */
export function withoutOccluded({ count, indices, uvRange }: Projection, width: number, height: number): Projection {
  const cellSize = Math.max(1, 0.6 * Math.sqrt((width * height) / Math.max(count, 2000)));
  const columns = Math.floor(width / cellSize) + 1;
  const cellOf = (at: number): number =>
    Math.floor(uvRange[at + 1] / cellSize) * columns + Math.floor(uvRange[at] / cellSize);
  const nearest = new Float32Array(columns * (Math.floor(height / cellSize) + 1)).fill(Number.POSITIVE_INFINITY);
  for (let at = 0; at < count * 3; at += 3) nearest[cellOf(at)] = Math.min(nearest[cellOf(at)], uvRange[at + 2]);
  const [a, b, c, d] = [-1, 1].flatMap((dx) => {
    const sideways = slidingMin(nearest, columns, dx, 0, 0);
    return [-1, 1].map((dy) => slidingMin(sideways, columns, 0, dy, 1));
  });
  const kept = { count: 0, indices: new Uint32Array(count), uvRange: new Float32Array(count * 3) };
  for (let point = 0, at = 0; point < count; point++, at += 3) {
    const cell = cellOf(at);
    if (Math.max(a[cell], b[cell], c[cell], d[cell]) < NEARER * uvRange[at + 2]) continue;
    for (let part = 0; part < 3; part++) kept.uvRange[kept.count * 3 + part] = uvRange[at + part];
    kept.indices[kept.count++] = indices[point];
  }
  return {
    count: kept.count,
    indices: kept.indices.subarray(0, kept.count),
    uvRange: kept.uvRange.subarray(0, kept.count * 3),
  };
}
