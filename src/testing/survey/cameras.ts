import { seededRandom } from "../../analysis/calibration/algebra";
import { calibrate } from "../../analysis/calibration/calibrate";
import { patchesOf } from "../../analysis/calibration/result";
import { median } from "../../analysis/health/numbers";
import { rounded } from "../../analysis/health/wording";
import { applyPatches } from "../../recording/patches";
import { camerasOf } from "../../recording/sensors";
import { overlayErrorDeg, withError } from "../plantedFaults";
import { cpuSeconds, NO_ERROR, randomError, share, sigmasLeft } from "./errors";

async function attempt(truth, id, error) {
  const planted = withError(truth, id, error);
  const started = cpuSeconds();
  const result = await calibrate(planted, { sensorId: id });
  const seconds = cpuSeconds() - started;
  if (result.status === "declined") {
    console.error(`${id}: declined. ${result.reason}`);
    return { seconds };
  }
  const leftDeg = await overlayErrorDeg(truth, applyPatches(planted, patchesOf(result)), id);
  const leftMs = Math.abs(error.timeOffsetUs + result.adjustment.timeOffsetUs) / 1000;
  console.error(
    `${id}: ${leftDeg.toFixed(3)}° left, stated ±${result.overlaySigmaDeg.toFixed(3)}°; ${leftMs.toFixed(1)} ms left`,
  );
  return { seconds, leftDeg, leftMs, sigmas: sigmasLeft(error, result) };
}

/** Each camera is solved once as it is, and `trials` times with an error. */
export async function surveyCameras(truth, { trials, seed, limitDeg, timeMs }) {
  const random = seededRandom(seed);
  const [sound, planted] = [[], []];
  for (const { id } of camerasOf(truth).filter(({ frames }) => frames.length > 0)) {
    sound.push(await attempt(truth, id, NO_ERROR));
    for (let trial = 0; trial < trials; trial++) planted.push(await attempt(truth, id, randomError(random, timeMs)));
  }
  const all = [...sound, ...planted];
  const left = (attempts, key = "leftDeg") => attempts.flatMap((each) => each[key] ?? []);
  return {
    "median °": rounded(median(left(planted)), 3),
    "worst °": rounded(Math.max(...left(planted)), 3),
    "worst ms": rounded(Math.max(...left(all, "leftMs")), 1),
    "sound, worst °": rounded(Math.max(...left(sound)), 3),
    declined: share(all, ({ leftDeg }) => leftDeg === undefined),
    "confidently wrong": share(all, ({ leftDeg }) => leftDeg > limitDeg),
    "within 2σ": share(left(all, "sigmas"), (sigmas) => sigmas <= 2),
    "worst CPU s": rounded(Math.max(...left(all, "seconds")), 1),
  };
}
