import { noChange, type Trial } from "../result";
import { blocksOf, leadOf } from "./blocks";
import { Landscape } from "./landscape";
import { Climber, scoreOf, summitsOf } from "./search";
import { COARSE, FINE, richest, type Scale, sheetOf, type Tile, tilesOf } from "./tiles";
import type { View } from "./views";

const MOST_COARSE_TILES = 800;
const MOST_FINE_TILES = 2500;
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
export async function findSummit(
  views: View[],
  heldOut: View[],
  free: readonly number[],
  checkpoint: () => Promise<void>,
): Promise<Summit | undefined> {
  const tiles = richest(await tilesIn(views, noChange(), COARSE, checkpoint), MOST_COARSE_TILES);
  if (tiles.length < FEWEST_TILES) return undefined;
  const landscape = await Landscape.of(tiles, noChange(), COARSE, checkpoint);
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

/** The evidence close to a trial, at the images' full detail. */
export async function fineLandscape(views: View[], about: Trial, checkpoint: () => Promise<void>): Promise<Landscape> {
  const tiles = richest(await tilesIn(views, about, FINE, checkpoint), MOST_FINE_TILES);
  return Landscape.of(tiles, about, FINE, checkpoint);
}

export function polished(landscape: Landscape, from: Trial, free: readonly number[]): Trial {
  landscape.linearise(from);
  return new Climber(landscape, free).climb(from, 0.12, 0.008, 32).trial;
}
