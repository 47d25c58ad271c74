import type { Vec3 } from "../../../geometry/pose";
import type { Camera, PointSensor } from "../../../recording/model";
import { leadOf } from "../../calibration/camera/blocks";
import type { Landscape } from "../../calibration/camera/landscape";
import { Climber } from "../../calibration/camera/search";
import { whyUnusable } from "../../calibration/camera/solve";
import {
  findSummit,
  fineLandscape,
  isConvincing,
  isUnrivalled,
  polished,
  type Summit,
  summitWithin,
} from "../../calibration/camera/summit";
import { NEAR } from "../../calibration/camera/tiles";
import { grainDegOf, lidarFor, type View, velocitiesOf, viewsOf } from "../../calibration/camera/views";
import { noChange, type Part, parametersOf, SHIFT, TIME, type Trial } from "../../calibration/result";
import { alongTheWay } from "../../calibration/timing";
import type { CheckContext } from "../checkContext";
import type { Break } from "../continuity";
import { DEGREE, highest } from "../numbers";

const VIEWS = 6;
/** From this size, or two pixels, a correction is worth an alarm. */
const LEAST_DEG = 0.5;
/** A sparse lidar seen in few images needs more, since an edge may lie anywhere between two of its scan lines. */
const LEAST_GRAINS = 0.6;
/** This far along the way is worth one too, though it hardly moves the points in a camera that looks ahead. */
export const LEAST_WAY_M = 0.25;
/** What a good calibration may be off by, as a share of that. */
const SLACK = 0.6;
/** A further kind of correction has to lead by this t before it is added to a simpler one. */
const EARNS_ITS_PLACE = 2.5;
/** A simpler correction keeps at least this share of the evidence. */
const KEPT = 0.8;
const SAME_DEG = 0.05;
/** A shift may hide part of a rotation: as much as it moves points at this range. */
const NEAR_M = 10;
/** Chance seldom puts the summit of a whole search at the calibration, so there a faint one is enough. */
export const FAINT_SCORE = 6;

/** The simplest correction under which a camera agrees with a lidar, and the evidence for it. */
export interface CameraFit {
  camera: Camera;
  lidar: PointSensor;
  /** The frames compared. */
  frames: number[];
  trial: Trial;
  /** How far it moves the points, or turns the camera, and from what size that counts. */
  sizeDeg: number;
  leastDeg: number;
  score: number;
  convincing: boolean;
  /** No other summit of the search comes close. */
  unrivalled: boolean;
  /** Student's t for its lead over the best that a good calibration could be. */
  lead: number;
  /** Of the camera, in the frames that were taken in motion. */
  velocities: Vec3[];
  /** Where there are frames at rest: whether the correction helps in them too. */
  helpsAtRest?: boolean;
}

export function rotationDegOf(trial: Trial): number {
  return Math.hypot(...trial.subarray(0, SHIFT));
}

export function shiftMOf(trial: Trial): number {
  return Math.hypot(...trial.subarray(SHIFT, TIME));
}

/** The first of ever larger sets of parameters that does as well as all of them. */
function simplest(landscape: Landscape, joint: Trial, velocities: Vec3[]): { trial: Trial; free: number[] } {
  const shifts: Part[][] = [["translation"], ["rotation", "translation"]];
  const times: Part[][] = velocities.length > 0 ? [["time"], ["rotation", "time"]] : [];
  // A mount is seldom far off, so a long way is the clock's before it is the mount's.
  const far = Math.abs(alongTheWay(velocities, joint).metres) >= LEAST_WAY_M;
  const candidates: Part[][] = [["rotation"], ...(far ? [...times, ...shifts] : [...shifts, ...times])];
  for (const free of candidates.map(parametersOf)) {
    landscape.linearise(joint);
    const climber = new Climber(landscape, free);
    const start = climber.nearestTo(joint);
    landscape.linearise(start, false);
    const { trial } = climber.climb(start, 0.2, 0.02, 16);
    const asGood =
      scoreAt(landscape, trial) > KEPT * scoreAt(landscape, joint) && leadOf(landscape, joint, trial) < EARNS_ITS_PLACE;
    if (asGood || landscape.apartDeg(trial, joint) < SAME_DEG) return { trial, free };
  }
  return { trial: joint, free: [...joint.keys()].filter((at) => at !== TIME || velocities.length > 0) };
}

function scoreAt(landscape: Landscape, trial: Trial): number {
  landscape.linearise(trial, false);
  return landscape.score(trial);
}

function helpsAtRest(landscape: Landscape, trial: Trial): boolean {
  const { weights, tiles } = landscape;
  landscape.weights = weights.map((_, at) => Number(tiles[at].sheet.view.atRest));
  const helps = scoreAt(landscape, trial) > scoreAt(landscape, noChange());
  landscape.weights = weights;
  return helps;
}

function explain(summit: Summit, views: View[]): Omit<CameraFit, "camera" | "lidar"> & { free: number[] } {
  const { landscape, score } = summit;
  const velocities = velocitiesOf(views);
  const { trial, free } = simplest(landscape, summit.trial, velocities);
  const leastDeg = Math.max(LEAST_DEG, 2 / views[0].pixelsPerDeg, LEAST_GRAINS * grainDegOf(views));
  const sizeOf = (each: Trial): number =>
    Math.max(
      landscape.apartDeg(each, noChange()),
      rotationDegOf(each) - shiftMOf(each) / NEAR_M / DEGREE,
      (leastDeg * Math.abs(alongTheWay(velocities, each).metres)) / LEAST_WAY_M,
    );
  const withinSlack = (each: Trial): Trial => {
    const share = Math.min(1, (SLACK * leastDeg) / sizeOf(each));
    return each.map((value) => share * value);
  };
  landscape.linearise(noChange(), false);
  const nearby = new Climber(landscape, parametersOf(["rotation"])).climb(noChange(), 0.1, 0.03, 8).trial;
  const good = highest([noChange(), withinSlack(trial), withinSlack(nearby)], (each) => scoreAt(landscape, each));
  return {
    frames: views.map(({ frame }) => frame),
    trial,
    free,
    sizeDeg: sizeOf(trial),
    leastDeg,
    score,
    unrivalled: isUnrivalled(summit),
    convincing: isConvincing(summit),
    lead: leadOf(landscape, trial, good),
    velocities,
    helpsAtRest: views.some(({ atRest }) => atRest) ? helpsAtRest(landscape, trial) : undefined,
  };
}

async function fitViews(
  views: View[],
  checkpoint: () => Promise<void>,
): Promise<Omit<CameraFit, "camera" | "lidar"> | undefined> {
  const free = parametersOf(
    velocitiesOf(views).length > 0 ? ["rotation", "translation", "time"] : ["rotation", "translation"],
  );
  // Most cameras are right, which a small search shows.
  const near = await summitWithin(NEAR, views, [], free, checkpoint);
  const quick = near && explain(near, views);
  if (!quick || (quick.convincing && quick.sizeDeg < quick.leastDeg)) return quick;
  const summit = await findSummit(views, [], free, checkpoint);
  const fit = summit ? explain(summit, views) : quick;
  if (fit.sizeDeg < fit.leastDeg || fit.score < FAINT_SCORE) return fit;
  return { ...fit, trial: polished(await fineLandscape(views, fit.trial, checkpoint), fit.trial, fit.free) };
}

/** The fit, or why there can be none. */
export async function measureCamera(
  context: CheckContext,
  camera: Camera,
  lidars: PointSensor[],
  breaks: Break[],
): Promise<CameraFit | string> {
  if (!camera.lens && !camera.frames.some((frame) => frame.lens)) return "It has no calibration.";
  const lidar = await lidarFor(context, camera, lidars);
  const views = await viewsOf(context, camera, lidar, breaks, VIEWS);
  const unusable = whyUnusable(views, lidar);
  if (unusable) return unusable;
  const fit = await fitViews(views, () => context.checkpoint());
  return fit ? { ...fit, camera, lidar } : `${lidar.id} shows too few outlines and markings in its view.`;
}
