import type { Lens } from "./lenses/lens";

/** A camera's poses during one exposure. */
export interface LinePoses {
  /** Camera-from-world for each line, twelve numbers each; a single pose where `lastLine` is 0. */
  poses: Float64Array;
  lastLine: number;
  /** The pixel coordinate that selects the line: 0 for u, 1 for v. */
  axis: number;
  /** How far the camera moves and turns from its pose at the middle line. */
  travel: number;
  turn: number;
}

const MAX_ROUNDS = 12;
/** Below this many pixels, the rest of the way to the fixed point is a straight line to a few hundredths of a pixel. */
export const LINEAR_REACH = 1;

export function lineOf(coordinate: number, lastLine: number): number {
  return coordinate > 0 ? (coordinate < lastLine ? coordinate | 0 : lastLine) : 0;
}

/**
 * A pixel moves almost evenly from line to line, so two tries on different lines say where it meets its own line.
 * Each try is u, v and range. Where that place is near, this moves the second try to it and returns true.
 */
function finishLinearly(
  first: Float64Array,
  firstLine: number,
  second: Float64Array,
  line: number,
  { axis, lastLine }: LinePoses,
): boolean {
  const perLine = 1 / (line - firstLine);
  const du = (second[0] - first[0]) * perLine;
  const dv = (second[1] - first[1]) * perLine;
  const drift = axis === 0 ? du : dv;
  const remaining = lineOf((second[axis] - (line + 0.5) * drift) / (1 - drift), lastLine) - line;
  if (!(Math.abs(remaining) * (Math.abs(du) + Math.abs(dv)) < LINEAR_REACH)) return false;
  second[0] += remaining * du;
  second[1] += remaining * dv;
  second[2] += remaining * (second[2] - first[2]) * perLine;
  return true;
}

function projectAtLine(
  lens: Lens,
  m: Float64Array,
  line: number,
  x: number,
  y: number,
  z: number,
  result: Float64Array,
): boolean {
  const at = line * 12;
  const right = m[at] * x + m[at + 1] * y + m[at + 2] * z + m[at + 3];
  const down = m[at + 4] * x + m[at + 5] * y + m[at + 6] * z + m[at + 7];
  const ahead = m[at + 8] * x + m[at + 9] * y + m[at + 10] * z + m[at + 11];
  if (!lens.project(right, down, ahead, result)) return false;
  result[2] = Math.sqrt(right * right + down * down + ahead * ahead);
  return true;
}

const lastTry = new Float64Array(3);

/** Finds the fixed point of "project with the pose of the line that it lands on", and writes u, v and range. */
export function projectOne(
  lens: Lens,
  lines: LinePoses,
  x: number,
  y: number,
  z: number,
  result: Float64Array,
): boolean {
  const { poses, lastLine, axis } = lines;
  let line = lastLine >> 1;
  if (!projectAtLine(lens, poses, line, x, y, z, result)) {
    // At the rim of the lens, a point may be in view for only part of the exposure.
    if (lastLine === 0) return false;
    line = projectAtLine(lens, poses, 0, x, y, z, result) ? 0 : lastLine;
    if (line > 0 && !projectAtLine(lens, poses, line, x, y, z, result)) return false;
  }
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const next = lineOf(result[axis], lastLine);
    if (next === line) break;
    for (let part = 0; part < 3; part++) lastTry[part] = result[part];
    if (!projectAtLine(lens, poses, next, x, y, z, result)) return false;
    if (finishLinearly(lastTry, line, result, next, lines)) break;
    line = next;
  }
  return true;
}
