import { compose, invert, type Pose, positionOf, type Vec3 } from "../../geometry/pose";
import { dot, median, norm, scaled, unit } from "../health/numbers";
import { length, rounded } from "../health/wording";
import { partsIn, SHIFT, TIME, type Trial } from "./result";

/** A mount is seldom further off than this. Beyond it, a shift along the way may as well be the clock. */
const LIKELY_SHIFT_M = 0.35;

export const NO_MOTION = "A time offset shows only in motion, and the poses have none.";

/** In metres a millisecond, in the moving frame itself. */
export function velocityBetween(from: Pose, to: Pose, milliseconds: number): Vec3 {
  return scaled(positionOf(compose(invert(from), to)), 1 / milliseconds);
}

export function speedOf(velocities: Vec3[]): number {
  return median(velocities.map(norm)) || 0;
}

/** How far a trial's shift and time offset together move a sensor along its way, and how long that takes it. */
export function alongTheWay(velocities: Vec3[], trial: Trial): { metres: number; milliseconds: number } {
  const shift = [...trial.subarray(SHIFT, TIME)] as Vec3;
  const metres = median(velocities.map((velocity) => dot(shift, unit(velocity)) + trial[TIME] * norm(velocity))) || 0;
  return { metres, milliseconds: metres / speedOf(velocities) || 0 };
}

export function sameAsTime(velocities: Vec3[], trial: Trial): string {
  const { metres, milliseconds } = alongTheWay(velocities, trial);
  return `At a steady speed, ${length(Math.abs(metres))} ${metres < 0 ? "back" : "ahead"} along the way looks the same as a time offset of ${rounded(milliseconds, 0)} ms.`;
}

/** What there is to say of time and translation. `undecided` where one of them is far off, and either could be. */
export function timingOf(
  velocities: Vec3[],
  wanted: readonly number[],
  free: readonly number[],
  trial: Trial,
): { sentence: string; undecided?: boolean } | undefined {
  const [timed, shifted] = [wanted.includes(TIME), partsIn(free).includes("translation")];
  if (velocities.length === 0)
    return timed ? { sentence: `The time offset is left as it was. ${NO_MOTION}` } : undefined;
  const same = sameAsTime(velocities, trial);
  if (free.includes(TIME))
    return wanted.includes(SHIFT)
      ? undefined
      : { sentence: `The time offset holds only if the position is right. ${same}` };
  if (!shifted)
    return timed
      ? { sentence: "The time offset is left as it was, since this motion does not determine it." }
      : undefined;
  if (timed && Math.abs(alongTheWay(velocities, trial).metres) > LIKELY_SHIFT_M) {
    const sentence = `Either its position or its clock is off. ${same} Solve for rotation and time, or for rotation and translation, as you trust the one or the other.`;
    return { sentence, undecided: true };
  }
  return {
    sentence: `The time offset is left as it was, so the translation holds only if the clock is right. ${same}`,
  };
}
