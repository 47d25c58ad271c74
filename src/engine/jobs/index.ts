import { CALIBRATION_JOBS } from "./calibration";
import { type JobDeclaration, PRIORITIES, type Priority, type RequestOf, type ResultOf } from "./declaration";
import { MESH_JOBS } from "./meshes";
import { PICTURE_JOBS } from "./pictures";
import { SWEEP_JOBS } from "./sweeps";

export type { PointOverlay } from "./pictures";
export type { PointFacts, PointId, ShownSweep, SweepId } from "./sweeps";

const JOBS = { ...SWEEP_JOBS, ...PICTURE_JOBS, ...MESH_JOBS, ...CALIBRATION_JOBS };

export type JobKind = keyof typeof JOBS;
export type Job<K extends JobKind = JobKind> = { [Kind in K]: { kind: Kind } & RequestOf<(typeof JOBS)[Kind]> }[K];
export type JobResult<K extends JobKind> = ResultOf<(typeof JOBS)[K]>;

export function declarationOf({ kind }: Job): JobDeclaration<Job, unknown> {
  return JOBS[kind] as JobDeclaration<Job, unknown>;
}

export function priorityOf(job: Job): Priority {
  return declarationOf(job).priority ?? "other";
}

/** Sorts the most urgent first. */
export function byPriority(a: Job, b: Job): number {
  return PRIORITIES.indexOf(priorityOf(a)) - PRIORITIES.indexOf(priorityOf(b));
}
