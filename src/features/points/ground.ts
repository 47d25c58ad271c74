import type { NumericArray } from "../../data/arrays";
import { GROUND_ENTRIES } from "../../frames/colours";
import type { Pose } from "../../geometry/pose";

/** The ground is estimated on a square grid around the sensor. Points beyond it use its edge. */
const CELL_M = 2;
const CELLS = 128;
/** From one cell to the next, the ground rises by at most this. */
const RISE_M = 0.3;
/** Points up to this far above a cell's lowest are ground: kerbs, camber and noise. */
const GROUND_M = 0.25;
/** The height above the ground at which the colours end. */
export const TALL_M = 6;
const MOST_SAMPLES = 60_000;

const lowest = new Float32Array(CELLS * CELLS);
const ground = new Float32Array(CELLS * CELLS);

function cellAt(x: number, y: number): number {
  const column = x / CELL_M + CELLS / 2;
  const row = y / CELL_M + CELLS / 2;
  return (
    (row < 0 ? 0 : row < CELLS ? row | 0 : CELLS - 1) * CELLS +
    (column < 0 ? 0 : column < CELLS ? column | 0 : CELLS - 1)
  );
}

/** Each cell's second lowest point, so that one reflection under the road digs no pit. */
function findLowest(positions: Float32Array, m: Pose): void {
  lowest.fill(Number.POSITIVE_INFINITY);
  ground.fill(Number.POSITIVE_INFINITY);
  const step = 3 * (Math.floor(positions.length / 3 / MOST_SAMPLES) | 1);
  for (let at = 0; at < positions.length; at += step) {
    const x = positions[at];
    const y = positions[at + 1];
    const z = positions[at + 2];
    const cell = cellAt(m[0] * x + m[1] * y + m[2] * z, m[4] * x + m[5] * y + m[6] * z);
    const height = m[8] * x + m[9] * y + m[10] * z;
    if (height >= ground[cell]) continue;
    ground[cell] = Math.max(height, lowest[cell]);
    if (height < lowest[cell]) lowest[cell] = height;
  }
}

const AROUND = [-CELLS - 1, -CELLS, -CELLS + 1, -1, 1, CELLS - 1, CELLS, CELLS + 1];

/** A wet road or a car's door mirrors a patch of points under the ground. A cell well below most around it is raised. */
function fillPits(): void {
  lowest.set(ground);
  for (let cell = CELLS + 1; cell < ground.length - CELLS - 1; cell++) {
    const own = lowest[cell];
    if (own === Number.POSITIVE_INFINITY) continue;
    let higher = 0;
    let rim = 0;
    for (let side = 0; side < AROUND.length; side++) {
      const other = lowest[cell + AROUND[side]];
      if (other <= own + RISE_M || other === Number.POSITIVE_INFINITY) continue;
      higher++;
      rim += other;
    }
    if (higher >= 4) ground[cell] = rim / higher;
  }
}

/** A cell that holds only a roof or a treetop takes its ground from those around it. */
function limitSlopes(): void {
  for (let cell = 1; cell < ground.length; cell++) {
    if (cell % CELLS > 0) ground[cell] = Math.min(ground[cell], ground[cell - 1] + RISE_M);
    if (cell >= CELLS) ground[cell] = Math.min(ground[cell], ground[cell - CELLS] + RISE_M);
  }
  for (let cell = ground.length - 2; cell >= 0; cell--) {
    if ((cell + 1) % CELLS > 0) ground[cell] = Math.min(ground[cell], ground[cell + 1] + RISE_M);
    if (cell + CELLS < ground.length) ground[cell] = Math.min(ground[cell], ground[cell + CELLS] + RISE_M);
  }
}

/**
 * Each point's entry in the `ground` colour map: a grey by intensity on the ground, and a colour by height above it.
 * It is an estimate for the eye, and nothing is measured or exported by it.
 */
export function groundEntries(
  positions: Float32Array,
  uprightFromWorld: Pose,
  intensities: NumericArray | undefined,
  [dark, bright]: [number, number],
): Uint8Array {
  const m = uprightFromWorld;
  findLowest(positions, m);
  fillPits();
  limitSlopes();
  const entries = new Uint8Array(positions.length / 3);
  const perIntensity = 1 / (bright - dark);
  for (let point = 0, at = 0; point < entries.length; point++, at += 3) {
    const x = positions[at];
    const y = positions[at + 1];
    const z = positions[at + 2];
    const floor = ground[cellAt(m[0] * x + m[1] * y + m[2] * z, m[4] * x + m[5] * y + m[6] * z)];
    const above = (m[8] * x + m[9] * y + m[10] * z - floor - GROUND_M) / (TALL_M - GROUND_M);
    if (above > 0) {
      entries[point] = above < 1 ? GROUND_ENTRIES + above * (255 - GROUND_ENTRIES) : 255;
    } else {
      const share = intensities ? (intensities[point] - dark) * perIntensity : 0.2;
      entries[point] = share > 0 ? (share < 1 ? Math.sqrt(share) : 1) * (GROUND_ENTRIES - 1) : 0;
    }
  }
  return entries;
}
