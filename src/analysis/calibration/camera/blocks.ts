import { meanAndDeviation } from "../algebra";
import type { Trial } from "../result";
import type { Landscape } from "./landscape";

const BLOCKS = 48;

/**
 * Numbers the tiles by the part of the image that they lie in, the same in every frame. Tiles of one block share
 * their objects and their lens errors, so only blocks count as independent evidence.
 */
export function blocksOf({ tiles }: Landscape): number[] {
  for (let sideDeg = 4; ; sideDeg *= 1.2) {
    const numbers = new Map<string, number>();
    const blocks = tiles.map(({ u, v, sheet }) => {
      const square = `${[u, v].map((pixels) => Math.floor(pixels / sheet.pixelsPerDeg / sideDeg))}`;
      const block = numbers.get(square) ?? numbers.size;
      numbers.set(square, block);
      return block;
    });
    if (numbers.size <= BLOCKS) return blocks;
  }
}

/** Student's t for one trial's lead over another among the blocks: one strong edge cannot make it. */
export function leadOf(landscape: Landscape, trial: Trial, rival: Trial): number {
  const blocks = blocksOf(landscape);
  const leads = new Float64Array(Math.max(...blocks) + 1);
  const perTile = new Float64Array(blocks.length);
  for (const [each, sign] of [
    [trial, 1],
    [rival, -1],
  ] as const) {
    landscape.linearise(each, false);
    landscape.score(each, perTile);
    blocks.forEach((block, tile) => {
      leads[block] += sign * perTile[tile];
    });
  }
  const { mean, deviation } = meanAndDeviation(leads);
  return deviation > 0 ? (mean / deviation) * Math.sqrt(leads.length - 1) : 0;
}
