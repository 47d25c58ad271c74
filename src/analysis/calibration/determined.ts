import { inverse } from "./algebra";
import { noChange, PRIOR, partOf, SHIFT, TIME, type Trial } from "./result";

/** A parameter that is less certain than this is left alone, unless it is clearly wrong. Units as in a trial. */
const USEFUL_SIGMA = [0.6, 0.6, 0.6, 0.085, 0.085, 0.085, 8];
const CLEARLY_WRONG = 2.5;
const APART_FROM_SHIFT = 0.72;

/** The standard deviation of each parameter; zero for those that are not free. */
export function deviationsOf(covariance: Float64Array, free: readonly number[]): Trial {
  const deviations = noChange();
  free.forEach((parameter, at) => {
    deviations[parameter] = Math.sqrt(covariance[at * (free.length + 1)]);
  });
  return deviations;
}

/** What a solution and its covariance become when one of its parameters is known to be zero. */
export function withoutParameter(
  trial: Trial,
  covariance: Float64Array,
  free: readonly number[],
  parameter: number,
): [Trial, Float64Array, number[]] {
  const [size, held] = [free.length, free.indexOf(parameter)];
  const moved = trial.slice();
  free.forEach((each, at) => {
    moved[each] -= (trial[parameter] * covariance[at * size + held]) / covariance[held * (size + 1)];
  });
  moved[parameter] = 0;
  const information = inverse(covariance).filter((_, at) => at % size !== held && Math.floor(at / size) !== held);
  return [moved, inverse(information), free.filter((each) => each !== parameter)];
}

/**
 * Gives up the parameters that the data does not determine, time first and then the weakest, and moves the others to
 * make up for them. `speed`, in metres a millisecond, is the rate at which time could pass for a shift.
 */
export function determinedPart(
  trial: Trial,
  covariance: Float64Array,
  free: readonly number[],
  speed: number,
): { trial: Trial; free: number[] } {
  const deviations = deviationsOf(covariance, free);
  const weakness = (at: number): number => deviations[at] / USEFUL_SIGMA[at];
  const weak = free.filter((at) => weakness(at) > 1 && Math.abs(trial[at]) < CLEARLY_WRONG * deviations[at]);
  // At a steady speed only the prior on the shift narrows the time down, and that is no evidence.
  const confounded = free.includes(SHIFT) && deviations[TIME] * speed > APART_FROM_SHIFT * PRIOR[SHIFT];
  if (weak.length === 0 && !confounded) return { trial, free: [...free] };
  const weakest = confounded || weak.includes(TIME) ? TIME : weak.sort((a, b) => weakness(b) - weakness(a))[0];
  return determinedPart(...withoutParameter(trial, covariance, free, weakest), speed);
}

/** Names what was asked for and left as it was, but for the time offset. */
export function leftAlone(asked: readonly number[], free: readonly number[]): string[] {
  const left = asked.filter((at) => at !== TIME && !free.includes(at));
  const names = (["rotation", "translation"] as const).flatMap((part) => {
    const axes = left.filter((at) => partOf(at) === part).map((at) => "xyz"[at % 3]);
    const list = axes.length === 3 ? "x, y and z" : axes.join(" and ");
    return axes.length === 0 ? [] : `its ${part} ${part === "rotation" ? "about" : "along"} ${list}`;
  });
  return names.length === 0 ? [] : [`Left as it was, since the data does not determine it: ${names.join(", and ")}.`];
}
