import { spareCopy } from "../io/spares";
import { fieldOfView } from "./lenses/fieldOfView";
import { type Lens, projectBatch } from "./lenses/lens";
import { finishLinearly, type LinePoses, lineOf, projectOne } from "./lineSearch";

/** The points that land inside an image. Pixels are measured from its top-left corner. */
export interface Projection {
  count: number;
  /** Places in the array of positions that was projected, rising. */
  indices: Uint32Array;
  /** u, v and the range from the camera, for each point. */
  uvRange: Float32Array;
}

type Positions = Float32Array | Float64Array;

/** Points go through each step in batches that fit the processor's first cache. Each step is then one tight loop. */
const BATCH = 512;
const candidates = new Int32Array(BATCH);
const guessedLines = new Int32Array(BATCH);
const firstTries = new Float64Array(BATCH * 3);
const secondTries = new Float64Array(BATCH * 3);
/** What may be in view: the cone's signed squared cosine, the squared sines to the side and down, and room for travel. */
const cone = new Float64Array(4);
const single = new Float64Array(3);
const found: Projection = { count: 0, indices: new Uint32Array(0), uvRange: new Float32Array(0) };

/** Takes the points within the cone of view into the batch, in the camera's frame at the middle line. */
function gather(positions: Positions, from: number, to: number, step: number, m: Float64Array): number {
  const [m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11] = [
    m[0],
    m[1],
    m[2],
    m[3],
    m[4],
    m[5],
    m[6],
    m[7],
    m[8],
    m[9],
    m[10],
    m[11],
  ];
  const signedSquare = cone[0];
  const rightSquare = cone[1];
  const downSquare = cone[2];
  const slack = cone[3];
  const forwardOnly = signedSquare >= 0;
  let count = 0;
  for (let index = from; index < to; index += step) {
    const x = positions[index * 3];
    const y = positions[index * 3 + 1];
    const z = positions[index * 3 + 2];
    const ahead = m8 * x + m9 * y + m10 * z + m11;
    const reach = ahead + slack;
    if (reach < 0 && forwardOnly) continue;
    const right = m0 * x + m1 * y + m2 * z + m3;
    const down = m4 * x + m5 * y + m6 * z + m7;
    const square = right * right + down * down + ahead * ahead;
    const aside = Math.abs(right) - slack;
    const below = Math.abs(down) - slack;
    if (reach * Math.abs(reach) < signedSquare * square) continue;
    if (aside * Math.abs(aside) > rightSquare * square || below * Math.abs(below) > downSquare * square) continue;
    candidates[count] = index;
    firstTries[count * 3] = right;
    firstTries[count * 3 + 1] = down;
    firstTries[count * 3 + 2] = ahead;
    count++;
  }
  return count;
}

/** Puts each candidate in the camera's frame at the line that its first try landed on. */
function prepareSecondTries(positions: Positions, count: number, { poses: m, lastLine, axis }: LinePoses): void {
  for (let candidate = 0, at = 0; candidate < count; candidate++, at += 3) {
    const line = lineOf(firstTries[at + axis], lastLine);
    const from = candidates[candidate] * 3;
    const x = positions[from];
    const y = positions[from + 1];
    const z = positions[from + 2];
    const row = line * 12;
    guessedLines[candidate] = line;
    secondTries[at] = m[row] * x + m[row + 1] * y + m[row + 2] * z + m[row + 3];
    secondTries[at + 1] = m[row + 4] * x + m[row + 5] * y + m[row + 6] * z + m[row + 7];
    secondTries[at + 2] = m[row + 8] * x + m[row + 9] * y + m[row + 10] * z + m[row + 11];
  }
}

/** Two tries settle nearly every point. The few that are very near, or at the lens's rim, get the full search. */
function settle(lens: Lens, lines: LinePoses, positions: Positions, count: number): void {
  const middleLine = lines.lastLine >> 1;
  for (let candidate = 0, at = 0; candidate < count; candidate++, at += 3) {
    const usable = !Number.isNaN(firstTries[at] + secondTries[at]);
    if (usable && finishLinearly(firstTries, at, middleLine, secondTries, at, guessedLines[candidate], lines)) continue;
    const from = candidates[candidate] * 3;
    const seen = projectOne(lens, lines, positions[from], positions[from + 1], positions[from + 2], single);
    secondTries[at] = seen ? single[0] : Number.NaN;
    secondTries[at + 1] = single[1];
    secondTries[at + 2] = single[2];
  }
}

function keepInside(tries: Float64Array, count: number, width: number, height: number): void {
  const { indices, uvRange } = found;
  let kept = found.count;
  for (let candidate = 0, at = 0; candidate < count; candidate++, at += 3) {
    const u = tries[at];
    const v = tries[at + 1];
    if (!(u >= 0 && u < width && v >= 0 && v < height)) continue;
    uvRange[kept * 3] = u;
    uvRange[kept * 3 + 1] = v;
    uvRange[kept * 3 + 2] = tries[at + 2];
    indices[kept++] = candidates[candidate];
  }
  found.count = kept;
}

/** `projectOne` for every `step`-th point, keeping those inside the image. */
export function projectMany(lens: Lens, lines: LinePoses, positions: Positions, step: number): Projection {
  const total = positions.length / 3;
  const middle = lines.poses.subarray((lines.lastLine >> 1) * 12);
  const { maxAngle, maxSideways } = fieldOfView(lens);
  const margin = lens.rayOrigin ? Math.PI : lines.turn + 0.01;
  const cosine = maxAngle + margin < Math.PI ? Math.cos(maxAngle + margin) : -2;
  // Past 90 degrees a ray's sideways part falls again, and the coarse grid behind `maxSideways` may step over its peak.
  const sines = maxSideways.map((sine) => (maxAngle < 1.5 ? sine + margin : 2) ** 2);
  // Moving the camera changes both a point's coordinate and its range by at most the travel.
  cone.set([cosine * Math.abs(cosine), ...sines, 2 * lines.travel]);
  found.count = 0;
  for (let from = 0; from < total; from += BATCH * step) {
    const count = gather(positions, from, Math.min(total, from + BATCH * step), step, middle);
    if (found.count + count > found.indices.length) grow();
    projectBatch(lens, firstTries, count);
    if (lines.lastLine > 0) {
      prepareSecondTries(positions, count, lines);
      projectBatch(lens, secondTries, count);
      settle(lens, lines, positions, count);
    }
    keepInside(lines.lastLine > 0 ? secondTries : firstTries, count, lens.width, lens.height);
  }
  return {
    count: found.count,
    indices: spareCopy(found.indices.subarray(0, found.count)),
    uvRange: spareCopy(found.uvRange.subarray(0, found.count * 3)),
  };
}

function grow(): void {
  const { indices, uvRange } = found;
  found.indices = new Uint32Array(Math.max(1 << 17, 2 * indices.length));
  found.uvRange = new Float32Array(found.indices.length * 3);
  found.indices.set(indices);
  found.uvRange.set(uvRange);
}
