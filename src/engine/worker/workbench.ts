import type { Raster } from "../../data/arrays";
import { type ImagePoints, projectIntoShot } from "../../frames/picture/points";
import type { Shot } from "../../frames/picture/shot";
import { loadLabel } from "../../frames/stored";
import { loadSweep, type Sweep } from "../../frames/sweep";
import { nextTask } from "../../io/concurrency";
import { recycle } from "../../io/spares";
import type { LabelLayer, PointSensor, Recording } from "../../recording/model";
import { pointSensorsOf } from "../../recording/sensors";
import type { PointOverlay, SweepId } from "../jobs";
import { buffersOf, bytesOf } from "../weight";
import { SharedLoads } from "./sharedLoads";

const MB = 1 << 20;
const MOST_RETIRING_BYTES = 48 * MB;

/** Lets waiting messages in, so that a cancelled job stops before its next long step. */
export async function checkpoint(signal: AbortSignal): Promise<void> {
  await nextTask();
  signal.throwIfAborted();
}

/** One worker's recording, with what it has decoded lately. */
export class Workbench {
  private readonly atWork = new Set<Promise<unknown>>();
  private retiringBytes = 0;
  /** The jobs under way may still be using what a cache drops. Behind a stalled one, the rest is left to the collector. */
  private readonly retire = (value: unknown): void => {
    const bytes = bytesOf(value);
    if (this.retiringBytes + bytes > MOST_RETIRING_BYTES) return;
    this.retiringBytes += bytes;
    Promise.allSettled(this.atWork).then(() => {
      this.retiringBytes -= bytes;
      recycle(...buffersOf(value));
    });
  };
  private readonly sweeps = new SharedLoads<Sweep>(24 * MB, this.retire);
  private readonly projections = new SharedLoads<ImagePoints>(8 * MB, this.retire);
  private readonly labels = new SharedLoads<Raster>(16 * MB, this.retire);

  constructor(readonly recording: Recording) {}

  /** What a job gets from the bench stays whole until that job has ended, and no longer. */
  run<T>(job: () => Promise<T>): Promise<T> {
    const result = job().finally(() => this.atWork.delete(result));
    this.atWork.add(result);
    return result;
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

  async sweep(id: SweepId, fields: string[] | "all", signal: AbortSignal): Promise<Sweep> {
    const { sensorId, frame, returnIndex, motionCompensation } = id;
    const load = (shared: AbortSignal): Promise<Sweep> =>
      loadSweep(this.recording, this.sensor(sensorId), frame, {
        returnIndex,
        motionCompensation,
        fields,
        signal: shared,
      });
    // Whoever asks first decides the fields, and that nearly always serves the others too.
    const first = await this.sweeps.get(JSON.stringify(id), load, signal);
    const lacking = first.otherFields.some((field) => fields === "all" || fields.includes(field.name));
    return lacking ? this.sweeps.get(JSON.stringify([id, fields]), load, signal) : first;
  }

  async projected(shot: Shot, overlay: PointOverlay, step: number, signal: AbortSignal): Promise<[ImagePoints, Sweep]> {
    const sweep = await this.sweep(overlay.sweep, [], signal);
    const project = async (shared: AbortSignal): Promise<ImagePoints> => {
      await checkpoint(shared);
      return projectIntoShot(this.recording, shot, sweep, overlay.hideOccluded, step);
    };
    const key = JSON.stringify([shot, overlay.sweep, overlay.hideOccluded, step]);
    return [await this.projections.get(key, project, signal), sweep];
  }

  label(layerId: string, index: number, signal: AbortSignal): Promise<Raster> {
    const load = (shared: AbortSignal): Promise<Raster> =>
      loadLabel(this.recording, this.layer(layerId), index, shared);
    return this.labels.get(`${layerId}\0${index}`, load, signal);
  }
}
