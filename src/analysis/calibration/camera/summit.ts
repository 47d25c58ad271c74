import { noChange, type Trial } from "../result";
import { blocksOf, leadOf } from "./blocks";
import { Landscape } from "./landscape";
import { Climber, RIM_DEG, scoreOf, summitsOf } from "./search";
import { COARSE, FAR, FINE, richest, type Scale, sheetOf, type Tile, tilesOf } from "./tiles";
import type { View } from "./views";

const MOST_COARSE_TILES = 800;
const MOST_FINE_TILES = 2500;
export const FURTHEST_DEG = FAR.reachDeg - RIM_DEG;
/** Real images that were mirrored, or turned out of reach, got a score of up to 8, and 4.4 on frames held out. */
const LEAST = { score: 9, lead: 1, heldOutScore: 4 };
const FEWEST_TILES = 40;
const FEWEST_BLOCKS = 10;
/** What the first grid, which has no shifts and is coarse, may be off by. */
const SLACK = { turnDeg: 0.25, shiftM: 0.08 };
/** A summit that is nearer than this is a shoulder of the same one. */
const RIVAL_DEG = 1.2;

/** The best correction within reach, roughly, and the evidence that it is no accident. */
export interface Summit {
  landscape: Landscape;
  trial: Trial;
  score: number;
  /** Student's t for its lead over the best other summit. */
  lead: number;
  heldOut?: { frames: number[]; before: number; after: number };
}

async function tilesIn(views: View[], about: Trial, scale: Scale, checkpoint: () => Promise<void>): Promise<Tile[]> {
  const tiles: Tile[][] = [];
  for (const view of views) {
    await checkpoint();
    tiles.push(tilesOf(sheetOf(view, scale), about, scale));
  }
  return tiles.flat();
}

/** Searches without the views in `heldOut`, and checks on them. Undefined where there are too few marks to try. */
export async function summitWithin(
  scale: Scale,
  views: View[],
  heldOut: View[],
  free: readonly number[],
  checkpoint: () => Promise<void>,
): Promise<Summit | undefined> {
  const tiles = richest(await tilesIn(views, noChange(), scale, checkpoint), MOST_COARSE_TILES);
  if (tiles.length < FEWEST_TILES) return undefined;
  const landscape = await Landscape.of(tiles, noChange(), scale, checkpoint);
  if (Math.max(...blocksOf(landscape)) < FEWEST_BLOCKS) return undefined;
  landscape.soften(SLACK.turnDeg, SLACK.shiftM);
  const count = (counts: (view: View) => boolean): void => {
    landscape.weights = Float32Array.from(tiles, ({ sheet }) => Number(counts(sheet.view)));
  };
  count((view) => !heldOut.includes(view));
  const [first, ...rivals] = await summitsOf(landscape, free, checkpoint);
  count((view) => heldOut.includes(view));
  const [before, after] = [noChange(), first.trial].map((trial) => scoreOf(landscape, trial));
  count(() => true);
  landscape.linearise(first.trial);
  const { trial } = new Climber(landscape, free).climb(first.trial, 0.15, 0.03, 12);
  const others = rivals.filter((rival) => landscape.apartDeg(rival.trial, trial) > RIVAL_DEG).slice(0, 4);
  return {
    landscape,
    trial,
    score: scoreOf(landscape, trial),
    lead: Math.min(99, ...others.map((rival) => leadOf(landscape, trial, rival.trial))),
    heldOut: heldOut.length > 0 ? { frames: heldOut.map(({ frame }) => frame), before, after } : undefined,
  };
}

export function isUnrivalled({ lead }: Summit): boolean {
  return lead >= LEAST.lead;
}

export function isConvincing(summit: Summit): boolean {
  const { score, heldOut } = summit;
  return score >= LEAST.score && isUnrivalled(summit) && (!heldOut || heldOut.after >= LEAST.heldOutScore);
}

/** As `summitWithin`, and further out where the usual reach holds nothing convincing. */
export async function findSummit(
  views: View[],
  heldOut: View[],
  free: readonly number[],
  checkpoint: () => Promise<void>,
): Promise<Summit | undefined> {
  const usual = await summitWithin(COARSE, views, heldOut, free, checkpoint);
  if (!usual || isConvincing(usual) || !free.includes(0)) return usual;
  const far = await summitWithin(FAR, views, heldOut, free, checkpoint);
  return far && isConvincing(far) && far.score > usual.score ? far : usual;
}

/** The evidence close to a trial, at the images' full detail. */
export async function fineLandscape(views: View[], about: Trial, checkpoint: () => Promise<void>): Promise<Landscape> {
  const tiles = richest(await tilesIn(views, about, FINE, checkpoint), MOST_FINE_TILES);
  return Landscape.of(tiles, about, FINE, checkpoint);
}

export function polished(landscape: Landscape, from: Trial, free: readonly number[]): Trial {
  landscape.linearise(from);
  return new Climber(landscape, free).climb(from, 0.12, 0.008, 32).trial;
}
