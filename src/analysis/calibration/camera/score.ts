import type { Adjustment } from "../../../recording/adjustment";
import { noChange, trialOf } from "../result";
import { Landscape } from "./landscape";
import { scoreOf } from "./search";
import { COARSE, richest, sheetOf, tilesOf } from "./tiles";
import type { View } from "./views";

const MOST_TILES = 400;

/**
 * Prepares one image for nudging by hand, in a few tenths of a second. The function that it gives takes a millisecond
 * or two, and says how far an adjustment's agreement stands out from that of rotations 1 to 4 degrees away, in
 * standard deviations: under 3 is chance, and over 6 is aligned.
 */
export async function alignmentScorer(
  view: View,
  checkpoint: () => Promise<void> = async () => {},
): Promise<(adjustment: Adjustment) => number> {
  const tiles = richest(tilesOf(sheetOf(view, COARSE), noChange(), COARSE), MOST_TILES);
  const landscape = await Landscape.of(tiles, noChange(), COARSE, checkpoint);
  return (adjustment) => scoreOf(landscape, trialOf(adjustment));
}
