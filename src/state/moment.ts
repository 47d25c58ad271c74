import type { Outline, Sensor } from "../recording/model";
import type { Patch } from "../recording/patches";
import { clockOf, defaultReference, framePeriodUs, matchUs, nearestFrame } from "../recording/sensors";
import { trialOf } from "./adjustments";
import { flag, integer, number, text } from "./codecs";
import { type Key, optional, type SettingValues, setting, valueIn, without, withValue } from "./settings";

export const TIME = {
  frame: setting("frame", integer(), 0, { ofSequence: true }),
  reference: optional("reference", text),
  /** A sensor's own slider, which holds until the next seek. */
  ownFrame: optional("at", integer(), { perSensor: true, ofSequence: true }),
  framesPerSecond: optional("fps", number(0.1, 240)),
  loop: setting("loop", flag, true),
};

/** While playback falls behind, dense sweeps keep one point in this many. */
export interface Thinning {
  overlays: number;
  view: number;
}

export const NO_THINNING: Thinning = { overlays: 1, view: 1 };

/** A recording, its settings and a time. Everything on the screen is a function of this. */
export class Moment {
  /** As it was opened, with the What If patches applied. */
  readonly recording: Outline;
  readonly patches: readonly Patch[];
  readonly reference: Sensor<unknown> | undefined;
  readonly frameCount: number;
  /** Of the reference sensor. */
  readonly frame: number;
  readonly timeUs: number;

  constructor(
    readonly opened: Outline,
    readonly values: SettingValues,
    readonly thinning = NO_THINNING,
  ) {
    const { recording, patches } = trialOf(opened, values);
    this.recording = recording;
    this.patches = patches;
    const chosen = this.get(TIME.reference);
    this.reference =
      recording.sensors.find((sensor) => sensor.id === chosen && sensor.frames.length > 0) ??
      defaultReference(recording) ??
      clockOf(recording);
    this.frameCount = this.reference?.frames.length ?? 0;
    this.frame = Math.max(0, Math.min(this.frameCount - 1, this.get(TIME.frame)));
    this.timeUs = this.reference ? matchUs(this.reference.frames[this.frame]) : recording.startUs;
  }

  get<T>(of: Key<T>, scope?: string): T {
    return valueIn(this.values, of, scope);
  }

  /** The frame of a sensor that belongs to this moment; -1 where it has none. */
  frameOf(sensor: Sensor<unknown>): number {
    const own = this.get(TIME.ownFrame, sensor.id);
    if (own !== undefined) return Math.min(own, sensor.frames.length - 1);
    if (sensor.id === this.reference?.id) return this.frame;
    // Frames are paired by the recording's own times, so that a trial time offset moves the overlays and not the image.
    const stated = this.asOpened(sensor);
    const timeUs = this.reference ? matchUs(this.asOpened(this.reference).frames[this.frame]) : this.timeUs;
    const nearest = nearestFrame(stated, timeUs);
    const unrelated = this.opened.independentFrames && nearest >= 0 && matchUs(stated.frames[nearest]) !== timeUs;
    return unrelated ? -1 : nearest;
  }

  /** A sensor without the What If patches. */
  asOpened(sensor: Sensor<unknown>): Sensor<unknown> {
    return (this.patches.length > 0 && this.opened.sensors.find(({ id }) => id === sensor.id)) || sensor;
  }

  /** The recording's own rate. */
  get naturalFramesPerSecond(): number {
    if (this.recording.independentFrames) return 2;
    const periodUs = this.reference && this.recording.hasClock ? framePeriodUs(this.reference) : 0;
    return periodUs > 0 ? Math.min(240, Math.max(0.1, 1e6 / periodUs)) : 10;
  }

  at(frame: number): Moment {
    return new Moment(this.opened, seeking(this.values, frame), this.thinning);
  }
}

export function seeking(values: SettingValues, frame: number): SettingValues {
  return withValue(without(values, [TIME.ownFrame]), TIME.frame, frame);
}
