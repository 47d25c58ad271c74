import type { Sweep } from "../../../frames/sweep";
import type { Vec3 } from "../../../geometry/pose";
import { lowerBound } from "../../../geometry/search";
import { Neighbours } from "../../health/neighbours";
import { DEGREE, quantile, sampled, spread } from "../../health/numbers";

/** Rays further apart than this do not place an edge between them well enough. */
const WIDEST_GAP = 1.5 * DEGREE;
const SEARCHED = 16;
const MOST_OUTLINES = 3500;
const MOST_PATCHES = 3500;

/** A place where the lidar expects something to stand out in an image. */
export interface Mark {
  /** Relative to the sweep's origin. */
  position: Vec3;
  /** For an outline: the next ray beyond it, at the same range. */
  beyond?: Vec3;
  /** For a patch: how much brighter than its neighbours it is. For an outline: how well it is placed. */
  weight: number;
}

/** The least step in range that is an outline. */
function outlineStepM(rangeM: number): number {
  return Math.max(0.3, 0.05 * rangeM);
}

/** Each value's rank among all, from 0 to 1, which means the same for every lidar. */
function ranksOf(values: Float32Array): Float32Array {
  const sorted = values.toSorted();
  const keyAt = (index: number): number => sorted[index];
  return values.map((value) => lowerBound(sorted.length, keyAt, value) / sorted.length);
}

/** Some points of a sweep as rays. Neighbours are found by direction, so no scan pattern is assumed. */
export class Fan {
  private readonly directions: Float32Array;
  private readonly ranges: Float32Array;
  private readonly tree: Neighbours;

  constructor(
    private readonly sweep: Sweep,
    private readonly points: Uint32Array,
    /** Where each point of the sweep is seen from. */
    private readonly starts: Float32Array,
  ) {
    this.directions = new Float32Array(points.length * 3);
    this.ranges = new Float32Array(points.length);
    points.forEach((point, ray) => {
      const x = sweep.positions[point * 3] - starts[point * 3];
      const y = sweep.positions[point * 3 + 1] - starts[point * 3 + 1];
      const z = sweep.positions[point * 3 + 2] - starts[point * 3 + 2];
      const range = Math.sqrt(x * x + y * y + z * z) || 1;
      this.ranges[ray] = range;
      this.directions[ray * 3] = x / range;
      this.directions[ray * 3 + 1] = y / range;
      this.directions[ray * 3 + 2] = z / range;
    });
    this.tree = new Neighbours(this.directions);
  }

  /** The share of rays whose nearest neighbour ends elsewhere. It is lowest from where the points were measured. */
  roughness(): number {
    const { ranges, tree } = this;
    const rays = spread(ranges.length, 4000);
    const rough = rays.filter(
      (ray) => this.search(ray, 2) === 2 && Math.abs(ranges[tree.found[1]] - ranges[ray]) > outlineStepM(ranges[ray]),
    );
    return rough.length / rays.length;
  }

  /** The outlines of near things against far ones, and the patches that are brighter or darker than their surface. */
  marks(): Mark[] {
    const { ranges, points } = this;
    const { found, squares } = this.tree;
    const intensity = this.sweep.fields.find(({ name }) => name === "intensity")?.values;
    const ranks = intensity && ranksOf(new Float32Array(points.length).map((_, ray) => intensity[points[ray]] || 0));
    const contrasts = new Float32Array(points.length);
    const outlines: Mark[] = [];
    for (let ray = 0; ray < points.length; ray++) {
      const count = this.search(ray, SEARCHED);
      const stepM = outlineStepM(ranges[ray]);
      let sum = 0;
      let alike = 0;
      for (let near = 1; near < count; near++) {
        const furtherM = ranges[found[near]] - ranges[ray];
        if (ranks && Math.abs(furtherM) < 3 * stepM) {
          sum += ranks[found[near]];
          alike++;
        }
        if (furtherM < stepM || !this.isOutline(ray, near, count)) continue;
        const weight = Math.min(1, (0.4 * DEGREE) / Math.sqrt(squares[near]));
        outlines.push({
          position: this.between(ray, found[near], 0.5),
          beyond: this.between(ray, found[near], 1),
          weight,
        });
      }
      if (ranks && alike >= 6) contrasts[ray] = ranks[ray] - sum / alike;
    }
    const least = quantile(contrasts.map(Math.abs), Math.max(0.5, 1 - MOST_PATCHES / points.length));
    const marks = sampled(outlines, MOST_OUTLINES);
    contrasts.forEach((weight, ray) => {
      if (Math.abs(weight) > least) marks.push({ position: this.between(ray, ray, 0), weight });
    });
    return marks;
  }

  private search(ray: number, wanted: number): number {
    const { directions } = this;
    return this.tree.search(directions[ray * 3], directions[ray * 3 + 1], directions[ray * 3 + 2], wanted, WIDEST_GAP);
  }

  /** Whether the last search's `near`-th ray is the next on its side, and lies further than the surface would go on. */
  private isOutline(ray: number, near: number, count: number): boolean {
    const { directions, ranges } = this;
    const { found, squares } = this.tree;
    let opposite = 0;
    for (let rival = 1; rival < count; rival++) {
      let product = 0;
      for (let axis = 0; axis < 3; axis++) {
        const own = directions[ray * 3 + axis];
        product += (directions[found[near] * 3 + axis] - own) * (directions[found[rival] * 3 + axis] - own);
      }
      const cosine = product / Math.sqrt(squares[near] * squares[rival]);
      if (rival < near && cosine > 0.6) return false;
      if (opposite === 0 && cosine < -0.9) opposite = rival;
    }
    if (opposite === 0) return false;
    // The road also recedes from ray to ray, but on any plane 1 / range changes evenly.
    const slope = (1 / ranges[found[opposite]] - 1 / ranges[ray]) * Math.sqrt(squares[near] / squares[opposite]);
    return 1 / ranges[ray] - 1 / ranges[found[near]] >= 4 * Math.abs(slope);
  }

  /** A point at one ray's range, a share of the way to another's direction. */
  private between(ray: number, other: number, share: number): Vec3 {
    const { directions, starts, points, ranges } = this;
    return [0, 1, 2].map((axis) => {
      const own = directions[ray * 3 + axis];
      return starts[points[ray] * 3 + axis] + ranges[ray] * (own + share * (directions[other * 3 + axis] - own));
    }) as Vec3;
  }
}
