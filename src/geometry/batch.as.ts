// AssemblyScript, compiled to WebAssembly by the build: the steps of projecting a batch, four points at a time.
// They follow `projectOne` of lineSearch.ts. Each column holds one float32 or int32 for each point of the batch.

export const BATCH: i32 = 2048;
/** Whole vectors are read and written, so a column has room after its end. */
export const COLUMN: usize = 4 * (BATCH + 8);

/** x, y, z triples. */
export const POSITIONS = memory.data(3 * COLUMN, 16);
/** The points that may be in view: x, y and z from the camera's place, and the index. */
export const CANDIDATES = memory.data(4 * COLUMN, 16);
/** A try is right, down, ahead and range in the camera's frame. A lens rewrites the first two as u and v. */
export const FIRST_TRIES = memory.data(4 * COLUMN, 16);
export const SECOND_TRIES = memory.data(4 * COLUMN, 16);
export const UNSETTLED = memory.data(COLUMN, 16);
export const KEPT_INDICES = memory.data(COLUMN, 16);
export const KEPT_TRIPLES = memory.data(3 * COLUMN, 16);
const LINES = memory.data(COLUMN, 16);
/** For each set of lanes, the swizzle that moves them to the front. */
const PACKINGS = memory.data(256, 16);
/** The caller lays its tables from here on. */
export const TABLES: usize = (__heap_base + 15) & ~15;

for (let lanes: usize = 0; lanes < 16; lanes++)
  for (let lane: u32 = 0, at = PACKINGS + 16 * lanes; lane < 4; lane++) {
    store<u32>(at, 0x03020100 + lane * 0x04040404);
    at += 4 * ((lanes >> lane) & 1);
  }

function all(value: f32): v128 {
  return f32x4.splat(value);
}

/** a b + c */
function addProduct(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

function square(value: v128): v128 {
  return f32x4.mul(value, value);
}

function signedSquare(value: v128): v128 {
  return f32x4.mul(value, f32x4.abs(value));
}

function loadEvery(at: usize, stride: usize): v128 {
  const two = v128.load32_lane(at + stride, v128.load32_zero(at), 1);
  return v128.load32_lane(at + 3 * stride, v128.load32_lane(at + 2 * stride, two, 2), 3);
}

/** One row of a pose that is stored by columns, applied to four points. */
function alongRow(row: usize, x: v128, y: v128, z: v128): v128 {
  const fromZ = addProduct(v128.load32_splat(row, 32), z, v128.load32_splat(row, 48));
  return addProduct(v128.load32_splat(row), x, addProduct(v128.load32_splat(row, 16), y, fromZ));
}

function lineOf(coordinate: v128, lastLine: v128): v128 {
  // In this order, NaN gives line 0.
  return f32x4.floor(f32x4.pmin(f32x4.pmax(all(0), coordinate), lastLine));
}

/**
 * Takes those of `count` positions, one in `step`, that lie within a cone about the axis of `pose`, and returns how
 * many. The cone is given by its signed squared cosine, its squared sines to the side and down, and room for travel.
 */
export function cull(
  count: i32,
  firstIndex: i32,
  step: i32,
  pose: usize,
  cameraX: f32,
  cameraY: f32,
  cameraZ: f32,
  cosine: f32,
  rightSine: f32,
  downSine: f32,
  slack: f32,
): i32 {
  const stride: usize = 12 * step;
  let indices = i32x4.add(i32x4.splat(firstIndex), i32x4.mul(i32x4.splat(step), i32x4(0, 1, 2, 3)));
  let out = CANDIDATES;
  for (let left = count, at = POSITIONS; left > 0; left -= 4, at += 4 * stride) {
    const x = f32x4.sub(loadEvery(at, stride), all(cameraX));
    const y = f32x4.sub(loadEvery(at + 4, stride), all(cameraY));
    const z = f32x4.sub(loadEvery(at + 8, stride), all(cameraZ));
    const right = alongRow(pose, x, y, z);
    const down = alongRow(pose + 4, x, y, z);
    const ahead = alongRow(pose + 8, x, y, z);
    const range = addProduct(right, right, addProduct(down, down, square(ahead)));
    const inCone = f32x4.ge(signedSquare(f32x4.add(ahead, all(slack))), f32x4.mul(all(cosine), range));
    const beside = f32x4.gt(signedSquare(f32x4.sub(f32x4.abs(right), all(slack))), f32x4.mul(all(rightSine), range));
    const below = f32x4.gt(signedSquare(f32x4.sub(f32x4.abs(down), all(slack))), f32x4.mul(all(downSine), range));
    const outside = v128.or(v128.or(beside, below), f32x4.eq(range, all(f32.POSITIVE_INFINITY)));
    const lanes = i32x4.bitmask(v128.andnot(inCone, outside)) & ((1 << min(left, 4)) - 1);
    if (lanes !== 0) {
      const packing = v128.load(PACKINGS + 16 * lanes);
      v128.store(out, v128.swizzle(x, packing));
      v128.store(out, v128.swizzle(y, packing), COLUMN);
      v128.store(out, v128.swizzle(z, packing), 2 * COLUMN);
      v128.store(out, v128.swizzle(indices, packing), 3 * COLUMN);
      out += 4 * popcnt(lanes);
    }
    indices = i32x4.add(indices, i32x4.splat(4 * step));
  }
  return i32(out - CANDIDATES) >> 2;
}

function storeTry(at: usize, right: v128, down: v128, ahead: v128): void {
  v128.store(at, right);
  v128.store(at, down, COLUMN);
  v128.store(at, ahead, 2 * COLUMN);
  v128.store(at, f32x4.sqrt(addProduct(right, right, addProduct(down, down, square(ahead)))), 3 * COLUMN);
}

/** Puts each candidate in the camera's frame at one pose. */
export function prepareFirstTries(count: i32, pose: usize): void {
  for (let at: usize = 0; at < usize(4 * count); at += 16) {
    const x = v128.load(CANDIDATES + at);
    const y = v128.load(CANDIDATES + at, COLUMN);
    const z = v128.load(CANDIDATES + at, 2 * COLUMN);
    storeTry(FIRST_TRIES + at, alongRow(pose, x, y, z), alongRow(pose + 4, x, y, z), alongRow(pose + 8, x, y, z));
  }
}

/** Right, down and ahead of one candidate. */
function seenFrom(pose: usize, candidate: usize): v128 {
  const fromZ = addProduct(v128.load(pose, 32), v128.load32_splat(candidate, 2 * COLUMN), v128.load(pose, 48));
  const fromY = addProduct(v128.load(pose, 16), v128.load32_splat(candidate, COLUMN), fromZ);
  return addProduct(v128.load(pose), v128.load32_splat(candidate), fromY);
}

/** Puts each candidate in the camera's frame at the line that its first try landed on. */
export function prepareSecondTries(count: i32, poses: usize, axis: i32, lastLine: f32): void {
  for (let at: usize = 0; at < usize(4 * count); at += 16) {
    const lines = lineOf(v128.load(FIRST_TRIES + axis * COLUMN + at), all(lastLine));
    v128.store(LINES + at, lines);
    const rows = i32x4.add(i32x4.splat(i32(poses)), i32x4.shl(i32x4.trunc_sat_f32x4_s(lines), 6));
    const a = seenFrom(i32x4.extract_lane(rows, 0), CANDIDATES + at);
    const b = seenFrom(i32x4.extract_lane(rows, 1), CANDIDATES + at + 4);
    const c = seenFrom(i32x4.extract_lane(rows, 2), CANDIDATES + at + 8);
    const d = seenFrom(i32x4.extract_lane(rows, 3), CANDIDATES + at + 12);
    const ab = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
    const cd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
    const ahead = v128.shuffle<f32>(
      v128.shuffle<f32>(a, b, 2, 6, 3, 7),
      v128.shuffle<f32>(c, d, 2, 6, 3, 7),
      0,
      1,
      4,
      5,
    );
    storeTry(SECOND_TRIES + at, v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7), ahead);
  }
}

/** A lens that is a `RadiusTable` of `steps` + 1 radii. Beyond the table, u is NaN. */
export function throughTable(
  count: i32,
  tries: usize,
  radii: usize,
  steps: f32,
  density: f32,
  m0: f32,
  m1: f32,
  m2: f32,
  m3: f32,
  m4: f32,
  m5: f32,
): void {
  for (let at = tries; at < tries + 4 * count; at += 16) {
    const x = v128.load(at);
    const y = v128.load(at, COLUMN);
    const side = f32x4.sqrt(addProduct(x, x, square(y)));
    const sum = f32x4.add(v128.load(at, 2 * COLUMN), v128.load(at, 3 * COLUMN));
    const place = f32x4.div(f32x4.mul(all(density), side), sum);
    const step = lineOf(place, all(steps - 1));
    const rows = i32x4.add(i32x4.splat(i32(radii)), i32x4.shl(i32x4.trunc_sat_f32x4_s(step), 2));
    const ab = v128.load64_lane(i32x4.extract_lane(rows, 1), v128.load64_zero(i32x4.extract_lane(rows, 0)), 1);
    const cd = v128.load64_lane(i32x4.extract_lane(rows, 3), v128.load64_zero(i32x4.extract_lane(rows, 2)), 1);
    const low = v128.shuffle<f32>(ab, cd, 0, 2, 4, 6);
    const radius = addProduct(f32x4.sub(place, step), f32x4.sub(v128.shuffle<f32>(ab, cd, 1, 3, 5, 7), low), low);
    // On the axis this is NaN too, which leaves the point to the full search.
    const scale = f32x4.div(radius, side);
    const u = addProduct(scale, addProduct(all(m0), x, f32x4.mul(all(m1), y)), all(m2));
    v128.store(at, v128.bitselect(u, all(f32.NaN), f32x4.lt(place, all(steps))));
    v128.store(at, addProduct(scale, addProduct(all(m3), x, f32x4.mul(all(m4), y)), all(m5)), COLUMN);
  }
}

/** `finishLinearly` for each second try. Where that fails, or either try did, its u is NaN. */
export function settle(count: i32, axis: i32, firstLine: f32, lastLine: f32, linearReach: f32): void {
  for (let at: usize = 0; at < usize(4 * count); at += 16) {
    const first = FIRST_TRIES + at;
    const second = SECOND_TRIES + at;
    const line = v128.load(LINES + at);
    const sameLine = f32x4.eq(line, all(firstLine));
    const perLine = v128.andnot(f32x4.div(all(1), f32x4.sub(line, all(firstLine))), sameLine);
    const du = f32x4.mul(f32x4.sub(v128.load(second), v128.load(first)), perLine);
    const dv = f32x4.mul(f32x4.sub(v128.load(second, COLUMN), v128.load(first, COLUMN)), perLine);
    const dRange = f32x4.mul(f32x4.sub(v128.load(second, 3 * COLUMN), v128.load(first, 3 * COLUMN)), perLine);
    const drift = axis === 0 ? du : dv;
    const landed = f32x4.sub(v128.load(second + axis * COLUMN), f32x4.mul(f32x4.add(line, all(0.5)), drift));
    const remaining = f32x4.sub(lineOf(f32x4.div(landed, f32x4.sub(all(1), drift)), all(lastLine)), line);
    const near = f32x4.lt(f32x4.mul(f32x4.abs(remaining), f32x4.add(f32x4.abs(du), f32x4.abs(dv))), all(linearReach));
    v128.store(second, v128.bitselect(addProduct(remaining, du, v128.load(second)), all(f32.NaN), near));
    v128.store(second, addProduct(remaining, dv, v128.load(second, COLUMN)), COLUMN);
    v128.store(second, addProduct(remaining, dRange, v128.load(second, 3 * COLUMN)), 3 * COLUMN);
  }
}

/** Lists the candidates whose u is NaN, and returns how many. */
export function listUnsettled(count: i32, tries: usize): i32 {
  let listed = 0;
  for (let first = 0; first < count; first += 4) {
    const u = v128.load(tries + 4 * first);
    for (let lanes = i32x4.bitmask(f32x4.ne(u, u)); lanes !== 0; lanes &= lanes - 1)
      if (first + ctz(lanes) < count) store<i32>(UNSETTLED + 4 * listed++, first + ctz(lanes));
  }
  return listed;
}

/** Writes the index and the u, v, range of the tries that lie inside the image, and returns how many. */
export function keepInside(count: i32, tries: usize, width: f32, height: f32): i32 {
  let kept = 0;
  for (let at: usize = 0; at < usize(4 * count); at += 4) {
    const u = load<f32>(tries + at);
    const v = load<f32>(tries + at, COLUMN);
    store<i32>(KEPT_INDICES + 4 * kept, load<i32>(CANDIDATES + at, 3 * COLUMN));
    store<f32>(KEPT_TRIPLES + 12 * kept, u);
    store<f32>(KEPT_TRIPLES + 12 * kept, v, 4);
    store<f32>(KEPT_TRIPLES + 12 * kept, load<f32>(tries + at, 3 * COLUMN), 8);
    kept += i32(u >= 0) & i32(u < width) & i32(v >= 0) & i32(v < height);
  }
  return kept;
}
