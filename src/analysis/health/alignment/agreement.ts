import type { Vec3 } from "../../../geometry/pose";
import { Projector } from "../../../geometry/projector";
import type { Adjustment } from "../../../recording/adjustment";
import type { Camera, Outline } from "../../../recording/model";
import { exposureAfter } from "../corrections";
import { solve } from "../numbers";
import { CHANNEL } from "./imageMaps";
import type { View } from "./views";

/** A trial correction: degrees about the camera's x, y and z, then milliseconds. */
export type Trial = [number, number, number, number];

export const TIME = 3;
/** Edges at outlines; contrast across outlines; brightness as the lidar has it; brightness with either sign. */
export const CUES = 4;

const TILE_DEG = 3;
const ACROSS_DEG = 0.2;
/** Keeps a tile without contrast from fitting perfectly. In squared map units. */
const FLAT = 360;
const NUDGES: Trial = [0.5, 0.5, 0.5, 10];
/** Per mark: u and v, how each changes with the four parts of a trial, the weight, and the way across an outline. */
const STRIDE = 13;

export function adjustmentOf([x, y, z, milliseconds]: Trial): Adjustment {
  return { timeOffsetUs: Math.round(milliseconds * 1000), rotationDeg: [x, y, z], shiftM: [0, 0, 0] };
}

/** The marks of one kind in one small square of one image. */
interface Tile {
  view: View;
  /** The same for this square in every image. */
  region: number;
  outlines: boolean;
  marks: Float32Array;
  weightSquares: number;
}

function tilesOf(
  recording: Outline,
  camera: Camera<unknown>,
  view: View,
  about: Trial,
  regions: Map<string, number>,
): Tile[] {
  const projectorAt = (part: number, by: number): Projector | undefined => {
    const trial = about.map((value, at) => (at === part ? value + by : value)) as Trial;
    const exposure = exposureAfter(recording, camera, view.frame, adjustmentOf(trial));
    return exposure && new Projector(exposure, "rolling-shutter", view.origin);
  };
  const pixel = (projector: Projector | undefined, position: Vec3): number[] | undefined =>
    projector?.project(...position) ? [projector.result[0] * view.scale, projector.result[1] * view.scale] : undefined;
  const base = projectorAt(0, 0);
  // Backwards in time where the poses end.
  const nudged = NUDGES.map((by, part) => (projectorAt(part, by) ? by : -by)).map((by, part) => ({
    by,
    projector: projectorAt(part, by),
  }));
  const tiles = new Map<number, number[]>();
  for (const { position, beyond, weight } of view.marks) {
    const at = pixel(base, position);
    const past = beyond ? pixel(base, beyond) : at;
    if (!at || !past) continue;
    const square = `${at.map((value) => Math.floor(value / (TILE_DEG * view.pixelsPerDeg)))}`;
    const region = regions.get(square) ?? regions.size;
    regions.set(square, region);
    const key = 2 * region + (beyond ? 1 : 0);
    const numbers = tiles.get(key) ?? [];
    tiles.set(key, numbers);
    numbers.push(...at);
    for (const { by, projector } of nudged) {
      const moved = pixel(projector, position) ?? at;
      numbers.push((moved[0] - at[0]) / by, (moved[1] - at[1]) / by);
    }
    const across = [past[0] - at[0], past[1] - at[1]];
    const stretch = Math.max(1, (ACROSS_DEG * view.pixelsPerDeg) / (Math.hypot(...across) || 1));
    numbers.push(weight, across[0] * stretch, across[1] * stretch);
  }
  return [...tiles].map(([key, numbers]) => ({
    view,
    region: key >> 1,
    outlines: key % 2 === 1,
    marks: Float32Array.from(numbers),
    weightSquares: numbers.reduce((sum, value, at) => (at % STRIDE === 10 ? sum + value * value : sum), 0),
  }));
}

const { edgeAcross, edgeDown, brightness } = CHANNEL;

function read(values: Int8Array, width: number, height: number, u: number, v: number, channel: number): number {
  return u >= 0 && v >= 0 && u < width && v < height ? values[((v | 0) * width + (u | 0)) * 3 + channel] : 0;
}

/** How well a camera's images agree with the lidar under trial corrections. The projection is linear about `about`. */
export class Agreement {
  readonly regionCount: number;
  readonly markCount: number;
  private readonly tiles: Tile[];

  constructor(
    recording: Outline,
    camera: Camera<unknown>,
    views: View[],
    private readonly about: Trial = [0, 0, 0, 0],
  ) {
    const regions = new Map<string, number>();
    this.tiles = views.flatMap((view) => tilesOf(recording, camera, view, about, regions));
    this.regionCount = regions.size;
    this.markCount = this.tiles.reduce((sum, { marks }) => sum + marks.length / STRIDE, 0);
  }

  /** The median number of degrees by which one unit of a trial's part moves a mark, in the views where it moves any. */
  leverage(part: number): number {
    const moves: number[] = [];
    for (const { marks, view } of this.tiles) {
      if (part === TIME && view.atRest) continue;
      moves.push(Math.hypot(marks[2 + 2 * part], marks[3 + 2 * part]) / view.pixelsPerDeg);
    }
    return Float64Array.from(moves).sort()[moves.length >> 1] ?? 0;
  }

  /** One millisecond with the rotation that best undoes it. Along this line the two are hard to tell apart. */
  timeAgainstRotation(): Trial {
    const normal = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
    const right = new Float64Array(3);
    for (const { marks } of this.tiles) {
      const product = (a: number, b: number): number =>
        marks[2 + 2 * a] * marks[2 + 2 * b] + marks[3 + 2 * a] * marks[3 + 2 * b];
      for (let row = 0; row < 3; row++) {
        right[row] -= marks.length * product(row, TIME);
        for (let column = 0; column < 3; column++) normal[row * 3 + column] += marks.length * product(row, column);
      }
    }
    const [x, y, z] = solve(normal, right);
    return [x, y, z, 1];
  }

  /** The sum of each cue, or with `slotOf` one set of sums for each slot that it names. */
  cues(trial: Trial, slots = 1, slotOf?: (region: number, view: View) => number): Float64Array {
    const sums = new Float64Array(slots * CUES);
    const change = Float64Array.from(trial, (value, part) => value - this.about[part]);
    const x = change[0];
    const y = change[1];
    const z = change[2];
    const time = change[TIME];
    for (const { view, region, outlines, marks, weightSquares } of this.tiles) {
      const { values, width, height } = view.map;
      let plain = 0;
      let products = 0;
      let squares = 0;
      for (let at = 0; at < marks.length; at += STRIDE) {
        const u = marks[at] + x * marks[at + 2] + y * marks[at + 4] + z * marks[at + 6] + time * marks[at + 8];
        const v = marks[at + 1] + x * marks[at + 3] + y * marks[at + 5] + z * marks[at + 7] + time * marks[at + 9];
        const weight = marks[at + 10];
        let contrast: number;
        if (outlines) {
          const du = marks[at + 11];
          const dv = marks[at + 12];
          plain += weight * read(values, width, height, u, v, du * du > dv * dv ? edgeAcross : edgeDown);
          contrast =
            read(values, width, height, u - du, v - dv, brightness) -
            read(values, width, height, u + du, v + dv, brightness);
        } else {
          contrast = read(values, width, height, u, v, brightness);
          plain += weight * contrast;
        }
        products += weight * contrast;
        squares += contrast * contrast;
      }
      // Squared within the tile: grass is bright to a lidar and dark to a camera, and a pole may be either.
      const fit = (products * products) / weightSquares / ((squares * STRIDE) / marks.length + FLAT);
      const first = (slotOf?.(region, view) ?? 0) * CUES + (outlines ? 0 : 2);
      sums[first] += plain;
      sums[first + 1] += fit;
    }
    return sums;
  }
}
