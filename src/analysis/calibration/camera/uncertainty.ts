import { quantile } from "../../health/numbers";
import { gaussian, inverse, seededRandom } from "../algebra";
import { noChange, PRIOR, type Trial } from "../result";
import { blocksOf } from "./blocks";
import type { Landscape } from "./landscape";
import { Climber } from "./search";

const RESAMPLES = 24;
/** The error that all blocks share, as a multiple of their scatter. */
const SHARED = 1.3;
/** Errors that resampling cannot see, such as the lens's or the width of the beam, in degrees, pixels and lidar grains. */
const LEAST_ERROR = { deg: 0.012, pixels: 0.1, grains: 0.12 };

export interface Uncertainty {
  /** Of the free parameters, row by row. */
  covariance: Float64Array;
  /** How far from their places under the solution the points may belong. */
  overlayDeg: number;
}

/**
 * Solves again with the blocks of the image weighted at random, and with the prior's centre drawn from the prior. An
 * error that all blocks share is added, which weighs most on the changes that move the points least.
 */
export async function uncertaintyOf(
  landscape: Landscape,
  best: Trial,
  free: readonly number[],
  grainDeg: number,
  checkpoint: () => Promise<void>,
): Promise<Uncertainty> {
  const random = seededRandom(3);
  const blocks = blocksOf(landscape);
  const climber = new Climber(landscape, free);
  const { weights } = landscape;
  const changes: Trial[] = [];
  for (let resample = 0; resample < RESAMPLES; resample++) {
    await checkpoint();
    const ofBlock = blocks.map(() => -Math.log(random()));
    landscape.weights = weights.map((weight, tile) => weight * ofBlock[blocks[tile]]);
    climber.expected = noChange().map((_, at) => PRIOR[at] * gaussian(random));
    changes.push(climber.climb(best, 0.15, 0.015, 14).trial.map((value, at) => value - best[at]));
  }
  landscape.weights = weights;
  const scatterDeg = quantile(
    changes.map((change) => landscape.apartDeg(change, noChange())),
    0.68,
  );
  const { pixelsPerDeg } = landscape.tiles[0].sheet.view;
  const sharedDeg = Math.hypot(
    SHARED * scatterDeg,
    LEAST_ERROR.deg,
    LEAST_ERROR.pixels / pixelsPerDeg,
    LEAST_ERROR.grains * grainDeg,
  );
  const size = free.length;
  const shared = inverse(
    landscape
      .metric(free)
      .map((entry, at) => entry / sharedDeg ** 2 + (at % (size + 1) === 0 ? PRIOR[free[at % size]] ** -2 : 0)),
  );
  const covariance = shared.map((entry, at) => {
    const [a, b] = [free[at % size], free[Math.floor(at / size)]];
    return entry + changes.reduce((sum, change) => sum + change[a] * change[b], 0) / RESAMPLES;
  });
  return { covariance, overlayDeg: Math.hypot(scatterDeg, sharedDeg) };
}
