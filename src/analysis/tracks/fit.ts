import { type Box, forEachInside } from "../../geometry/cuboid";
import { compose, distanceBetween, invert, positionOf, rotateVector, type Vec3 } from "../../geometry/pose";
import { dot, norm, quantile, scaled, unit } from "../health/numbers";
import type { Fault } from "./faults";
import { type RayFan, type Rays, raysAt } from "./rayFan";

/** Labels are drawn tightly, and a surface's points scatter to both sides of them. */
export const MARGIN_M = 0.2;
/** How far around a box its object and the ground are looked for. */
const REACH_M = 2;
/** Points this near the ground are the ground, or a kerb. */
const GROUND_M = 0.2;
const GROUND_CELL_M = 0.5;
/** A box counts as empty only if the lidar saw through it: this many rays, and most of those aimed at it. */
const RAYS_THROUGH = 20;
const FLOAT = { leastM: 0.33, mostM: 1.5, points: 5 };
/** With fewer points, a box that is off them cannot be told from one that fits. */
export const POINTS_TO_JUDGE = 30;
/** A smaller box that is off by this much is empty. */
const OFFSET = { leastM: 0.6, shortestM: 2, rays: 15, stepM: 0.1, furthestM: 1.6 };

export interface Fit {
  inside: number;
  /** Those of them that are not the ground. */
  ofObject: number;
  /** Most rays that are aimed at it end before it. */
  isHidden: boolean;
  fault?: Omit<Fault, "timeUs">;
}

/** Points in a box's frame, by axis. */
type Columns = [Float32Array, Float32Array, Float32Array];

function where(points: Columns, keep: (x: number, y: number, z: number, at: number) => boolean): Columns {
  const [xs, ys, zs] = points;
  const kept = new Uint32Array(xs.length);
  let count = 0;
  for (let at = 0; at < xs.length; at++) if (keep(xs[at], ys[at], zs[at], at)) kept[count++] = at;
  return points.map((column) => {
    const values = new Float32Array(count);
    for (let at = 0; at < count; at++) values[at] = column[kept[at]];
    return values;
  }) as Columns;
}

/** The points around a box, without those that lie outside it in another box. */
function pointsAround({ ends }: Rays, box: Box, others: readonly Box[]): Columns {
  const [halfX, halfY, halfZ] = scaled(box.size, 0.5);
  const near = new Float32Array(ends.length);
  let filled = 0;
  for (let at = 0; at < ends.length; at += 3) {
    if (Math.abs(ends[at]) > halfX + REACH_M || Math.abs(ends[at + 1]) > halfY + REACH_M) continue;
    if (Math.abs(ends[at + 2]) > halfZ + REACH_M) continue;
    for (let axis = 0; axis < 3; axis++) near[filled++] = ends[at + axis];
  }
  const taken = new Uint8Array(filled / 3);
  const boxFromWorld = invert(box.worldFromBox);
  for (const other of others) {
    const apartM = distanceBetween(positionOf(other.worldFromBox), positionOf(box.worldFromBox));
    if (apartM > (norm(other.size) + norm(box.size)) / 2 + REACH_M) continue;
    const seen = { size: other.size, worldFromBox: compose(boxFromWorld, other.worldFromBox) };
    forEachInside(seen, near.subarray(0, filled), [0, 0, 0], (point) => taken.fill(1, point, point + 1), MARGIN_M / 2);
  }
  const columns = [0, 1, 2].map((axis) => new Float32Array(taken.length).map((_, at) => near[at * 3 + axis]));
  return where(
    columns as Columns,
    (x, y, z, at) => !taken[at] || (Math.abs(x) <= halfX && Math.abs(y) <= halfY && Math.abs(z) <= halfZ),
  );
}

/** The ground's height beside a box, from the lowest point of each cell; NaN where too little of it is seen. */
function groundHeight([xs, ys, zs]: Columns, [halfX, halfY, halfZ]: Vec3): number {
  const lowest = new Map<number, number>();
  for (let at = 0; at < xs.length; at++) {
    if (zs[at] > 0.5 - halfZ || (Math.abs(xs[at]) < halfX + MARGIN_M && Math.abs(ys[at]) < halfY + MARGIN_M)) continue;
    const cell = Math.floor(xs[at] / GROUND_CELL_M) * 4096 + Math.floor(ys[at] / GROUND_CELL_M);
    lowest.set(cell, Math.min(zs[at], lowest.get(cell) ?? zs[at]));
  }
  return lowest.size >= 5 ? quantile([...lowest.values()], 0.5) : Number.NaN;
}

/** A sign or a rider is above the ground too, but fills its box to the top. A raised box has its object hanging out below. */
function floatingM(points: Columns, [halfX, halfY, halfZ]: Vec3, ground: number): number {
  const lowestZ = Number.isNaN(ground) ? -halfZ - FLOAT.mostM : ground + 0.1;
  const [, , zs] = where(
    points,
    (x, y, z) => Math.abs(x) < halfX + 0.1 && Math.abs(y) < halfY + 0.1 && z > lowestZ && z < halfZ + MARGIN_M,
  );
  const below = zs.filter((z) => z < -halfZ - 0.03).length;
  if (below < Math.max(FLOAT.points, 0.04 * zs.length) || zs.length - below < FLOAT.points) return 0;
  const clearanceM = -halfZ - (Number.isNaN(ground) ? quantile(zs, 0.01) : ground);
  const headroomM = halfZ - quantile(zs, 0.995);
  return clearanceM >= FLOAT.leastM && clearanceM <= FLOAT.mostM && headroomM > 0.6 * clearanceM ? clearanceM : 0;
}

/** The depth of an end or a side of the box that has no points, and that the lidar sees through. */
function emptySideM(inside: Columns, rays: Rays, half: Vec3): number {
  let deepestM = 0;
  for (const axis of inside[0].length >= POINTS_TO_JUDGE ? [0, 1] : []) {
    for (const sign of [-1, 1]) {
      const depthM = half[axis] - sign * quantile(inside[axis], 0.5 + 0.475 * sign);
      if (depthM < Math.max(OFFSET.leastM, deepestM)) continue;
      // Low down and in the middle, since rays rightly pass over a bonnet, and beside a car in a roomy box.
      const low: Vec3 = [-0.7 * half[0], -0.45 * half[1], -0.6 * half[2]];
      const high: Vec3 = [0.7 * half[0], 0.45 * half[1], 0];
      const ends = [0.35, 0.55].map((insetM) => sign * (half[axis] - insetM));
      [low[axis], high[axis]] = [Math.min(...ends), Math.max(...ends)];
      const { through, stopped } = raysAt(rays, low, high);
      if (through >= OFFSET.rays && through > stopped / 5) deepestM = depthM;
    }
  }
  return deepestM;
}

/** How far the box would have to move to hold an object that hangs out of it, and that nothing else touches. */
function spilledM(raised: Columns, insideCount: number, [halfX, halfY, halfZ]: Vec3): number {
  const least = Math.max(POINTS_TO_JUDGE, 1.2 * insideCount, insideCount + 15);
  if (raised[0].length < least) return 0;
  const stride = Math.ceil(raised[0].length / 200);
  const [xs, ys] = where(raised, (_x, _y, z, at) => z < halfZ && at % stride === 0);
  const [reachX, reachY] = [halfX + MARGIN_M / 2, halfY + MARGIN_M / 2];
  let best = { x: 0, y: 0, score: 0 };
  for (let x = -OFFSET.furthestM; x <= OFFSET.furthestM; x += OFFSET.stepM) {
    for (let y = -OFFSET.furthestM; y <= OFFSET.furthestM; y += OFFSET.stepM) {
      let count = 0;
      for (let at = 0; at < xs.length; at++)
        if (Math.abs(xs[at] - x) < reachX && Math.abs(ys[at] - y) < reachY) count++;
      // Of two places that hold the same, the nearer wins.
      const score = count * (1 - 0.08 * Math.hypot(x, y));
      if (score > best.score) best = { x, y, score };
    }
  }
  const within = (marginM: number, topZ: number): Columns =>
    where(
      raised,
      (x, y, z) => Math.abs(x - best.x) < reachX + marginM && Math.abs(y - best.y) < reachY + marginM && z < topZ,
    );
  const held = within(0, halfZ + MARGIN_M);
  const count = held[0].length;
  const gained = where(held, (x, y) => Math.abs(x) > halfX + MARGIN_M || Math.abs(y) > halfY + MARGIN_M);
  const spans = (axis: number, halfM: number): boolean =>
    quantile(gained[axis], 0.95) - quantile(gained[axis], 0.05) > 0.8 * halfM;
  // A wall or a hedge goes on beyond the box, and a pole spans no side of it.
  const isObject =
    count >= least &&
    within(0.6, halfZ + 1)[0].length - count < 0.15 * gained[0].length &&
    (spans(0, halfX) || spans(1, halfY));
  const movedM = Math.hypot(best.x, best.y) + MARGIN_M / 2;
  return isObject && movedM >= OFFSET.leastM ? movedM : 0;
}

/** How a box sits on one sweep. `others` are the boxes around it, whose points are spoken for. */
export function fitOf(fan: RayFan, box: Box, others: readonly Box[], up: Vec3): Fit {
  const half = scaled(box.size, 0.5);
  const rays = fan.near(box, REACH_M * Math.SQRT2);
  const points = pointsAround(rays, box, others);
  const within = (some: Columns, marginM: number): Columns =>
    where(some, (x, y, z) => Math.max(Math.abs(x) - half[0], Math.abs(y) - half[1], Math.abs(z) - half[2]) <= marginM);
  const isUpright = dot(rotateVector(box.worldFromBox, [0, 0, 1]), unit(up)) > 0.9;
  const ground = isUpright ? groundHeight(points, half) : Number.NaN;
  // A flat object would go with the ground.
  const floorZ = Math.min(Math.max(ground || -half[2], -half[2]) + GROUND_M, 0);
  const raised = isUpright && half[2] > 2 * GROUND_M ? where(points, (_x, _y, z) => z > floorZ) : points;
  const own = within(raised, MARGIN_M);
  const ofObject = own[0].length;
  const { through, stopped } = raysAt(rays, scaled(half, -0.7), scaled(half, 0.7));
  const fit = { inside: within(points, 0)[0].length, ofObject, isHidden: stopped > through };
  const floatM = isUpright ? floatingM(points, half, ground) : 0;
  if (floatM > 0) return { ...fit, fault: { kind: "floating", amount: floatM } };
  const isLarge = isUpright && box.size[0] >= OFFSET.shortestM;
  const offsetM = isLarge ? spilledM(raised, ofObject, half) || emptySideM(own, rays, half) : 0;
  if (offsetM > 0) return { ...fit, fault: { kind: "offset", amount: offsetM } };
  const isEmpty = ofObject === 0 && through >= RAYS_THROUGH && through > stopped;
  return isEmpty ? { ...fit, fault: { kind: "empty", amount: through } } : fit;
}
