import { compose, invert, rotateVector, type Vec3 } from "../../../geometry/pose";
import type { Camera, PointSensor, Recording } from "../../../recording/model";
import { worldFromSensor } from "../../../recording/poses";
import { matchUs, nearestFrame } from "../../../recording/sensors";
import { FURTHEST_DEG } from "../../calibration/camera/summit";
import { adjustmentOf, SHIFT, TIME, type Trial } from "../../calibration/result";
import { sameAsTime, speedOf } from "../../calibration/timing";
import type { CheckContext } from "../checkContext";
import type { Break } from "../continuity";
import { type Finding, skipped } from "../finding";
import { angle, counted, length, rounded } from "../wording";
import { type CameraFit, FAINT_SCORE, LEAST_WAY_M, measureCamera, rotationDegOf, shiftMOf } from "./measure";

const check = "camera-alignment";
const FAIL_DEG = 1;
/** A correction is offered where it leads a good calibration by this t. */
const LEAST_LEAD = 1.5;
/** Chance does less with a rotation or a time offset alone, so for those a lower score is enough for a warning. */
const SIMPLE_SCORE = 7.5;

export interface CameraVerdict {
  /** Without a cause, which takes the other checks to name. */
  finding: Finding;
  lidarId?: string;
  /** For an alarm that a rotation mends: it, as a rotation vector in degrees in the lidar's frame. */
  turnDeg?: Vec3;
  /** For an alarm that a time shift mends. */
  shiftMs?: number;
  /** For an alarm that takes a move of the camera. */
  movedM?: number;
  helpsAtRest?: boolean;
}

function describe(trial: Trial): string {
  const [pitch, yaw, roll, right, down, forward, milliseconds] = trial;
  const [turnDeg, shiftM] = [rotationDegOf(trial), shiftMOf(trial)];
  const turn =
    turnDeg > 0 && `turning it by ${angle(turnDeg)} (pitch ${angle(pitch)}, yaw ${angle(yaw)}, roll ${angle(roll)})`;
  const move =
    shiftM > 0 &&
    `moving it by ${length(shiftM)} (right ${length(right)}, down ${length(down)}, forward ${length(forward)})`;
  const shift =
    milliseconds !== 0 &&
    `taking its times ${rounded(Math.abs(milliseconds), 1)} ms ${milliseconds < 0 ? "earlier" : "later"}`;
  return [turn, move, shift].filter(Boolean).join(" and ");
}

function inLidarFrame(recording: Recording, { camera, lidar, frames }: CameraFit, vector: Vec3): Vec3 | undefined {
  const frame = camera.frames[frames[0]];
  const worldFromCamera = worldFromSensor(recording, camera, frame);
  const worldFromLidar = worldFromSensor(
    recording,
    lidar,
    lidar.frames[nearestFrame(lidar, matchUs(frame))],
    frame.endUs,
  );
  return worldFromCamera && worldFromLidar && rotateVector(compose(invert(worldFromLidar), worldFromCamera), vector);
}

/** What a pass leaves open. */
function unmeasured({ velocities, leastDeg }: CameraFit): string {
  const within = `Its lens is not measured, nor are errors of position that move the points by less than ${angle(leastDeg)}.`;
  const limitMs = LEAST_WAY_M / speedOf(velocities);
  return limitMs < 150
    ? `At this speed its timing is right to within ${limitMs.toFixed(0)} ms. ${within}`
    : `There is too little motion to test its timing. ${within}`;
}

function judge(recording: Recording, fit: CameraFit): CameraVerdict {
  const { camera, lidar, frames, sizeDeg, leastDeg, score, convincing, lead, velocities, helpsAtRest } = fit;
  const trial = fit.trial.map((value, at) => rounded(value, at === TIME ? 1 : at < SHIFT ? 2 : 3));
  const [pitchDeg, yawDeg, rollDeg] = trial;
  const [rotationDeg, shiftM, timeOffsetMs] = [rotationDegOf(trial), shiftMOf(trial), trial[TIME]];
  const lidarId = lidar.id;
  const about = {
    check,
    sensor: camera.id,
    frame: frames[frames.length >> 1],
    against: { sensor: lidarId },
    overlay: "lidar",
  } as const;
  const measured = {
    rotationDeg: rounded(rotationDeg, 2),
    pitchDeg,
    yawDeg,
    rollDeg,
    translationCm: rounded(100 * shiftM, 1),
    timeOffsetMs,
    score: rounded(score, 1),
    lead: rounded(lead, 1),
  };
  const over = `over ${counted(frames.length, "image")}`;
  if (
    sizeDeg >= leastDeg &&
    lead >= LEAST_LEAD &&
    (convincing || (score >= SIMPLE_SCORE && shiftM === 0 && fit.unrivalled))
  ) {
    const status = sizeDeg >= FAIL_DEG && convincing ? "fail" : "warn";
    const timed = timeOffsetMs !== 0;
    const either = timed && shiftM === 0 && helpsAtRest === undefined ? ` ${sameAsTime(velocities, trial)}` : "";
    const message = `It agrees better with ${lidarId} after ${describe(trial)}, ${over}.${either}`;
    const turned = rotationDeg >= leastDeg || (!timed && shiftM === 0);
    return {
      finding: { ...about, status, message, adjustment: adjustmentOf(trial), measured },
      lidarId,
      turnDeg: turned ? inLidarFrame(recording, fit, [pitchDeg, yawDeg, rollDeg]) : undefined,
      shiftMs: timed ? timeOffsetMs : undefined,
      movedM: shiftM > 0 ? shiftM : undefined,
      helpsAtRest,
    };
  }
  if (sizeDeg < leastDeg && score >= FAINT_SCORE) {
    const message = `It agrees with ${lidarId} to within ${angle(leastDeg)}, ${over}. ${unmeasured(fit)}`;
    return { finding: { ...about, status: "pass", message, measured }, lidarId };
  }
  const message =
    score >= SIMPLE_SCORE
      ? `It agrees a little better with ${lidarId} after ${describe(trial)}, but ${over} that could be chance.`
      : `No correction up to ${FURTHEST_DEG}° makes it clearly agree with ${lidarId}, ${over}. Either they share too little detail or the error is larger; look at the overlay.`;
  return { finding: { ...about, status: "skipped", message } };
}

export async function checkAlignment(
  context: CheckContext,
  camera: Camera,
  lidars: PointSensor[],
  breaks: Break[],
): Promise<CameraVerdict> {
  const fit = await measureCamera(context, camera, lidars, breaks);
  return typeof fit === "string" ? { finding: skipped(check, fit, camera.id) } : judge(context.recording, fit);
}
