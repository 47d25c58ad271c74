import { compose, invert, rotateVector, type Vec3 } from "../../../geometry/pose";
import type { Camera, PointSensor, Recording } from "../../../recording/model";
import { worldFromSensor } from "../../../recording/poses";
import { matchUs, nearestFrame } from "../../../recording/sensors";
import type { CheckContext } from "../checkContext";
import type { Break } from "../continuity";
import { type Finding, skipped } from "../finding";
import { angle, counted, rounded } from "../wording";
import { adjustmentOf, TIME, type Trial } from "./agreement";
import { type CameraFit, CLEAR_SCORE, LEAST_SHIFT_MS, measureCamera, rotationDegOf } from "./measure";
import { FURTHEST_DEG } from "./search";

const check = "camera-alignment";
const SIZE_DEG = { warn: 0.5, fail: 1 };
/** Images that have nothing to do with the points reach this score by chance, and a lead of nearly 3. */
const CHANCE_SCORE = 5.3;
const CLEAR = { score: CLEAR_SCORE, lead: 2.3 };
const FAINT = { score: 4.5, lead: 3.2 };

export interface CameraVerdict {
  /** Without a cause, which takes the other checks to name. */
  finding: Finding;
  lidarId?: string;
  /** For an alarm that a rotation mends: it, as a rotation vector in degrees in the lidar's frame. */
  turnDeg?: Vec3;
  /** For an alarm that a time shift mends. */
  shiftMs?: number;
  helpsAtRest?: boolean;
}

function describe([x, y, z, milliseconds]: Trial): string {
  const total = Math.hypot(x, y, z);
  const turn = total > 0 && `turning it by ${angle(total)} (pitch ${angle(x)}, yaw ${angle(y)}, roll ${angle(z)})`;
  const shift =
    milliseconds !== 0 &&
    `taking its times ${rounded(Math.abs(milliseconds), 1)} ms ${milliseconds < 0 ? "earlier" : "later"}`;
  return [turn, shift].filter(Boolean).join(" and ");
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

function judge(recording: Recording, fit: CameraFit): CameraVerdict {
  const { camera, lidar, frames, best, lead, degreesPerMs, helpsAtRest } = fit;
  const trial = best.trial.map((value, part) => rounded(value, part === TIME ? 1 : 2)) as Trial;
  const [pitchDeg, yawDeg, rollDeg, timeOffsetMs] = trial;
  const rotationDeg = rotationDegOf(trial);
  const shiftDeg = Math.abs(timeOffsetMs) < LEAST_SHIFT_MS ? 0 : Math.abs(timeOffsetMs) * degreesPerMs;
  const sizeDeg = Math.hypot(rotationDeg, shiftDeg);
  const leastDeg = Math.max(SIZE_DEG.warn, 2 * fit.pixelDeg);
  const about = {
    check,
    sensor: camera.id,
    frame: frames[frames.length >> 1],
    against: { sensor: lidar.id },
    overlay: "lidar",
  } as const;
  const evidence = { score: rounded(best.score, 1), lead: rounded(lead, 1) };
  const measured = { rotationDeg: rounded(rotationDeg, 2), pitchDeg, yawDeg, rollDeg, timeOffsetMs, ...evidence };
  const over = `over ${counted(frames.length, "image")}`;
  const lidarId = lidar.id;
  if (sizeDeg >= leastDeg && [CLEAR, FAINT].some((least) => best.score >= least.score && lead >= least.lead)) {
    const status = sizeDeg >= SIZE_DEG.fail && best.score >= CLEAR.score ? "fail" : "warn";
    const message = `It agrees better with ${lidarId} after ${describe(trial)}, ${over}.`;
    return {
      finding: { ...about, status, message, adjustment: adjustmentOf(trial), measured },
      lidarId,
      turnDeg:
        rotationDeg >= leastDeg || shiftDeg === 0
          ? inLidarFrame(recording, fit, [pitchDeg, yawDeg, rollDeg])
          : undefined,
      shiftMs: shiftDeg > 0 ? timeOffsetMs : undefined,
      helpsAtRest,
    };
  }
  // Chance seldom puts the summit of the whole search at the calibration, so there a faint one is enough.
  if (sizeDeg < leastDeg && best.score >= FAINT.score) {
    const timing =
      degreesPerMs > 0
        ? ` At this speed that is ${(leastDeg / degreesPerMs).toFixed(0)} ms.`
        : " There is too little motion to test its timing.";
    const message = `It agrees with ${lidarId} to within ${angle(leastDeg)}, ${over}.${timing}`;
    return {
      finding: { ...about, status: "pass", message, measured },
      lidarId,
    };
  }
  const message =
    best.score > CHANCE_SCORE
      ? `It agrees a little better with ${lidarId} after ${describe(trial)}, but ${over} that could be chance.`
      : `No rotation up to ${FURTHEST_DEG}° makes it clearly agree with ${lidarId}, ${over}. Either they share too little detail or the error is larger; look at the overlay.`;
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
