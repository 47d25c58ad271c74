import { median } from "../../health/numbers";
import { PARAMETERS, type Trial } from "../result";
import { blurred } from "./imageMaps";
import { projectorOf } from "./path";
import { fillEvidence, type Scale, type Sheet, type Tile } from "./tiles";

const NUDGES = [0.2, 0.2, 0.2, 0.02, 0.02, 0.02, 5];
/** Per tile: its place in its table, then how u and how v change with each parameter. */
const STRIDE = 2 + 2 * PARAMETERS;
/** Tables hold bytes, since they are read at random and the search is bound by the processor's cache. */
const STEPS_PER_UNIT = 12;

/**
 * The evidence for any trial near one. Each tile has a table of its evidence at every shift in the image, so a trial
 * costs one look-up for a tile, however many marks that has.
 */
export class Landscape {
  /** How much each tile counts. Subsets and resamples are made by changing these. */
  weights: Float32Array;
  private readonly radius: number;
  private readonly side: number;
  private readonly sharp: Int8Array;
  private soft: Int8Array | undefined;
  private readonly model: Float32Array;
  private about: Trial;
  private readonly change = new Float64Array(PARAMETERS);

  private constructor(
    readonly tiles: Tile[],
    about: Trial,
    readonly reachDeg: number,
  ) {
    this.radius = Math.ceil(reachDeg * (tiles[0]?.sheet.pixelsPerDeg ?? 1));
    this.side = 2 * this.radius + 1;
    this.sharp = new Int8Array(tiles.length * this.side ** 2);
    this.weights = new Float32Array(tiles.length).fill(1);
    this.model = new Float32Array(tiles.length * STRIDE);
    this.about = about;
    this.linearise(about);
  }

  /** `about` is the trial that the tiles were made for. */
  static async of(
    tiles: Tile[],
    about: Trial,
    { reachDeg }: Scale,
    checkpoint: () => Promise<void>,
  ): Promise<Landscape> {
    const landscape = new Landscape(tiles, about, reachDeg);
    const { sharp, side, radius } = landscape;
    const [evidence, sums] = [new Float32Array(side * side), new Float32Array(side * side)];
    for (const [index, tile] of tiles.entries()) {
      if (index % 32 === 0) await checkpoint();
      fillEvidence(evidence, sums, tile, radius);
      store(evidence, sharp, index);
    }
    return landscape;
  }

  /** Makes the tables of `softScore`, which forgive each tile what an unknown shift of the camera would do to it. */
  soften(turnDeg: number, shiftM: number): void {
    const { sharp, side } = this;
    const size = side * side;
    const soft = new Int8Array(sharp.length);
    const odds = Float32Array.from({ length: 256 }, (_, at) => Math.exp((at - 128) / STEPS_PER_UNIT));
    const values = new Float32Array(size);
    this.tiles.forEach(({ rangeM, sheet }, index) => {
      for (let at = 0; at < size; at++) values[at] = odds[sharp[index * size + at] + 128];
      const sigma = Math.hypot(turnDeg, (57.3 * shiftM) / rangeM) * sheet.pixelsPerDeg;
      const mixed = blurred({ width: side, height: side, values }, sigma, 1).values;
      let total = 0;
      for (let at = 0; at < size; at++) {
        mixed[at] = Math.log(mixed[at]);
        total += mixed[at];
      }
      for (let at = 0; at < size; at++) mixed[at] -= total / size;
      store(mixed, soft, index);
    });
    this.soft = soft;
  }

  /** Makes the places of the tiles exact at a trial and, unless `slopes` is false, their motion around it too. */
  linearise(about: Trial, slopes = true): void {
    const { model, radius } = this;
    this.about = about.slice();
    const places = this.placesUnder(about);
    this.tiles.forEach(({ u, v }, index) => {
      model[index * STRIDE] = places[2 * index] - u + radius;
      model[index * STRIDE + 1] = places[2 * index + 1] - v + radius;
    });
    for (let parameter = 0; slopes && parameter < PARAMETERS; parameter++) {
      const moved = this.placesUnder(about.with(parameter, about[parameter] + NUDGES[parameter]));
      for (let at = 0; at < moved.length; at++) {
        const slope = (moved[at] - places[at]) / NUDGES[parameter];
        model[(at >> 1) * STRIDE + 2 + (at % 2) * PARAMETERS + parameter] = slope || 0;
      }
    }
  }

  score(trial: Trial, perTile?: Float64Array): number {
    return this.sum(this.sharp, trial, perTile);
  }

  softScore(trial: Trial): number {
    return this.sum(this.soft ?? this.sharp, trial);
  }

  /** The median angle between the tiles' places under two trials. */
  apartDeg(a: Trial, b: Trial): number {
    const { model, tiles } = this;
    const step = Math.ceil(tiles.length / 200);
    const angles: number[] = [];
    for (let index = 0; index < tiles.length; index += step) {
      let [u, v] = [0, 0];
      for (let parameter = 0, at = index * STRIDE + 2; parameter < PARAMETERS; parameter++, at++) {
        u += model[at] * (a[parameter] - b[parameter]);
        v += model[at + PARAMETERS] * (a[parameter] - b[parameter]);
      }
      angles.push(Math.hypot(u, v) / tiles[index].sheet.pixelsPerDeg);
    }
    return median(angles);
  }

  /** M such that dᵀ M d is the mean square angle, in degrees, by which a change d of some parameters moves the tiles. */
  metric(free: readonly number[]): Float64Array {
    const { model, tiles } = this;
    const matrix = new Float64Array(free.length ** 2);
    tiles.forEach(({ sheet, rangeM }, index) => {
      const at = index * STRIDE + 2;
      // A few points right beside the camera must not set the scale for all.
      const weight = Math.min(1, rangeM / 5) ** 2 / sheet.pixelsPerDeg ** 2 / tiles.length;
      free.forEach((a, row) => {
        free.forEach((b, column) => {
          matrix[row * free.length + column] +=
            weight * (model[at + a] * model[at + b] + model[at + PARAMETERS + a] * model[at + PARAMETERS + b]);
        });
      });
    });
    return matrix;
  }

  private placesUnder(trial: Trial): Float64Array {
    const places = new Float64Array(2 * this.tiles.length).fill(Number.NaN);
    const projectors = new Map<Sheet, ReturnType<typeof projectorOf>>();
    this.tiles.forEach(({ sheet, centre }, index) => {
      const projector = projectors.get(sheet) ?? projectorOf(sheet.view.path, trial);
      projectors.set(sheet, projector);
      if (!projector.project(...centre)) return;
      places[2 * index] = projector.result[0] * sheet.scale;
      places[2 * index + 1] = projector.result[1] * sheet.scale;
    });
    for (const projector of projectors.values()) projector.dispose();
    return places;
  }

  private sum(tables: Int8Array, trial: Trial, perTile?: Float64Array): number {
    const { model: m, weights, side, change } = this;
    for (let at = 0; at < PARAMETERS; at++) change[at] = trial[at] - this.about[at];
    const a = change[0];
    const b = change[1];
    const c = change[2];
    const x = change[3];
    const y = change[4];
    const z = change[5];
    const t = change[6];
    perTile?.fill(0);
    let total = 0;
    for (let index = 0, i = 0; index < weights.length; index++, i += STRIDE) {
      if (weights[index] === 0) continue;
      const u =
        m[i] + a * m[i + 2] + b * m[i + 3] + c * m[i + 4] + x * m[i + 5] + y * m[i + 6] + z * m[i + 7] + t * m[i + 8];
      const v =
        m[i + 1] +
        a * m[i + 9] +
        b * m[i + 10] +
        c * m[i + 11] +
        x * m[i + 12] +
        y * m[i + 13] +
        z * m[i + 14] +
        t * m[i + 15];
      if (!(u >= 0 && v >= 0 && u < side - 1 && v < side - 1)) continue;
      const at = (index * side + (v | 0)) * side + (u | 0);
      const across = u - (u | 0);
      const upper = tables[at] + across * (tables[at + 1] - tables[at]);
      const lower = tables[at + side] + across * (tables[at + side + 1] - tables[at + side]);
      const evidence = (weights[index] * (upper + (v - (v | 0)) * (lower - upper))) / STEPS_PER_UNIT;
      if (perTile) perTile[index] = evidence;
      total += evidence;
    }
    return total;
  }
}

function store(evidence: Float32Array, tables: Int8Array, index: number): void {
  for (let at = 0, to = index * evidence.length; at < evidence.length; at++, to++) {
    const steps = evidence[at] * STEPS_PER_UNIT + 128.5;
    tables[to] = (steps < 1 ? 1 : steps > 255 ? 255 : steps | 0) - 128;
  }
}
