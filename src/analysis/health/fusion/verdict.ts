import type { Vec3 } from "../../../geometry/pose";
import type { PointSensor, Recording } from "../../../recording/model";
import { worldFromSensor } from "../../../recording/poses";
import type { CheckContext } from "../checkContext";
import type { Break } from "../continuity";
import { type Finding, isAlarm, skipped } from "../finding";
import { cross, DEGREE, dot, highest, median, medianVector, minus, norm, scaled, spread, unit } from "../numbers";
import { angle, counted, length, rounded } from "../wording";
import { measureFusion } from "./measure";
import { FEWEST_BLOCKS, type PairFit } from "./pair";

const check = "fusion";
/** Surfaces may be this thick: a floor for noise and time stamps, or a share of the way between the sweeps. */
const LIMITS = {
  warn: { floorM: 0.06, share: 0.015 },
  fail: { floorM: 0.12, share: 0.03 },
  // Noise does not point the same way in every pair, so where a turned mount explains them all the floor is lower.
  turned: { floorM: 0.04, share: 0.015 },
};
const FEWEST_UPRIGHT_COPIES = 0.15;
/** The direction of travel means something from this distance on. */
const LEAST_TRAVEL_M = 0.8;

const FACING_WORDS = { ahead: "along the way", sideways: "across the way", up: "up or down" };

export interface FusionVerdict {
  /** Without a cause, which takes the other checks to name. */
  finding: Finding;
  /** Set where one fixed rotation of the sensor explains every pair: a rotation vector in degrees, in its own frame. */
  mountErrorDeg?: Vec3;
}

function isThick({ thicknessM, travel }: PairFit, { floorM, share }: typeof LIMITS.warn): boolean {
  return thicknessM > Math.max(floorM, share * norm(travel));
}

/** Thick surfaces count only where one rigid motion mends them all over the scene; traffic and wind do not do that. */
function exceeds(fit: PairFit, limit: typeof LIMITS.warn): boolean {
  const { gained, lost } = fit;
  // A sign test: without a loss, FEWEST_BLOCKS are just enough.
  return isThick(fit, limit) && gained > 2 * lost && (gained - lost) ** 2 >= FEWEST_BLOCKS * (gained + lost);
}

/** A turned sensor sees itself travel the right distance, always the same angle away from what the poses say. */
function mountError(fits: PairFit[]): Vec3 | undefined {
  const moving = fits.filter(({ travel }) => norm(travel) >= LEAST_TRAVEL_M);
  if (moving.length < 2) return undefined;
  const seen = ({ travel, shift }: PairFit): Vec3 => minus(travel, scaled(shift, -1));
  const turns = moving.map((fit) => {
    const axis = cross(fit.travel, seen(fit));
    return scaled(unit(axis), Math.atan2(norm(axis), dot(fit.travel, seen(fit))) / DEGREE);
  });
  const usual = medianVector(turns);
  const scatter = median(turns.map((turn) => norm(minus(turn, usual))));
  const stretch = median(moving.map((fit) => Math.abs(norm(seen(fit)) / norm(fit.travel) - 1) / DEGREE));
  return scatter < norm(usual) / 3 && stretch < norm(usual) ? usual : undefined;
}

function judge(sensor: PointSensor, fits: PairFit[], overJumps: number): FusionVerdict {
  const most = (test: (fit: PairFit) => boolean): boolean => fits.filter(test).length * 2 >= fits.length;
  const turned = mountError(fits);
  const bad = fits.filter((fit) => exceeds(fit, turned ? LIMITS.turned : LIMITS.warn));
  const throughout = bad.length * 2 >= fits.length;
  const shown = throughout ? bad : fits.filter((fit) => exceeds(fit, LIMITS.fail));
  const figures = shown.length > 0 ? shown : fits;
  const worst = highest(figures, (fit) => fit.thicknessM);
  const thicknessM = median(figures.map((fit) => fit.thicknessM));
  const travelM = median(figures.map((fit) => norm(fit.travel)));
  const measured = {
    thicknessCm: rounded(100 * thicknessM, 1),
    worstCm: rounded(100 * worst.thicknessM, 1),
    travelM: rounded(travelM, 2),
  };
  const moved = fits.some((fit) => norm(fit.travel) >= LEAST_TRAVEL_M);
  const pairs = `${counted(fits.length, "pair")} of sweeps ${length(travelM)} apart`;
  const [earlier, frame] = worst.frames;
  const against = { sensor: sensor.id, frame: earlier };
  const about = { check, sensor: sensor.id, against, overlay: sensor.kind } as const;
  if (shown.length > 0) {
    const mountErrorDeg = throughout ? turned : undefined;
    const corrected = length(median(shown.map((fit) => fit.correctedM)));
    const mend = mountErrorDeg
      ? `The sweeps travel ${angle(norm(mountErrorDeg))} away from the direction that the poses give; without that they would be ${corrected} thick.`
      : `Moving frame ${frame} by ${length(norm(worst.shift))} and ${angle(norm(worst.turnDeg))} against frame ${earlier} would leave ${length(worst.correctedM)}.`;
    const message = `Static surfaces that face ${FACING_WORDS[worst.facing]} are ${length(thicknessM)} thick, and at worst ${length(worst.thicknessM)}, in ${shown.length} of ${pairs}. ${mend}`;
    const status = most((fit) => exceeds(fit, LIMITS.fail)) ? "fail" : "warn";
    const withMount = mountErrorDeg ? { ...measured, mountErrorDeg: rounded(norm(mountErrorDeg), 2) } : measured;
    return { finding: { ...about, status, frame, message, measured: withMount }, mountErrorDeg };
  }
  if (most((fit) => fit.uprightShare < FEWEST_UPRIGHT_COPIES)) {
    const message = `Hardly any upright surface has a copy in the other sweep, in most of ${pairs}, and no small motion mends that.`;
    return { finding: { ...about, status: "warn", frame, message } };
  }
  if (most((fit) => isThick(fit, LIMITS.warn))) {
    const reason = `Surfaces are ${length(thicknessM)} thick in ${pairs}, but too few agree on one motion to tell wrong poses from things that move.`;
    return { finding: skipped(check, reason, sensor.id) };
  }
  const unseen = (["ahead", "sideways", "up"] as const).filter(
    (facing) => !most((fit) => fit.facings.includes(facing)),
  );
  const notes = [
    !moved && "The sensor hardly moves, so this says little about its mount.",
    unseen.length > 0 &&
      `Too few surfaces show an error ${unseen.map((facing) => FACING_WORDS[facing]).join(", or ")}.`,
    overJumps > 0 && `Left out: ${counted(overJumps, "pair")} across a jump in the poses.`,
  ];
  const message = [
    `Static surfaces are ${length(thicknessM)} thick, and at worst ${length(worst.thicknessM)}, in ${pairs}.`,
    ...notes,
  ]
    .filter(Boolean)
    .join(" ");
  return { finding: { ...about, status: "pass", frame, message, measured } };
}

export function whyNoFusion(recording: Recording, sensor: PointSensor): string | undefined {
  if (recording.independentFrames) return "The frames are unrelated scenes.";
  if (sensor.frames.length < 2) return "It has only one frame.";
  const poses = spread(sensor.frames.length, 100).flatMap(
    (at) => worldFromSensor(recording, sensor, sensor.frames[at])?.join() ?? [],
  );
  return new Set(poses).size < 2 ? "It has no poses that change, so there are none to test." : undefined;
}

export async function checkFusion(context: CheckContext, sensor: PointSensor, breaks: Break[]): Promise<FusionVerdict> {
  const reason = whyNoFusion(context.recording, sensor);
  if (reason) return { finding: skipped(check, reason, sensor.id) };
  const fits = await measureFusion(context, sensor);
  // A jump is reported already, and must not hide what the other pairs say about the mount.
  const smooth = fits.filter(({ frames: [first, second] }) =>
    breaks.every(
      ({ startUs, endUs }) => endUs <= sensor.frames[first].startUs || startUs >= sensor.frames[second].endUs,
    ),
  );
  if (fits.length === 0) return { finding: skipped(check, "No two sweeps share enough flat surfaces.", sensor.id) };
  if (smooth.length > 0) return judge(sensor, smooth, fits.length - smooth.length);
  const { finding } = judge(sensor, fits, 0);
  return isAlarm(finding)
    ? { finding }
    : { finding: skipped(check, "Every pair of sweeps spans a jump in the poses.", sensor.id) };
}
