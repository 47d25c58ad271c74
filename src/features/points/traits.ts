import { create } from "zustand";
import { sampleQuantiles } from "../../data/arrays";
import type { FieldInfo } from "../../data/points";
import type { Job, ShownSweep } from "../../engine/jobs";
import { CAMERA_COLOURS } from "../../frames/colours";
import type { PointSensor } from "../../recording/model";

/** What a sensor's frames turned out to hold. Opening reads no frame, so this is known once one has been shown. */
export interface Traits {
  fields: FieldInfo[];
  /** The fields that come without being asked for. */
  alwaysLoaded: string[];
  /** Fields that hold one value throughout, as writers leave those that they have no data for. */
  blank: string[];
  hasTimes: boolean;
  returnCount: number;
  /** Of the first frame seen that had any points. */
  typicalCount: number;
}

const traits = new WeakMap<PointSensor<unknown>, Traits>();

export interface PointStatus {
  points: number;
  loadedFrames: number;
  wantedFrames: number;
  /** One point in this many is kept, to stay within the memory budget. */
  step: number;
  /** The categories in view, for the legend. */
  categories: number[];
}

/** What is on show, by sensor id. It changes whenever the traits do. */
export const usePointStatus = create<ReadonlyMap<string, PointStatus>>(() => new Map());

export function traitsOf(sensor: PointSensor<unknown>): Traits | undefined {
  return traits.get(sensor);
}

function isBlank(values: ArrayLike<number>): boolean {
  const [least, greatest] = sampleQuantiles(values, [0, 1]);
  return least === greatest && values.length > 16;
}

export function learnTraits(sensor: PointSensor<unknown>, job: Job<"sweep">, sweep: ShownSweep): void {
  const known = traits.get(sensor);
  const stored = sweep.fields.filter(({ name }) => name !== CAMERA_COLOURS);
  const infos = [...(known?.fields ?? []), ...stored.map(({ values: _, ...info }) => info), ...sweep.otherFields];
  traits.set(sensor, {
    fields: [...new Map(infos.map((info) => [info.name, info])).values()],
    alwaysLoaded: known?.alwaysLoaded ?? stored.map(({ name }) => name).filter((name) => !job.fields.includes(name)),
    blank: known?.typicalCount ? known.blank : stored.filter(({ values }) => isBlank(values)).map(({ name }) => name),
    hasTimes: Boolean(known?.hasTimes || sweep.timeOffsetsUs),
    returnCount: Math.max(known?.returnCount ?? 1, sweep.returnCount),
    typicalCount: known?.typicalCount || sweep.fullCount,
  });
}

/** Sweeps with fewer points cost too little to be thinned for playback. */
export function isDense(sensor: PointSensor<unknown>): boolean {
  return (traitsOf(sensor)?.typicalCount ?? 0) > 60_000;
}
