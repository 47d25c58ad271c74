import type { Sweep } from "../../frames/sweep";
import { type Box, cornersOf } from "../../geometry/cuboid";
import { invert, positionOf, transformPoint, type Vec3 } from "../../geometry/pose";
import { minus, norm } from "../health/numbers";

const SECTORS = 720;
const SECTOR = (2 * Math.PI) / SECTORS;

/** The rays that pass near a box, in the box's own frame: three numbers for each start, and three for each end. */
export interface Rays {
  starts: Float32Array;
  ends: Float32Array;
}

/** A sweep's rays sorted by their bearing, so that a box looks only at those that point its way. */
export class RayFan {
  private readonly order: Uint32Array;
  private readonly firsts = new Uint32Array(SECTORS + 1);
  /** The two axes of the world that are nearest to level. */
  private readonly level: number[];
  private readonly travelM: number;
  private readonly sensor: Vec3;
  private readonly scratch: Rays;

  constructor(
    private readonly sweep: Sweep,
    private readonly starts: Float32Array,
    up: Vec3,
  ) {
    const { count, positions } = sweep;
    this.level = [0, 1, 2].sort((a, b) => Math.abs(up[a]) - Math.abs(up[b]));
    this.sensor = minus(positionOf(sweep.worldFromSensor), sweep.origin);
    const [u, v] = this.level;
    const [sensorU, sensorV] = [this.sensor[u], this.sensor[v]];
    const sectors = new Uint16Array(count);
    let travelM = 0;
    for (let point = 0, at = 0; point < count; point++, at += 3) {
      const bearing = Math.atan2(positions[at + v] - starts[at + v], positions[at + u] - starts[at + u]);
      sectors[point] = Math.min(SECTORS - 1, (bearing + Math.PI) / SECTOR);
      this.firsts[sectors[point] + 1]++;
      travelM = Math.max(travelM, Math.abs(starts[at + u] - sensorU) + Math.abs(starts[at + v] - sensorV));
    }
    this.travelM = travelM;
    for (let sector = 0; sector < SECTORS; sector++) this.firsts[sector + 1] += this.firsts[sector];
    const next = this.firsts.slice();
    this.order = new Uint32Array(count);
    for (let point = 0; point < count; point++) this.order[next[sectors[point]]++] = point;
    this.scratch = { starts: new Float32Array(count * 3), ends: new Float32Array(count * 3) };
  }

  /** When the first and the last ray towards a box were fired, from the sweep's start; none where that is unknown. */
  offsetsUsAt(box: Box): number[] {
    const { origin, timeOffsetsUs, count } = this.sweep;
    if (!timeOffsetsUs) return [];
    const [u, v] = this.level;
    const offsetsUs = cornersOf(box).map((corner) => {
      const towards = minus(minus(corner, origin), this.sensor);
      const sector = Math.floor((Math.atan2(towards[v], towards[u]) + Math.PI) / SECTOR);
      return timeOffsetsUs[this.order[Math.min(count - 1, this.firsts[sector])]];
    });
    return [Math.min(...offsetsUs), Math.max(...offsetsUs)];
  }

  /** Every ray that is aimed within `reachM` of a box, and some more. The arrays hold until the next call. */
  near({ worldFromBox, size }: Box, reachM: number): Rays {
    const { sweep, starts, order, firsts, scratch } = this;
    const { positions } = sweep;
    const centre = minus(minus(positionOf(worldFromBox), sweep.origin), this.sensor);
    const [u, v] = this.level.map((axis) => centre[axis]);
    const share = (norm(size) / 2 + reachM + this.travelM) / Math.hypot(u, v);
    const half = share < 1 ? Math.asin(share) : Math.PI;
    const first = Math.floor((Math.atan2(v, u) - half + Math.PI) / SECTOR) + SECTORS;
    const m = invert(worldFromBox);
    const offset = transformPoint(m, sweep.origin);
    let filled = 0;
    for (let step = 0; step < Math.min(SECTORS, (2 * half) / SECTOR + 1); step++) {
      const sector = (first + step) % SECTORS;
      for (let place = firsts[sector]; place < firsts[sector + 1]; place++) {
        const at = order[place] * 3;
        for (let axis = 0, row = 0; axis < 3; axis++, row += 4, filled++) {
          const x = m[row];
          const y = m[row + 1];
          const z = m[row + 2];
          scratch.starts[filled] = x * starts[at] + y * starts[at + 1] + z * starts[at + 2] + offset[axis];
          scratch.ends[filled] = x * positions[at] + y * positions[at + 1] + z * positions[at + 2] + offset[axis];
        }
      }
    }
    return { starts: scratch.starts.subarray(0, filled), ends: scratch.ends.subarray(0, filled) };
  }
}

/** Of the rays aimed at a part of a box, how many end behind that part, and how many before it or in it. */
export function raysAt({ starts, ends }: Rays, low: Vec3, high: Vec3): { through: number; stopped: number } {
  let [through, stopped] = [0, 0];
  for (let at = 0; at < ends.length; at += 3) {
    let enters = 0;
    let leaves = Number.POSITIVE_INFINITY;
    for (let axis = 0; axis < 3 && enters < leaves; axis++) {
      const from = starts[at + axis];
      const first = (low[axis] - from) / (ends[at + axis] - from);
      const second = (high[axis] - from) / (ends[at + axis] - from);
      enters = Math.max(enters, Math.min(first, second));
      leaves = Math.min(leaves, Math.max(first, second));
    }
    if (!(enters < leaves)) continue;
    if (leaves < 1) through++;
    else stopped++;
  }
  return { through, stopped };
}
