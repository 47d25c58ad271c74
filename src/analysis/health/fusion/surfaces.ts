import type { Sweep } from "../../../frames/sweep";
import { Neighbours } from "../neighbours";

const PATCH_POINTS = 14;
const FEWEST_PATCH_POINTS = 8;
/** A patch is flat when it is this thin, and no mere scan line when it is this wide, both against its extent. */
const THINNEST = 0.15;
const NARROWEST = 0.25;

/** One point per cube, each the mean of those in it. Points nearer than `nearestM` may be the vehicle itself. */
function thinned({ positions, ranges, count }: Sweep, cellM: number, nearestM: number): Float32Array {
  const slots = new Map<number, number>();
  const sums = new Float64Array(count * 4);
  for (let point = 0, at = 0; point < count; point++, at += 3) {
    if (ranges[point] < nearestM || ranges[point] > 500 * cellM) continue;
    const key =
      ((Math.floor(positions[at] / cellM) & 1023) << 20) |
      ((Math.floor(positions[at + 1] / cellM) & 1023) << 10) |
      (Math.floor(positions[at + 2] / cellM) & 1023);
    let slot = slots.get(key);
    if (slot === undefined) {
      slot = slots.size * 4;
      slots.set(key, slot);
    }
    for (let axis = 0; axis < 3; axis++) sums[slot + axis] += positions[at + axis];
    sums[slot + 3]++;
  }
  const means = new Float32Array(slots.size * 3);
  for (let at = 0; at < means.length; at++) {
    const slot = Math.floor(at / 3) * 4;
    means[at] = sums[slot + (at % 3)] / sums[slot + 3];
  }
  return means;
}

/** Writes the normal of a flat, wide scatter, from its covariances xx, xy, xz, yy, yz, zz. */
function writeNormal(c: Float64Array, normals: Float32Array, at: number): boolean {
  // The eigenvalues of a symmetric 3x3 matrix, in closed form.
  const mean = (c[0] + c[3] + c[5]) / 3;
  let xx = c[0] - mean;
  let yy = c[3] - mean;
  let zz = c[5] - mean;
  const xy = c[1];
  const xz = c[2];
  const yz = c[4];
  const size = Math.sqrt((xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz)) / 6);
  const determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
  const third = Math.acos(Math.max(-1, Math.min(1, determinant / (2 * size ** 3)))) / 3;
  const largest = mean + 2 * size * Math.cos(third);
  const smallest = mean + 2 * size * Math.cos(third + (2 * Math.PI) / 3);
  const middle = 3 * mean - largest - smallest;
  if (!(smallest < THINNEST ** 2 * middle && middle > NARROWEST ** 2 * largest)) return false;
  // Each row of the adjugate of (C - smallest I) lies along the normal; the longest is the most exact.
  xx = c[0] - smallest;
  yy = c[3] - smallest;
  zz = c[5] - smallest;
  const ax = yy * zz - yz * yz;
  const ay = xx * zz - xz * xz;
  const az = xx * yy - xy * xy;
  const row = ax >= ay && ax >= az ? 0 : ay >= az ? 1 : 2;
  const x = row === 0 ? ax : row === 1 ? xz * yz - xy * zz : xy * yz - xz * yy;
  const y = row === 0 ? xz * yz - xy * zz : row === 1 ? ay : xy * xz - xx * yz;
  const z = row === 0 ? xy * yz - xz * yy : row === 1 ? xy * xz - xx * yz : az;
  const length = Math.sqrt(x * x + y * y + z * z);
  normals[at] = x / length;
  normals[at + 1] = y / length;
  normals[at + 2] = z / length;
  return true;
}

/** The flat parts of a sweep, as small planes. Positions are relative to the sweep's origin. */
export interface Surfaces {
  count: number;
  centres: Float32Array;
  /** Unit length, and turned towards the sensor, so that the two sides of a wall never match. */
  normals: Float32Array;
}

export function surfacesOf(sweep: Sweep, cellM: number, nearestM: number): Surfaces {
  const points = thinned(sweep, cellM, nearestM);
  const tree = new Neighbours(points);
  const centres = new Float32Array(points.length);
  const normals = new Float32Array(points.length);
  const eye = sweep.origin.map((origin, axis) => sweep.worldFromSensor[axis * 4 + 3] - origin);
  const mean = new Float64Array(3);
  const covariances = new Float64Array(6);
  let end = 0;
  for (let at = 0; at < points.length; at += 3) {
    const count = tree.search(points[at], points[at + 1], points[at + 2], PATCH_POINTS, 8 * cellM);
    if (count < FEWEST_PATCH_POINTS) continue;
    mean.fill(0);
    covariances.fill(0);
    for (let near = 0; near < count; near++) {
      for (let axis = 0; axis < 3; axis++) mean[axis] += points[tree.found[near] * 3 + axis] / count;
    }
    for (let near = 0; near < count; near++) {
      const from = tree.found[near] * 3;
      for (let a = 0, entry = 0; a < 3; a++) {
        for (let b = a; b < 3; b++) covariances[entry++] += (points[from + a] - mean[a]) * (points[from + b] - mean[b]);
      }
    }
    if (!writeNormal(covariances, normals, end)) continue;
    let facing = 0;
    let height = 0;
    for (let axis = 0; axis < 3; axis++) {
      facing += normals[end + axis] * (eye[axis] - mean[axis]);
      height += normals[end + axis] * (points[at + axis] - mean[axis]);
    }
    for (let axis = 0; axis < 3; axis++) {
      centres[end + axis] = points[at + axis] - height * normals[end + axis];
      if (facing < 0) normals[end + axis] *= -1;
    }
    end += 3;
  }
  return { count: end / 3, centres: centres.slice(0, end), normals: normals.slice(0, end) };
}
