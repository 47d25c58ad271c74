import { distanceBetween, positionOf } from "../../../geometry/pose";
import type { Camera, PointSensor } from "../../../recording/model";
import { type CheckContext, whyNoTimeline } from "../../health/checkContext";
import { checkContinuity } from "../../health/continuity";
import { median, spread } from "../../health/numbers";
import { angle, counted, length, rounded } from "../../health/wording";
import { determinedPart, deviationsOf, leftAlone } from "../determined";
import {
  adjustmentOf,
  type Calibration,
  declined,
  noChange,
  type Part,
  parametersOf,
  partsIn,
  SHIFT,
  sigmaOf,
  TIME,
  type Trial,
} from "../result";
import { poseAt, poseUnder } from "./path";
import { REACH } from "./search";
import { findSummit, fineLandscape, polished, type Summit } from "./summit";
import { uncertaintyOf } from "./uncertainty";
import { type View, viewsOf } from "./views";

const MOST_VIEWS = 12;
/** Images that have nothing to do with the points stay below these. */
const LEAST = { score: 7, lead: 1.3, heldOutScore: 3 };
const MOST_OVERLAY_SIGMA_DEG = 0.35;
/** A mount is seldom further off than this. Beyond it, a shift along the way may as well be the clock. */
const LIKELY_SHIFT_M = 0.3;

export function isConvincing({ score, lead, heldOut }: Summit): boolean {
  return score >= LEAST.score && lead >= LEAST.lead && (!heldOut || heldOut.after >= LEAST.heldOutScore);
}

function isBlank({ grey: { values } }: View): boolean {
  const samples = spread(values.length, 5000).map((at) => values[at]);
  return Math.max(...samples) - Math.min(...samples) < 0.02;
}

/** Why these views cannot be compared with their lidar at all, if that is so. */
export function whyUnusable(views: View[], lidar: PointSensor): string | undefined {
  if (views.length === 0)
    return `No image has a pose, the calibrated shape, and points of ${lidar.id} from the same moment in view.`;
  return views.every(isBlank) ? "Its images are blank." : undefined;
}

/** How far a trial shifts the camera along its way, and the time in which it travels that far. */
export function shiftAlongTheWay(views: View[], trial: Trial): { metres: number; milliseconds: number } {
  const shifts = views
    .filter(({ atRest }) => !atRest)
    .map(({ path }) => {
      const [from, to] = [positionOf(poseAt(path, -5)), positionOf(poseAt(path, 5))];
      const [was, is] = [positionOf(poseAt(path, 0)), positionOf(poseUnder(path, trial))];
      const way = distanceBetween(from, to) || 1;
      const metres = was.reduce((sum, value, axis) => sum + (is[axis] - value) * (to[axis] - from[axis]), 0) / way;
      return { metres, milliseconds: (10 * metres) / way };
    });
  return {
    metres: median(shifts.map(({ metres }) => metres)),
    milliseconds: median(shifts.map(({ milliseconds }) => milliseconds)),
  };
}

export function isMoving(views: View[]): boolean {
  return views.some(({ atRest, path }) => !atRest && path.poses.length > 1);
}

export async function solveViews(
  context: Pick<CheckContext, "progress" | "checkpoint">,
  id: string,
  lidar: PointSensor,
  views: View[],
  parts: readonly Part[],
): Promise<Calibration> {
  const unusable = whyUnusable(views, lidar);
  if (unusable) return declined(id, unusable);
  const checkpoint = (): Promise<void> => context.checkpoint();
  const wanted = parametersOf(parts);
  const asked = isMoving(views) ? wanted : wanted.filter((at) => at !== TIME);
  const noMotion = "A time offset shows only in motion, and the poses have none.";
  if (asked.length === 0) return declined(id, noMotion);
  const over = `over ${counted(views.length, "image")}`;

  context.progress(`Searching for the alignment of ${id}`, 0.5);
  const heldOut = views.filter((_, at) => at % 4 === 1);
  const summit = await findSummit(views, heldOut, asked, checkpoint);
  if (!summit) return declined(id, `${lidar.id} shows too few outlines and markings in its view.`);
  if (!isConvincing(summit)) {
    const reason = `No correction up to ${REACH.turnDeg}° makes it clearly agree with ${lidar.id}, ${over}. Either they share too little detail or the error is larger; pairs picked by hand need no first guess.`;
    return declined(id, reason);
  }

  context.progress(`Refining ${id}`, 0.7);
  const landscape = await fineLandscape(views, summit.trial, checkpoint);
  const joint = polished(landscape, summit.trial, asked);
  context.progress(`Estimating the uncertainty of ${id}`, 0.9);
  const { covariance, overlayDeg } = await uncertaintyOf(landscape, joint, asked, checkpoint);
  const { trial: start, free } = determinedPart(joint, covariance, asked);
  if (overlayDeg > MOST_OVERLAY_SIGMA_DEG || free.length === 0) {
    return declined(
      id,
      `The parts of its images disagree by ${angle(overlayDeg)} on where the points belong, ${over}. It takes more frames or more detail.`,
    );
  }
  const trial = free.length < asked.length ? polished(landscape, start, free) : joint;

  const notes = leftAlone(asked, free);
  if (wanted.includes(TIME) && !asked.includes(TIME)) notes.push(`The time offset is left as it was. ${noMotion}`);
  if (asked.includes(TIME) && !free.includes(TIME)) {
    const { metres, milliseconds } = shiftAlongTheWay(views, trial);
    const same = `In this steady motion a shift of ${length(Math.abs(metres))} along the way looks the same as a time offset of ${rounded(milliseconds, 0)} ms.`;
    if (Math.abs(metres) > LIKELY_SHIFT_M)
      return declined(
        id,
        `Either its position or its clock is off. ${same} Solve for rotation and time, or for rotation and translation, as you trust the one or the other.`,
      );
    notes.push(
      asked.includes(SHIFT)
        ? `The time offset is left as it was, so the translation holds only if the clock is right. ${same}`
        : "The time offset is left as it was, since there is too little motion to determine it.",
    );
  }
  if (heldOut.length === 0) notes.push("There is only one image, so the result could not be checked on another.");
  return {
    status: "solved",
    id,
    against: lidar.id,
    solved: partsIn(free),
    adjustment: adjustmentOf(trial),
    sigma: sigmaOf(deviationsOf(covariance, asked), free),
    movedDeg: landscape.apartDeg(trial, noChange()),
    overlaySigmaDeg: overlayDeg,
    frames: views.map(({ frame }) => frame),
    heldOut: summit.heldOut,
    notes,
  };
}

/** Finds the change to a camera's mount and clock under which its images agree best with a lidar. */
export async function solveCamera(
  context: CheckContext,
  camera: Camera,
  lidar: PointSensor,
  parts: readonly Part[],
): Promise<Calibration> {
  const breaks = whyNoTimeline(context.recording) ? [] : (await checkContinuity(context)).breaks;
  return solveViews(context, camera.id, lidar, await viewsOf(context, camera, lidar, breaks, MOST_VIEWS), parts);
}
