import type { Raster } from "../../data/arrays";
import { type ImagePoints, projectIntoShot } from "../../frames/picture/points";
import type { Shot } from "../../frames/picture/shot";
import { loadLabel } from "../../frames/stored";
import { loadSweep, type Sweep } from "../../frames/sweep";
import { Cache, type Lease } from "../../io/cache";
import { nextTask } from "../../io/concurrency";
import { recycle } from "../../io/spares";
import type { LabelLayer, PointSensor, Recording } from "../../recording/model";
import { pointSensorsOf } from "../../recording/sensors";
import type { Dependencies, PatchSet } from "../dependencies";
import type { PointOverlay, SweepId } from "../jobs";
import { buffersOf, bytesOf } from "../transferables";

function cacheOf<T>(megabytes: number): Cache<T> {
  return new Cache<T>({ budgetBytes: megabytes << 20, bytesOf, free: (value) => recycle(...buffersOf(value)) });
}

/** What one worker has decoded lately. */
export class FrameCaches {
  readonly sweeps = cacheOf<Sweep>(24);
  readonly projections = cacheOf<ImagePoints>(8);
  readonly labels = cacheOf<Raster>(16);
}

/** What a job works with. All that it loads here is under lease: whole until the job has ended, and no longer. */
export class JobContext {
  /** Why parts of the result are missing. */
  readonly errors: unknown[] = [];
  private leases: Lease<unknown>[] | undefined = [];

  constructor(
    /** With the patches applied. */
    readonly recording: Recording,
    readonly signal: AbortSignal,
    private readonly patches: PatchSet,
    private readonly caches: FrameCaches,
  ) {}

  /** Runs the job, and then releases its leases. */
  async run<T>(job: (context: JobContext) => Promise<T>): Promise<T> {
    try {
      return await job(this);
    } finally {
      for (const lease of this.leases ?? []) lease.release();
      this.leases = undefined;
    }
  }

  /** Lets waiting messages in, so that a cancelled job stops before its next long step. */
  async checkpoint(): Promise<void> {
    await nextTask();
    this.signal.throwIfAborted();
  }

  sensor(id: string): PointSensor {
    const sensor = pointSensorsOf(this.recording).find((candidate) => candidate.id === id);
    if (!sensor) throw new Error(`There is no sensor ${id}`);
    return sensor;
  }

  layer(id: string): LabelLayer {
    const layer = this.recording.labels.find((candidate) => candidate.id === id);
    if (!layer) throw new Error(`There is no label layer ${id}`);
    return layer;
  }

  async sweep(id: SweepId, fields: string[] | "all"): Promise<Sweep> {
    const { sensorId, frame, returnIndex, motionCompensation } = id;
    const load = (key: unknown): Promise<Sweep> =>
      this.load(this.caches.sweeps, key, { sensors: [sensorId] }, ({ recording, signal }) =>
        loadSweep(recording, this.sensor(sensorId), frame, { returnIndex, motionCompensation, fields, signal }),
      );
    // Whoever asks first decides the fields, and that nearly always serves the others too.
    const first = await load(id);
    const lacking = first.otherFields.some((field) => fields === "all" || fields.includes(field.name));
    return lacking ? load([id, fields]) : first;
  }

  async projected(shot: Shot, { sweep: id, hideOccluded }: PointOverlay, step: number): Promise<[ImagePoints, Sweep]> {
    const sweep = await this.sweep(id, []);
    const project = async (shared: JobContext): Promise<ImagePoints> => {
      await shared.checkpoint();
      return projectIntoShot(shared.recording, shot, await shared.sweep(id, []), hideOccluded, step);
    };
    const sensors = [shot.cameraId, id.sensorId];
    return [await this.load(this.caches.projections, [shot, id, hideOccluded, step], { sensors }, project), sweep];
  }

  /** What an overlay draws: its sweep with the field that colours it, or the depth edges of that. */
  async drawn(shot: Shot, overlay: PointOverlay, step: number): Promise<[ImagePoints, Sweep]> {
    const { sweep: id, style } = overlay;
    if (style.colour !== "edges") {
      const [projected, sweep] = await this.projected(shot, overlay, step);
      return [projected, style.colour === "intensity" ? await this.sweep(id, ["intensity"]) : sweep];
    }
    const find = async (shared: JobContext): Promise<Sweep> => {
      const { depthEdgesOf } = await import("../../analysis/calibration/depthEdges");
      const sweep = await shared.sweep(id, []);
      await shared.checkpoint();
      return depthEdgesOf(shared.recording, shared.sensor(id.sensorId), id.frame, sweep);
    };
    const edges = await this.load(this.caches.sweeps, ["edges", id], { sensors: [id.sensorId] }, find);
    return [projectIntoShot(this.recording, shot, edges, false), edges];
  }

  label(layerId: string, index: number): Promise<Raster> {
    return this.load(this.caches.labels, [layerId, index], {}, ({ recording, signal }) =>
      loadLabel(recording, this.layer(layerId), index, signal),
    );
  }

  /** Other jobs may share the read and outlast this one, so it gets a context, and leases, of its own. */
  private async load<T>(
    cache: Cache<T>,
    key: unknown,
    dependencies: Dependencies,
    read: (shared: JobContext) => Promise<T>,
  ): Promise<T> {
    const { recording, patches, caches } = this;
    const lease = await cache.loadLease(
      JSON.stringify(key) + patches.affecting(dependencies).hash,
      this.signal,
      (shared) => new JobContext(recording, shared, patches, caches).run(read),
    );
    if (this.leases) {
      this.leases.push(lease);
      return lease.value;
    }
    lease.release();
    throw new DOMException("The job has ended", "AbortError");
  }
}
