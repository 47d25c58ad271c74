import type { Sweep } from "../../../frames/sweep";
import { forEachInside } from "../../../geometry/cuboid";
import {
  identityPose,
  invert,
  type Pose,
  positionOf,
  relativeTo,
  rotateVector,
  transformPoint,
  translationPose,
  type Vec3,
} from "../../../geometry/pose";
import { type Cuboid, trackAt } from "../../../recording/cuboids";
import type { PointSensor, Recording } from "../../../recording/model";
import { middleUs } from "../../../recording/sensors";
import type { CheckContext } from "../checkContext";
import { rotationVector } from "../continuity";
import { Neighbours } from "../neighbours";
import { cross, DEGREE, dot, highest, median, minus, norm, scaled, spread, unit } from "../numbers";
import { Matcher } from "./registration";
import { type Surfaces, surfacesOf } from "./surfaces";

/** Surfaces that face one way show an error in that direction only, so each kind is measured by itself. */
const FACINGS = ["ahead", "sideways", "up"] as const;
export type Facing = (typeof FACINGS)[number];

const PATCHES_PER_FACING = 900;
const FEWEST_PATCHES = 25;
/** Patches are counted by the block, of this many cells, that they lie in: one truck must not outvote a street. */
const BLOCK_CELLS = 12;
export const FEWEST_BLOCKS = 6;

/** How two sweeps of one sensor lie on each other. */
export interface PairFit {
  frames: [number, number];
  /** How far the sensor went between them, by the poses, in its own frame. */
  travel: Vec3;
  /** What the sweeps would add to that, and the turn that they would add, in the same frame. */
  shift: Vec3;
  turnDeg: Vec3;
  /** The median distance between the two copies of the static surfaces that face the worst way. */
  thicknessM: number;
  facing: Facing;
  /** The ways that enough surfaces face to be measured. */
  facings: Facing[];
  /** The thickness after the correction. */
  correctedM: number;
  /** Blocks with surfaces of that facing that lie clearly closer with the correction, and without it. */
  gained: number;
  lost: number;
  /** Of the upright surfaces, the share that has a copy in the other sweep even with the correction. */
  uprightShare: number;
  /** How firmly the surfaces hold that turn and shift. */
  stiffness(): Float64Array;
}

function subset({ centres, normals }: Surfaces, patches: number[], offset: Vec3): Surfaces {
  const pick = (from: Float32Array, add: Vec3): Float32Array =>
    new Float32Array(patches.length * 3).map((_, at) => from[patches[Math.floor(at / 3)] * 3 + (at % 3)] + add[at % 3]);
  return { count: patches.length, centres: pick(centres, offset), normals: pick(normals, [0, 0, 0]) };
}

/** The labelled objects that moved between two moments, where they are at the second. */
function movers({ cuboids }: Recording, fromUs: number, toUs: number): Cuboid[] {
  return cuboids.tracks.flatMap((_, track) => {
    const [before, now] = [fromUs, toUs].map((timeUs) => trackAt(cuboids, track, timeUs, cuboids.periodUs));
    const stayed = now && before && norm(minus(positionOf(now.worldFromBox), positionOf(before.worldFromBox))) < 0.05;
    return now && !stayed ? now : [];
  });
}

/** The first frame may be another sensor's. Undefined where the sweeps cannot be read or share too few flat surfaces. */
export async function fitPair(
  context: CheckContext,
  sensor: PointSensor,
  frames: [number, number],
  cellM: number,
  firstSensor = sensor,
): Promise<PairFit | undefined> {
  const { recording } = context;
  const first = await context.sweep(firstSensor, frames[0]);
  const second = await context.sweep(sensor, frames[1]);
  if (!first || !second) return undefined;
  const flatten = async (sweep: Sweep): Promise<Surfaces> => {
    await context.checkpoint();
    return surfacesOf(sweep, cellM, 12 * cellM);
  };
  const fixed = await flatten(first);
  const all = await flatten(second);

  const travel = minus(positionOf(second.worldFromSensor), positionOf(first.worldFromSensor));
  const up = unit(recording.worldUp);
  const level = [travel, [1, 0, 0], [0, 1, 0]].map((toward) => cross(up, toward as Vec3));
  const sideways = unit(level.find((direction) => norm(direction) > 0.1) ?? level[1]);
  const directions = [cross(sideways, up), sideways, up];
  const moved = new Uint8Array(all.count);
  const [fromUs, toUs] = [firstSensor.frames[frames[0]], sensor.frames[frames[1]]].map(middleUs);
  for (const cuboid of movers(recording, fromUs, toUs)) {
    forEachInside(cuboid, all.centres, second.origin, (patch) => moved.fill(1, patch, patch + 1), 0.5);
  }
  const groups: number[][] = [[], [], []];
  for (let patch = 0; patch < all.count; patch++) {
    const normal: Vec3 = [all.normals[patch * 3], all.normals[patch * 3 + 1], all.normals[patch * 3 + 2]];
    if (!moved[patch]) groups[highest([0, 1, 2], (axis) => Math.abs(dot(normal, directions[axis])))].push(patch);
  }
  const chosen = groups.map((group) => spread(group.length, PATCHES_PER_FACING).map((at) => group[at]));
  const moving = subset(all, chosen.flat(), minus(second.origin, first.origin));
  const matcher = new Matcher(fixed, new Neighbours(fixed.centres), moving, cellM);
  const { correction, tallies } = await bestFit(
    context,
    matcher,
    chosen.map(({ length }) => length),
    directions[0],
  );
  const usable = tallies.filter(({ settled }) => settled >= FEWEST_PATCHES);
  if (usable.length === 0) return undefined;
  const { facing, thicknessM, correctedM, gained, lost } = highest(usable, (tally) => tally.thicknessM);
  const eye = minus(positionOf(second.worldFromSensor), first.origin);
  const own = (vector: Vec3): Vec3 => rotateVector(invert(second.worldFromSensor), vector);
  const upright = tallies[0].total + tallies[1].total;
  return {
    frames,
    stiffness: () => matcher.stiffness(correction, invert(relativeTo(second.worldFromSensor, first.origin))),
    travel: own(travel),
    shift: own(minus(transformPoint(correction, eye), eye)),
    turnDeg: own(rotationVector(correction)).map((radians) => radians / DEGREE) as Vec3,
    thicknessM,
    facing,
    facings: usable.map((tally) => tally.facing),
    correctedM,
    gained,
    lost,
    uprightShare: upright < 8 * FEWEST_PATCHES ? Number.NaN : (tallies[0].settled + tallies[1].settled) / upright,
  };
}

type Tally = Comparison & { facing: Facing; total: number };

/** Few surfaces face along a street, and they are easily missed: if most find no copy, tries further ahead and back. */
async function bestFit(
  context: CheckContext,
  matcher: Matcher,
  sizes: number[],
  ahead: Vec3,
): Promise<{ correction: Pose; tallies: Tally[] }> {
  const fits = [];
  for (const cells of [0, -8, 8]) {
    const correction = await matcher.register(
      () => context.checkpoint(),
      translationPose(scaled(ahead, cells * matcher.cellM)),
    );
    let end = 0;
    const tallies = sizes.map((total, axis) => {
      end += total;
      return { facing: FACINGS[axis], total, ...compare(matcher, correction, end - total, end) };
    });
    // Vehicles in a queue also agree on a motion, but they fill only a few blocks.
    if (cells === 0 || tallies[0].gained >= 2 * FEWEST_BLOCKS) fits.push({ correction, tallies });
    if (tallies[0].settled >= 0.4 * sizes[0]) break;
  }
  return highest(fits, ({ tallies }) => tallies[0].settled);
}

type Comparison = Pick<PairFit, "thicknessM" | "correctedM" | "gained" | "lost"> & { settled: number };

/** A patch is static if it has a copy in the other sweep, with the correction or without. */
function compare(matcher: Matcher, correction: Pose, from: number, to: number): Comparison {
  const { cellM, met, moving } = matcher;
  const recorded = identityPose();
  const closeM = cellM / 4;
  const before: number[] = [];
  const after: number[] = [];
  const votes = new Map<string, number>();
  for (let patch = from; patch < to; patch++) {
    const centre = moving.centres.subarray(patch * 3, patch * 3 + 3);
    const asRecorded = Math.abs(matcher.gap(patch, recorded, 3 * cellM));
    const corrected = matcher.gap(patch, correction, 3 * cellM);
    const [was, is] = [asRecorded < closeM, Math.abs(corrected) < closeM];
    if (!was && !is) continue;
    const pushed = centre.reduce((sum, value, axis) => sum + (met[axis] - value) * met[3 + axis], 0);
    before.push(was ? asRecorded : Math.abs(corrected - pushed));
    if (is) after.push(Math.abs(corrected));
    const block = `${centre.map((value) => Math.floor(value / (BLOCK_CELLS * cellM)))}`;
    const closerM = was && is ? asRecorded - Math.abs(corrected) : closeM * (is ? 1 : -1);
    if (Math.abs(closerM) > closeM / 3) votes.set(block, (votes.get(block) ?? 0) + Math.sign(closerM));
  }
  const balance = [...votes.values()];
  return {
    settled: before.length,
    thicknessM: median(before),
    correctedM: median(after),
    gained: balance.filter((vote) => vote > 0).length,
    lost: balance.filter((vote) => vote < 0).length,
  };
}
