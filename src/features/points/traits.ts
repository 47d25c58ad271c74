import { createStore, useStore } from "zustand";
import { sampleQuantiles } from "../../data/arrays";
import type { FieldInfo } from "../../data/points";
import type { Job, ShownSweep } from "../../engine/jobs";
import { CAMERA_COLOURS } from "../../frames/colours";
import type { PointSensor } from "../../recording/model";
import type { Moment } from "../../state/moment";
import { measurement, type Settings } from "../../state/settings";
import { useViewer } from "../../ui/useViewer";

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

const TRAITS = measurement<Traits>("traits");

export interface PointStatus {
  points: number;
  loadedFrames: number;
  /** Those that could not be read. */
  failedFrames: number;
  wantedFrames: number;
  /** One point in this many is kept, to stay within the memory budget. */
  step: number;
  /** The categories in view, for the legend. */
  categories: number[];
}

/** What is on show, by sensor id. */
export class PointsOnShow {
  readonly store = createStore<ReadonlyMap<string, PointStatus>>(() => new Map());
}

export function usePointStatus(): ReadonlyMap<string, PointStatus> {
  return useStore(useViewer().part(PointsOnShow).store);
}

export function traitsOf(moment: Moment, sensor: PointSensor<unknown>): Traits | undefined {
  return moment.get(TRAITS, sensor.id);
}

function isBlank(values: ArrayLike<number>): boolean {
  const [least, greatest] = sampleQuantiles(values, [0, 1]);
  return least === greatest && values.length > 16;
}

export function learnTraits(
  settings: Settings,
  sensor: PointSensor<unknown>,
  job: Job<"sweep">,
  sweep: ShownSweep,
): void {
  const known = settings.get(TRAITS, sensor.id);
  const stored = sweep.fields.filter(({ name }) => name !== CAMERA_COLOURS);
  const infos = [...(known?.fields ?? []), ...stored.map(({ values: _, ...info }) => info), ...sweep.otherFields];
  const traits = {
    fields: [...new Map(infos.map((info) => [info.name, info])).values()],
    alwaysLoaded: known?.alwaysLoaded ?? stored.map(({ name }) => name).filter((name) => !job.fields.includes(name)),
    blank: known?.typicalCount ? known.blank : stored.filter(({ values }) => isBlank(values)).map(({ name }) => name),
    hasTimes: Boolean(known?.hasTimes || sweep.timeOffsetsUs),
    returnCount: Math.max(known?.returnCount ?? 1, sweep.returnCount),
    typicalCount: known?.typicalCount || sweep.fullCount,
  };
  settings.setAutomatic(TRAITS, traits, sensor.id);
}

/** Sweeps with fewer points cost too little to be thinned for playback. */
export function isDense(moment: Moment, sensor: PointSensor<unknown>): boolean {
  return (traitsOf(moment, sensor)?.typicalCount ?? 0) > 60_000;
}
