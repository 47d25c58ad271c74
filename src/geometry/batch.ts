import { kernelsOf } from "../io/kernels";
import code from "./batch.as.ts?wasm";
import { fieldOfView } from "./lenses/fieldOfView";
import type { Lens, RadiusTable } from "./lenses/lens";
import { LINEAR_REACH, type LinePoses, projectOne } from "./lineSearch";
import { invert, positionOf, type Vec3 } from "./pose";

type Place =
  | "BATCH"
  | "COLUMN"
  | "POSITIONS"
  | "CANDIDATES"
  | "FIRST_TRIES"
  | "SECOND_TRIES"
  | "UNSETTLED"
  | "KEPT_INDICES"
  | "KEPT_TRIPLES"
  | "TABLES";

/** See batch.as.ts. */
interface Kernels extends Record<Place, { value: number }> {
  memory: WebAssembly.Memory;
  cull(count: number, firstIndex: number, step: number, pose: number, ...cameraAndCone: number[]): number;
  prepareFirstTries(count: number, pose: number): void;
  prepareSecondTries(count: number, poses: number, axis: number, lastLine: number): void;
  throughTable(count: number, tries: number, radii: number, steps: number, density: number, ...affine: number[]): void;
  settle(count: number, axis: number, firstLine: number, lastLine: number, linearReach: number): void;
  listUnsettled(count: number, tries: number): number;
  keepInside(count: number, tries: number, width: number, height: number): number;
}

const kernelsWith = kernelsOf<Kernels>(code);
const POSE_BYTES = 64;
const single = new Float64Array(3);

/** What may be in view: the cone's signed squared cosine, the squared sines to the side and down, and room for travel. */
function coneOf(lens: Lens, { turn, travel }: LinePoses): number[] {
  const { maxAngle, maxSideways } = fieldOfView(lens);
  const margin = lens.rayOrigin ? Math.PI : turn + 0.01;
  const cosine = maxAngle + margin < Math.PI ? Math.cos(maxAngle + margin) : -2;
  // Past 90 degrees a ray's sideways part falls again, and the coarse grid behind `maxSideways` may step over its peak.
  const sines = maxSideways.map((sine) => (maxAngle < 1.5 ? sine + margin : 2) ** 2);
  // Moving the camera changes both a point's coordinate and its range by at most the travel.
  return [cosine * Math.abs(cosine), ...sines, 2 * travel];
}

/** Writes each pose by columns of four, for points that are measured from `place`. */
function writePoses(poses: Float64Array, [x, y, z]: Vec3, out: Float32Array): void {
  for (let from = 0, row = 0; from < poses.length; from += 4, row++) {
    const to = 16 * Math.floor(row / 3) + (row % 3);
    out[to] = poses[from];
    out[to + 4] = poses[from + 1];
    out[to + 8] = poses[from + 2];
    out[to + 12] = poses[from] * x + poses[from + 1] * y + poses[from + 2] * z + poses[from + 3];
  }
}

function throughLens(lens: Lens, floats: Float32Array, first: number, count: number, column: number): void {
  for (let at = first; at < first + count; at++) {
    floats[at] = lens.project(floats[at], floats[at + column], floats[at + 2 * column], single)
      ? single[0]
      : Number.NaN;
    floats[at + column] = single[1];
  }
}

/**
 * Projects float32 points in batches that fit the processor's cache, with WebAssembly SIMD. Points are measured from
 * the camera, so float32 adds only thousandths of a pixel. All batches share one memory: finish one before the next.
 */
export class Batch {
  /** The most points that `project` may be given at once. */
  readonly size: number;
  /** The results of the last `project`. */
  readonly indices: Uint32Array;
  readonly uvRange: Float32Array;
  private readonly kernels: Kernels;
  private readonly floats: Float32Array;
  private readonly words: Uint32Array;
  private readonly table: RadiusTable | undefined;
  private readonly cameraAndCone: number[];
  private readonly posesAt: number;
  private readonly radiiAt: number;

  constructor(
    private readonly lens: Lens,
    private readonly lines: LinePoses,
  ) {
    this.table = lens.radiusTable?.();
    this.posesAt = kernelsWith(0).TABLES.value;
    this.radiiAt = this.posesAt + POSE_BYTES * (lines.lastLine + 1);
    const kernels = kernelsWith(this.radiiAt + 4 * (this.table?.radii.length ?? 0));
    this.kernels = kernels;
    this.size = kernels.BATCH.value;
    this.floats = new Float32Array(kernels.memory.buffer);
    this.words = new Uint32Array(kernels.memory.buffer);
    this.indices = this.words.subarray(kernels.KEPT_INDICES.value / 4);
    this.uvRange = this.floats.subarray(kernels.KEPT_TRIPLES.value / 4);
    const camera = positionOf(invert(lines.poses.slice(0, 12))).map(Math.fround) as Vec3;
    this.cameraAndCone = [...camera, ...coneOf(lens, lines)];
    writePoses(lines.poses, camera, this.floats.subarray(this.posesAt / 4));
    if (this.table) this.floats.set(this.table.radii, this.radiiAt / 4);
  }

  /** Projects every `step`-th point from `from` up to `to`, and returns how many lie inside the image. */
  project(positions: Float32Array, from: number, to: number, step: number): number {
    const { kernels, lens, posesAt } = this;
    const { axis, lastLine } = this.lines;
    const middleLine = lastLine >> 1;
    const middle = posesAt + POSE_BYTES * middleLine;
    this.floats.set(positions.subarray(3 * from, 3 * to), kernels.POSITIONS.value / 4);
    // A longer step takes the first point alone, and would only make the unused lanes read beyond the memory.
    const stride = Math.min(step, this.size);
    const count = kernels.cull(Math.ceil((to - from) / stride), from, stride, middle, ...this.cameraAndCone);
    let tries = kernels.FIRST_TRIES.value;
    kernels.prepareFirstTries(count, middle);
    this.applyLens(count, tries);
    if (lastLine > 0) {
      tries = kernels.SECOND_TRIES.value;
      kernels.prepareSecondTries(count, posesAt, axis, lastLine);
      this.applyLens(count, tries);
      kernels.settle(count, axis, middleLine, lastLine, LINEAR_REACH);
    }
    this.searchInFull(kernels.listUnsettled(count, tries), tries, positions);
    return kernels.keepInside(count, tries, lens.width, lens.height);
  }

  private applyLens(count: number, tries: number): void {
    const { kernels, table } = this;
    if (table) kernels.throughTable(count, tries, this.radiiAt, table.radii.length - 1, table.density, ...table.affine);
    else throughLens(this.lens, this.floats, tries / 4, count, kernels.COLUMN.value / 4);
  }

  /** Two tries settle nearly every point. The few that are very near, or at the lens's rim, get the full search. */
  private searchInFull(count: number, tries: number, positions: Float32Array): void {
    const { kernels, floats, words, lens, lines } = this;
    const column = kernels.COLUMN.value / 4;
    const list = kernels.UNSETTLED.value / 4;
    const indices = kernels.CANDIDATES.value / 4 + 3 * column;
    for (let listed = 0; listed < count; listed++) {
      const candidate = words[list + listed];
      const from = 3 * words[indices + candidate];
      if (!projectOne(lens, lines, positions[from], positions[from + 1], positions[from + 2], single)) continue;
      const at = tries / 4 + candidate;
      floats[at] = single[0];
      floats[at + column] = single[1];
      floats[at + 3 * column] = single[2];
    }
  }
}
