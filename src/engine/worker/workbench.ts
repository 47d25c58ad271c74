import type { Raster } from "../../codecs/arrays";
import { type Landed, landPoints } from "../../frames/picture/points";
import type { Shot } from "../../frames/picture/shot";
import { loadLabel } from "../../frames/stored";
import { loadSweep, type Sweep } from "../../frames/sweep";
import { nextTask } from "../../io/concurrency";
import type { LabelLayer, PointSensor, Recording } from "../../recording/model";
import { pointSensorsOf } from "../../recording/sensors";
import type { PointOverlay, SweepId } from "../jobs";
import { SharedLoads } from "./sharedLoads";

const MB = 1 << 20;

/** Lets waiting messages in, so that a cancelled job stops before its next long step. */
export async function breathe(signal: AbortSignal): Promise<void> {
  await nextTask();
  signal.throwIfAborted();
}

/** One worker's recording, with what it has decoded lately. */
export class Workbench {
  private readonly sweeps = new SharedLoads<Sweep>(32 * MB);
  private readonly projections = new SharedLoads<Landed>(12 * MB);
  private readonly labels = new SharedLoads<Raster>(16 * MB);

  constructor(readonly recording: Recording) {}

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

  async landed(shot: Shot, overlay: PointOverlay, step: number, signal: AbortSignal): Promise<[Landed, Sweep]> {
    const sweep = await this.sweep(overlay.sweep, [], signal);
    const project = async (shared: AbortSignal): Promise<Landed> => {
      await breathe(shared);
      return landPoints(this.recording, shot, sweep, overlay.hideOccluded, step);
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
