import type { CarriedPoints } from "../../frames/carry";
import type { Sweep } from "../../frames/sweep";
import type { Vec3 } from "../../geometry/pose";
import type { ProjectionMode } from "../../geometry/shutter";
import type { Outline } from "../../recording/model";
import { affinityOf } from "../../recording/outline";
import type { JobDeclaration } from "./declaration";

/** Names one placed frame of points. */
export interface SweepId {
  sensorId: string;
  frame: number;
  returnIndex: number;
  motionCompensation: boolean;
}

export interface PointId {
  sweep: SweepId;
  /** Its place in the stored frame. */
  index: number;
}

/** A sweep whose arrays the GPU can take as they are. */
export interface ShownSweep extends Sweep {
  positions: Float32Array;
  /** Before any thinning. */
  fullCount: number;
  carried: CarriedPoints[];
}

export interface PointFacts {
  position: Vec3;
  rangeM: number;
  timeUs: number;
  /** Name and value, in words. */
  fields: [string, string][];
}

export interface SweepRequest {
  sweep: SweepId;
  /** Wanted besides those that always come. */
  fields: string[];
  /** Keep one point in this many. */
  step: number;
  cameraColours?: { mode: ProjectionMode; minWidth?: number };
  /** Find the points inside the cuboids of this source. */
  carrySource?: string;
}

export function sweepAffinity({ sensorId, frame }: SweepId, recording: Outline | undefined): string {
  return affinityOf(recording, sensorId, frame) ?? `sweep ${frame} ${sensorId}`;
}

const sweep: JobDeclaration<SweepRequest, ShownSweep> = {
  dependsOn: (job) => ({
    sensors: [job.sweep.sensorId],
    allCameras: job.cameraColours !== undefined,
    cuboids: job.carrySource !== undefined,
  }),
  affinity: (job, recording) => sweepAffinity(job.sweep, recording),
  priority: "geometry",
  reusesBuffers: true,
};

const pointFacts: JobDeclaration<{ point: PointId }, PointFacts | undefined> = {
  dependsOn: ({ point }) => ({ sensors: [point.sweep.sensorId] }),
  affinity: ({ point }, recording) => sweepAffinity(point.sweep, recording),
};

/** How many points of a sweep lie in a track's cuboid. */
const pointsInside: JobDeclaration<{ sweep: SweepId; track: number; timeUs: number }, number> = {
  dependsOn: (job) => ({ sensors: [job.sweep.sensorId], cuboids: true }),
  affinity: (job, recording) => sweepAffinity(job.sweep, recording),
};

/** The points of a sweep within `reachM` of a box, in the box's own frame. */
const pointsAround: JobDeclaration<
  { sweep: SweepId; worldFromBox: number[]; size: Vec3; reachM: number },
  { positions: Float32Array }
> = {
  dependsOn: (job) => ({ sensors: [job.sweep.sensorId] }),
  affinity: (job, recording) => sweepAffinity(job.sweep, recording),
};

export const SWEEP_JOBS = { sweep, pointFacts, pointsInside, pointsAround };
