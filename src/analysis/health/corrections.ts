import { compose, type Pose, positionOf, type Vec3 } from "../../geometry/pose";
import { type Adjustment, adjustmentPose } from "../../recording/adjustment";
import { DEGREE } from "./numbers";

/** The adjustment whose pose this is. */
export function adjustmentOfPose(m: Pose): Adjustment {
  const level = Math.hypot(m[0], m[4]);
  const [x, z] = level > 1e-9 ? [Math.atan2(m[9], m[10]), Math.atan2(m[4], m[0])] : [Math.atan2(-m[6], m[5]), 0];
  const tidy = (value: number): number => Number(value.toFixed(4)) + 0;
  return {
    timeOffsetUs: 0,
    rotationDeg: [x, Math.atan2(-m[8], level), z].map((radians) => tidy(radians / DEGREE)) as Vec3,
    shiftM: positionOf(m).map((metres) => Number(metres.toFixed(9)) + 0) as Vec3,
  };
}

/** The one adjustment that does what `first` does and then `correction`, which was measured with `first` in effect. */
export function followedBy(first: Adjustment | undefined, correction: Adjustment): Adjustment {
  if (!first) return correction;
  return {
    // Rotations about different axes do not add up.
    ...adjustmentOfPose(compose(adjustmentPose(first), adjustmentPose(correction))),
    timeOffsetUs: first.timeOffsetUs + correction.timeOffsetUs,
    readoutUs: correction.readoutUs ?? first.readoutUs,
  };
}
