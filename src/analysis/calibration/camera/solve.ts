import type { Camera, PointSensor } from "../../../recording/model";
import { type CheckContext, whyNoTimeline } from "../../health/checkContext";
import { checkContinuity } from "../../health/continuity";
import { spread } from "../../health/numbers";
import { angle, counted } from "../../health/wording";
import { determinedPart, deviationsOf, leftAlone } from "../determined";
import {
  adjustmentOf,
  type Calibration,
  declined,
  noChange,
  type Part,
  parametersOf,
  partsIn,
  sigmaOf,
  TIME,
} from "../result";
import { NO_MOTION, speedOf, timingOf } from "../timing";
import { FURTHEST_DEG, findSummit, fineLandscape, isConvincing, polished } from "./summit";
import { uncertaintyOf } from "./uncertainty";
import { grainDegOf, type View, velocitiesOf, viewsOf } from "./views";

const MOST_VIEWS = 12;
const MOST_OVERLAY_SIGMA_DEG = 0.35;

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
  const velocities = velocitiesOf(views);
  const asked = velocities.length > 0 ? wanted : wanted.filter((at) => at !== TIME);
  if (asked.length === 0) return declined(id, NO_MOTION);
  const over = `over ${counted(views.length, "image")}`;

  context.progress(`Searching for the alignment of ${id}`, 0.5);
  const heldOut = views.filter((_, at) => at % 4 === 1);
  const summit = await findSummit(views, heldOut, asked, checkpoint);
  if (!summit) return declined(id, `${lidar.id} shows too few outlines and markings in its view.`);
  if (!isConvincing(summit)) {
    const reason = `No correction up to ${FURTHEST_DEG}° makes it clearly agree with ${lidar.id}, ${over}. Either they share too little detail or the error is larger; pairs picked by hand need no first guess.`;
    return declined(id, reason);
  }

  context.progress(`Refining ${id}`, 0.7);
  const landscape = await fineLandscape(views, summit.trial, checkpoint);
  const joint = polished(landscape, summit.trial, asked);
  context.progress(`Estimating the uncertainty of ${id}`, 0.9);
  // Over many views the resampling sees the grain of the lidar for itself.
  const { covariance, overlayDeg } = await uncertaintyOf(
    landscape,
    joint,
    asked,
    grainDegOf(views) / Math.sqrt(views.length),
    checkpoint,
  );
  const { trial: start, free } = determinedPart(joint, covariance, asked, speedOf(velocities));
  if (overlayDeg > MOST_OVERLAY_SIGMA_DEG || free.length === 0) {
    return declined(
      id,
      `The parts of its images disagree by ${angle(overlayDeg)} on where the points belong, ${over}. It takes more frames or more detail.`,
    );
  }
  const trial = free.length < asked.length ? polished(landscape, start, free) : joint;

  const timing = timingOf(velocities, wanted, free, trial);
  if (timing?.undecided) return declined(id, timing.sentence);
  const notes = [...leftAlone(asked, free), ...(timing ? [timing.sentence] : [])];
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
