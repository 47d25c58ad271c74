import { gatherRows } from "../../data/arrays";
import type { Sweep } from "../../frames/sweep";
import type { PointsRequest } from "./request";
import type { Table } from "./table";

/** A set of cubes. It is a table of its own because a `Set` holds too few, and needs an object for each. */
class Voxels {
  /** Three numbers for each slot, of which the first is NaN while it is free. */
  private slots = new Float64Array(3 << 12).fill(Number.NaN);
  private count = 0;

  /** Whether the cube is new. */
  add(x: number, y: number, z: number): boolean {
    const { slots } = this;
    const mask = slots.length / 3 - 1;
    const mixed = Math.imul(x, 0x9e3779b1) ^ Math.imul(y, 0x85ebca6b) ^ Math.imul(z, 0xc2b2ae35);
    let slot = (mixed ^ (mixed >>> 15)) & mask;
    for (; !Number.isNaN(slots[3 * slot]); slot = (slot + 1) & mask) {
      if (slots[3 * slot] === x && slots[3 * slot + 1] === y && slots[3 * slot + 2] === z) return false;
    }
    slots[3 * slot] = x;
    slots[3 * slot + 1] = y;
    slots[3 * slot + 2] = z;
    if (++this.count > 0.7 * mask) this.grow();
    return true;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Float64Array(old.length * 2).fill(Number.NaN);
    this.count = 0;
    for (let at = 0; at < old.length; at += 3) if (!Number.isNaN(old[at])) this.add(old[at], old[at + 1], old[at + 2]);
  }
}

/** Gives a frame's table without the rows that a request leaves out. A frame that comes again loses the same rows. */
export function thinner({ voxelM, maxRangeM }: PointsRequest): (frame: number, sweep: Sweep, table: Table) => Table {
  if (voxelM === undefined && maxRangeM === undefined) return (_frame, _sweep, table) => table;
  if (![voxelM ?? 1, maxRangeM ?? 1].every((metres) => metres > 0))
    throw new Error("The size of a voxel and the limit of the range must be more than 0.");
  const voxels = new Voxels();
  const keptRows = new Map<number, Uint32Array>();
  const choose = ({ count, ranges, positions }: Sweep): Uint32Array => {
    const rows = new Uint32Array(count);
    let kept = 0;
    for (let point = 0, at = 0; point < count; point++, at += 3) {
      if (maxRangeM !== undefined && ranges[point] > maxRangeM) continue;
      const isNew =
        voxelM === undefined ||
        voxels.add(
          Math.floor(positions[at] / voxelM),
          Math.floor(positions[at + 1] / voxelM),
          Math.floor(positions[at + 2] / voxelM),
        );
      if (isNew) rows[kept++] = point;
    }
    return rows.slice(0, kept);
  };
  return (frame, sweep, { columns }) => {
    const rows = keptRows.get(frame) ?? choose(sweep);
    if (voxelM !== undefined) keptRows.set(frame, rows);
    return {
      rows: rows.length,
      columns: columns.map((one) => ({ ...one, values: gatherRows(one.values, one.width, rows) })),
    };
  };
}
