import type { Finding } from "../src/analysis/health/check";
import type { Progress, TaskArguments, TaskName, TaskResult } from "../src/engine/tasks";
import type { Recording } from "../src/recording/model";

/** A task's code loads when it is first used. */
export const TASKS: {
  [N in TaskName]: (recording: Recording, args: TaskArguments<N>, progress: Progress) => Promise<TaskResult<N>>;
} = {
  async health(recording, { checksums }, progress): Promise<Finding[]> {
    const { checkRecording } = await import("../src/analysis/health/check");
    return checkRecording(recording, { checksums, progress });
  },
  async calibrate(recording, request, progress): Promise<TaskResult<"calibrate">> {
    const { calibrate } = await import("../src/analysis/calibration/calibrate");
    return calibrate(recording, request, { progress });
  },
  async tracks(recording, options, progress): Promise<TaskResult<"tracks">> {
    const { surveyRecording } = await import("../src/analysis/tracks/task");
    return surveyRecording(recording, options, progress);
  },
  async export(recording, request, progress): Promise<TaskResult<"export">> {
    const { exportBlob } = await import("../src/analysis/export/blob");
    return exportBlob(recording, request, { progress });
  },
};
