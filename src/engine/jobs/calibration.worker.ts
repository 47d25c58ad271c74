import { cameraById } from "../../frames/picture/shot";
import { adjustmentPatches } from "../../recording/adjustment";
import { applyPatches } from "../../recording/patches";
import type { JobContext } from "../worker/jobContext";
import type { Job, JobResult } from ".";

export async function alignmentView(
  { cameraId, frame, lidarId, adjustment }: Job<"alignmentView">,
  context: JobContext,
): Promise<JobResult<"alignmentView">> {
  const { loadView } = await import("../../analysis/calibration/calibrate");
  const recording = applyPatches(context.recording, adjustmentPatches(cameraId, adjustment));
  // A copy, since the view's poses and lens may be the recording's own, which a transfer would empty.
  return structuredClone(
    await loadView(recording, cameraById(recording, cameraId), frame, context.sensor(lidarId), context.signal),
  );
}
