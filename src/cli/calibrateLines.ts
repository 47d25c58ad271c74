import type { Calibration, Sigma, Solved } from "../analysis/calibration/result";
import { angle, counted, rounded } from "../analysis/health/wording";

const NO_SIGMA: Sigma = { rotationDeg: [null, null, null], translationM: [null, null, null], timeOffsetUs: null };

function figures(values: number[], sigmas: (number | null)[], scale: number, digits: number): string {
  const text = (value: number): string => rounded(scale * value, digits).toFixed(digits);
  const each = sigmas.map((sigma, at) => (sigma === null ? "as it was" : `${text(values[at])} ± ${text(sigma)}`));
  return each.map((figure, at) => (each.length > 1 ? `${"xyz"[at]} ${figure}` : figure)).join(", ");
}

function solvedLines(result: Solved): string[] {
  const { adjustment, sigma, solved, mount, heldOut, pairs = [] } = result;
  const sure = `The places of the points are sure to about ${angle(result.overlaySigmaDeg)}.`;
  const lines = [
    !mount &&
      solved.includes("rotation") &&
      `rotation (°)      ${figures(adjustment.rotationDeg, sigma.rotationDeg, 1, 2)}`,
    !mount &&
      solved.includes("translation") &&
      `translation (cm)  ${figures(adjustment.shiftM, sigma.translationM, 100, 1)}`,
    solved.includes("time") && `time offset (ms)  ${figures([adjustment.timeOffsetUs], [sigma.timeOffsetUs], 1e-3, 1)}`,
    mount ? `This is its first mount. ${sure}` : `That moves the points by ${angle(result.movedDeg)}. ${sure}`,
    heldOut &&
      `On ${counted(heldOut.frames.length, "frame")} that the search did not use, the alignment score goes from ${heldOut.before.toFixed(1)} to ${heldOut.after.toFixed(1)}.`,
    ...pairs.map(
      ({ residualPx, wrong }, at) =>
        `pair ${at + 1}: ${residualPx === null ? "not in view" : `${residualPx.toFixed(2)} px`}${wrong ? ", wrong and left out" : ""}`,
    ),
    ...result.notes,
  ];
  return lines.filter((line) => typeof line === "string");
}

export function calibrationLines(result: Calibration): string[] {
  if (result.status === "declined") return [`${result.id}: not solved`, `  ${result.reason}`];
  const title = `${result.id}: solved against ${result.against ?? "the poses"}, over ${counted(result.frames.length, "frame")}`;
  return [title, ...solvedLines(result).map((line) => `  ${line}`)];
}

export function calibrationJson(results: Calibration[]): string {
  const sensors = results.map((result) => {
    if (result.status === "declined") {
      const { id, reason } = result;
      return {
        id,
        solved: [],
        rotationDeg: [0, 0, 0],
        translationM: [0, 0, 0],
        timeOffsetUs: 0,
        sigma: NO_SIGMA,
        reason,
      };
    }
    const { status: _, id, solved, adjustment, sigma, mount, ...evidence } = result;
    const { rotationDeg, shiftM: translationM, timeOffsetUs } = adjustment;
    return { id, solved, rotationDeg, translationM, timeOffsetUs, sigma, ...evidence, firstMount: mount && true };
  });
  return JSON.stringify({ sensors }, (_, value) => (typeof value === "number" ? rounded(value, 5) : value), 2);
}
