import type { JobContext } from "../worker/jobContext";
import type { Job, JobKind, JobResult } from ".";
import * as calibration from "./calibration.worker";
import * as meshes from "./meshes.worker";
import * as pictures from "./pictures.worker";
import * as sweeps from "./sweeps.worker";

/** A result is transferred to the page, so it must share no array with what the context has lent. */
type Handlers = { [K in JobKind]: (job: Job<K>, context: JobContext) => Promise<JobResult<K>> };

export const HANDLERS: Handlers = { ...sweeps, ...pictures, ...meshes, ...calibration };
