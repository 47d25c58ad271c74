import type { View } from "../../analysis/calibration/camera/views";
import type { Adjustment } from "../../recording/adjustment";
import type { JobDeclaration } from "./declaration";

/** What the alignment score is computed from. The camera has `adjustment` in place of its What If. */
const alignmentView: JobDeclaration<
  { cameraId: string; frame: number; lidarId: string; adjustment: Adjustment },
  View | undefined
> = { dependsOn: ({ lidarId }) => ({ sensors: [lidarId] }) };

export const CALIBRATION_JOBS = { alignmentView };
