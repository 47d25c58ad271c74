import type { Calibration, CalibrationRequest } from "../analysis/calibration/result";
import type { ExportedFile, ExportRequest } from "../analysis/export/request";
import type { Finding } from "../analysis/health/check";
import type { SurveyOptions, TrackSurvey } from "../analysis/tracks/faults";

/** Long work over a whole recording: what is asked, and what comes back. Each runs on a worker of its own. */
interface TaskKinds {
  health: [{ checksums: boolean }, Finding[]];
  calibrate: [CalibrationRequest, Calibration];
  tracks: [SurveyOptions, TrackSurvey];
  export: [ExportRequest, ExportedFile];
}

export type TaskName = keyof TaskKinds;
export type TaskArguments<N extends TaskName> = TaskKinds[N][0];
export type TaskResult<N extends TaskName> = TaskKinds[N][1];

/** Told what is under way and, where that is known, what share of it is done. */
export type Progress = (message: string, done?: number) => void;
