import { gaussian } from "../../analysis/calibration/algebra";
import { trialOf } from "../../analysis/calibration/result";
import { followedBy } from "../../analysis/health/corrections";
import { scaled, unit } from "../../analysis/health/numbers";

export const NO_ERROR = { rotationDeg: [0, 0, 0], shiftM: [0, 0, 0], timeOffsetUs: 0 };

/** A turn of 1 to 5 degrees and a shift of 4 to 20 cm, in any direction. */
export function randomError(random, timeMs = 0) {
  const vector = (most) => scaled(unit([0, 1, 2].map(() => gaussian(random))), most * (0.2 + 0.8 * random()));
  return { rotationDeg: vector(5), shiftM: vector(0.2), timeOffsetUs: Math.round(1000 * timeMs * (2 * random() - 1)) };
}

/** What is left of each solved parameter's error, in its stated standard deviations. */
export function sigmasLeft(error, { adjustment, sigma }) {
  const left = trialOf(followedBy(error, adjustment));
  const stated = [...sigma.rotationDeg, ...sigma.translationM, sigma.timeOffsetUs && sigma.timeOffsetUs / 1000];
  return stated.flatMap((deviation, at) => (deviation ? Math.abs(left[at]) / deviation : []));
}

export function share(items, test) {
  return `${items.filter(test).length} of ${items.length}`;
}

export function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}
