import { seededRandom } from "../../analysis/calibration/algebra";
import { calibrate, lidarsOf } from "../../analysis/calibration/calibrate";
import { trialOf } from "../../analysis/calibration/result";
import { followedBy } from "../../analysis/health/corrections";
import { median } from "../../analysis/health/numbers";
import { rounded } from "../../analysis/health/wording";
import { withError } from "../plantedFaults";
import { NO_ERROR, randomError, share, sigmasLeft } from "./errors";

/** The first lidar against the poses. Only the axes that it claims to have solved count. */
export async function surveyLidars(truth, { trials, seed }) {
  const random = seededRandom(seed);
  const [{ id }] = lidarsOf(truth);
  const errors = [NO_ERROR, ...Array.from({ length: trials }, () => randomError(random))];
  const solved = [];
  for (const error of errors) {
    const result = await calibrate(withError(truth, id, error), { sensorId: id });
    if (result.status === "declined") {
      console.error(`${id}: declined. ${result.reason}`);
      continue;
    }
    const left = trialOf(followedBy(error, result.adjustment));
    const leftDeg = Math.hypot(...result.sigma.rotationDeg.map((sigma, axis) => (sigma ? left[axis] : 0)));
    console.error(
      `${id}: left ${[...left].map((value) => value.toFixed(2))}, stated ${JSON.stringify(result.sigma, (_, value) => (typeof value === "number" ? rounded(value, 2) : value))}`,
    );
    solved.push({ leftDeg, sigmas: sigmasLeft(error, result) });
  }
  return {
    "median °": solved.length > 0 ? rounded(median(solved.map(({ leftDeg }) => leftDeg)), 2) : undefined,
    declined: `${errors.length - solved.length} of ${errors.length}`,
    "within 2σ": share(
      solved.flatMap(({ sigmas }) => sigmas),
      (sigmas) => sigmas <= 2,
    ),
  };
}
