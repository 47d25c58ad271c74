import type { Camera, PointSensor } from "../../../recording/model";
import { type CheckContext, whyNoTimeline } from "../checkContext";
import type { Break } from "../continuity";
import { highest } from "../numbers";
import { Agreement, TIME, type Trial } from "./agreement";
import { AS_RECORDED, Landscape, moved, type Peak, ROLL, ROTATION } from "./search";
import { lidarFor, viewsOf } from "./views";

const FEWEST_MARKS = 500;
const FEWEST_REGIONS = 12;
/** What a good calibration may be off by: a rotation, or a time shift that moves the points as far. */
const SLACK_DEG = 0.3;
/** A time shift is tried where 100 ms move the points by at least this many degrees. */
const LEAST_MOTION_DEG = 0.5;
/** A shorter time shift could as well be a few centimetres of the mount. */
export const LEAST_SHIFT_MS = 8;
/** Without a summit this high the search goes further out, where more trials take a higher one to rule out chance. */
export const CLEAR_SCORE = 6;
const FAR_SCORE = 7;
/** A summit this far out may be the foot of one beyond the first grid. */
const NEAR_THE_RIM_DEG = 3;
/** A second kind of correction has to lead by this t before it is added to the first. */
const EARNS_ITS_PLACE = 3;

/** The correction under which a camera agrees best with a lidar, and the evidence for it. */
export interface CameraFit {
  camera: Camera;
  lidar: PointSensor;
  /** The frames compared. */
  frames: number[];
  best: Peak;
  /** Student's t for the lead of `best` over the best that a good calibration could be. */
  lead: number;
  /** Degrees that the points move in a millisecond; 0 where no time shift was tried. */
  degreesPerMs: number;
  /** The width of one pixel of the images as they were compared. */
  pixelDeg: number;
  /** Where there are frames at rest: whether the rotation helps in them too. */
  helpsAtRest?: boolean;
}

export function rotationDegOf([x, y, z]: Trial): number {
  return Math.hypot(x, y, z);
}

/** A rotation, a time shift, or both where each adds to the other. */
async function bestExplanation(landscape: Landscape, timed: boolean): Promise<Peak> {
  const rotations = await landscape.rotations();
  if (!timed) return rotations[0];
  const shift = await landscape.climb(await landscape.scan(AS_RECORDED, TIME), [TIME]);
  const single = highest([rotations[0], shift], ({ score }) => score);
  const mixed: Peak[] = [];
  const ridge = landscape.agreement.timeAgainstRotation();
  for (const { trial } of [shift, rotations[0]]) {
    for (const slope of [undefined, ridge]) {
      mixed.push(await landscape.climb(await landscape.scan(trial, TIME, slope), [...ROTATION, TIME]));
    }
  }
  const both = highest(mixed, ({ score }) => score);
  const needsBoth = Math.abs(both.trial[TIME]) >= LEAST_SHIFT_MS && rotationDegOf(both.trial) > SLACK_DEG;
  return needsBoth && landscape.lead(both.trial, single.trial) > EARNS_ITS_PLACE ? both : single;
}

/** The fit, or why there can be none. */
export async function measureCamera(
  context: CheckContext,
  camera: Camera,
  lidars: PointSensor[],
  breaks: Break[],
): Promise<CameraFit | string> {
  const { recording } = context;
  if (!camera.lens && !camera.frames.some((frame) => frame.lens)) return "It has no calibration.";
  const lidar = await lidarFor(context, camera, lidars);
  const views = await viewsOf(context, camera, lidar, breaks);
  if (views.length === 0)
    return `No image has a pose, the calibrated shape, and points of ${lidar.id} from the same moment in view.`;
  const agreement = new Agreement(recording, camera, views);
  if (agreement.markCount < FEWEST_MARKS || agreement.regionCount < FEWEST_REGIONS) {
    return `${lidar.id} shows too few outlines and markings in its view.`;
  }
  const landscape = await Landscape.survey(agreement, () => context.checkpoint());
  const motion = whyNoTimeline(recording) ? 0 : agreement.leverage(TIME);
  const degreesPerMs = 100 * motion >= LEAST_MOTION_DEG ? motion : 0;
  let best = await bestExplanation(landscape, degreesPerMs > 0);
  const sizeDeg = (trial: Trial): number => Math.hypot(rotationDegOf(trial), trial[TIME] * degreesPerMs);
  const parts = degreesPerMs > 0 ? [...ROTATION, TIME] : ROTATION;
  const towardsBest = best.trial.map((value) => value * Math.min(1, SLACK_DEG / sizeDeg(best.trial))) as Trial;
  const near: Peak[] = [];
  for (const start of [AS_RECORDED, towardsBest])
    near.push(await landscape.climb(start, parts, (trial) => sizeDeg(trial) <= SLACK_DEG));
  const withinSlack = highest(near, ({ score }) => score);
  let lead = landscape.lead(best.trial, withinSlack.trial);
  const far =
    best.score < CLEAR_SCORE || rotationDegOf(best.trial) > NEAR_THE_RIM_DEG
      ? await landscape.farRotation((about) => new Agreement(recording, camera, views, about))
      : undefined;
  if (far && far.score >= Math.max(FAR_SCORE, best.score)) {
    best = far;
    lead = landscape.lead(far.trial, AS_RECORDED);
  } else landscape.agreement = agreement;
  const helpsAtRest = views.some((view) => view.atRest) ? landscape.helpsAtRest(best.trial) : undefined;
  if (sizeDeg(best.trial) > SLACK_DEG) {
    // Far from where it was made linear, the projection is a little off.
    landscape.agreement = new Agreement(recording, camera, views, best.trial);
    const used = parts.filter((part) => (part === TIME ? best.trial[TIME] : rotationDegOf(best.trial)) !== 0);
    const summits: Peak[] = [];
    for (const roll of used.includes(ROLL) ? [0, -0.4, 0.4] : [0]) {
      summits.push(await landscape.climb(moved(best.trial, ROLL, best.trial[ROLL] + roll), used));
    }
    // The score stays that of the survey: an image whose pose ends before the new time has just dropped out.
    best = { ...best, trial: highest(summits, ({ score }) => score).trial };
  }
  const frames = views.map((view) => view.frame);
  return {
    camera,
    lidar,
    frames,
    best,
    lead,
    degreesPerMs,
    pixelDeg: 1 / views[0].pixelsPerDeg,
    helpsAtRest,
  };
}
