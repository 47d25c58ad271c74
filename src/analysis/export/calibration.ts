import type { ProgressMonitor } from "../../formats/discover";
import type { Outline } from "../../recording/model";
import type { CalibrationRequest, Chunks } from "./request";

export async function* exportCalibration(
  recording: Outline,
  request: CalibrationRequest,
  { problem }: ProgressMonitor = {},
): Chunks {
  const { calibrationText } = await import("./calibrationForms");
  yield new TextEncoder().encode(calibrationText(recording, request, problem ?? (() => {})));
}
