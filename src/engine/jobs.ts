import type { TriangleMesh } from "../data/points";
import type { CarriedPoints } from "../frames/carry";
import type { Rgb } from "../frames/colours";
import type { CuboidFilter } from "../frames/cuboids";
import type { Legend } from "../frames/picture/labels";
import type { Figure } from "../frames/picture/outlines";
import type { PointStyle, Region } from "../frames/picture/points";
import type { Picture, Shot } from "../frames/picture/shot";
import type { Sweep } from "../frames/sweep";
import type { Vec3 } from "../geometry/pose";
import type { ProjectionMode } from "../geometry/shutter";
import type { CameraAdjustment } from "../recording/poses";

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

export interface PointOverlay {
  sweep: SweepId;
  style: PointStyle;
  hideOccluded: boolean;
}

export interface PointFacts {
  position: Vec3;
  rangeM: number;
  timeUs: number;
  /** Name and value, in words. */
  fields: [string, string][];
}

/** Each kind of work that a worker does: what is asked, as plain data, and what comes back. */
interface JobKinds {
  sweep: [
    {
      sweep: SweepId;
      /** Wanted besides those that always come. */
      fields: string[];
      /** Keep one point in this many. */
      step: number;
      cameraColours?: {
        mode: ProjectionMode;
        adjustments: Record<string, CameraAdjustment | undefined>;
        minWidth?: number;
      };
      /** Find the points inside the cuboids of this source. */
      carrySource?: string;
    },
    ShownSweep,
  ];
  image: [{ picture: Picture; minWidth: number }, { bitmap: ImageBitmap; width: number; height: number }];
  label: [{ picture: Picture; layerId: string; index: number }, { bitmap: ImageBitmap; legend: Legend }];
  mask: [{ picture: Picture; name: string; tint: Rgb }, { bitmap: ImageBitmap }];
  points: [
    { shot: Shot; overlays: PointOverlay[]; region: Region; width: number; height: number; step: number },
    { bitmap: ImageBitmap; count: number; failures: string[] },
  ];
  figures: [{ shot: Shot; filter: CuboidFilter; rigAxes: boolean; shownWidth: number }, Figure[]];
  mesh: [{ meshId: string }, TriangleMesh];
  /** The point nearest to a place in a picture. Places and `reach` are in shares of its size. */
  pick: [{ shot: Shot; overlays: PointOverlay[]; across: number; down: number; reach: number }, PointId | undefined];
  labelValue: [{ picture: Picture; layerId: string; index: number; across: number; down: number }, string | undefined];
  pointFacts: [{ point: PointId }, PointFacts | undefined];
  pointsInside: [{ sweep: SweepId; track: number; timeUs: number }, number];
}

export type JobKind = keyof JobKinds;
export type Job<K extends JobKind = JobKind> = { [Kind in K]: { kind: Kind } & JobKinds[Kind][0] }[K];
export type JobResult<K extends JobKind> = JobKinds[K][1];

export type Outcome<T> = { value: T; error?: undefined } | { value?: undefined; error: string; passing?: boolean };

/** Jobs with the same home run on the same worker, where the data that they share is decoded already. */
export function homeOf(job: Job): string | undefined {
  if ("sweep" in job) return JSON.stringify(job.sweep);
  if ("point" in job) return JSON.stringify(job.point.sweep);
  if ("overlays" in job) return JSON.stringify(job.overlays.at(-1)?.sweep);
  return "layerId" in job ? `${job.layerId}\0${job.index}` : undefined;
}
