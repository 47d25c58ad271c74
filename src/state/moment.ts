import { useMemo } from "react";
import type { Outline, Sensor } from "../recording/model";
import { clockOf, defaultReference, framePeriodUs, matchUs, nearestFrame } from "../recording/sensors";
import { flag, integer, number, text } from "./codecs";
import { useRecording, useSession } from "./session";
import {
  changeSettings,
  optional,
  type Setting,
  type SettingValues,
  setting,
  useSettings,
  valueIn,
  without,
  withValue,
} from "./settings";

export const TIME = {
  frame: setting("frame", integer(), 0, { ofSequence: true }),
  reference: optional("reference", text),
  /** A sensor's own slider, which holds until the next seek. */
  ownFrame: optional("at", integer(), { perSensor: true, ofSequence: true }),
  framesPerSecond: optional("fps", number(0.1, 240)),
  loop: setting("loop", flag, true),
};

/** A recording, its settings and a time. Everything on the screen is a function of this. */
export class Moment {
  readonly reference: Sensor<unknown> | undefined;
  readonly frameCount: number;
  /** Of the reference sensor. */
  readonly frame: number;
  readonly timeUs: number;

  /** While playback falls behind, dense overlays keep one point in `thinning`. */
  constructor(
    readonly recording: Outline,
    readonly values: SettingValues,
    readonly thinning = 1,
  ) {
    const chosen = this.get(TIME.reference);
    this.reference =
      recording.sensors.find((sensor) => sensor.id === chosen && sensor.frames.length > 0) ??
      defaultReference(recording) ??
      clockOf(recording);
    this.frameCount = this.reference?.frames.length ?? 0;
    this.frame = Math.max(0, Math.min(this.frameCount - 1, this.get(TIME.frame)));
    this.timeUs = this.reference ? matchUs(this.reference.frames[this.frame]) : recording.startUs;
  }

  get<T>(of: Setting<T>, scope?: string): T {
    return valueIn(this.values, of, scope);
  }

  /** The frame of a sensor that belongs to this moment; -1 where it has none. */
  frameOf(sensor: Sensor<unknown>): number {
    const own = this.get(TIME.ownFrame, sensor.id);
    if (own !== undefined) return Math.min(own, sensor.frames.length - 1);
    if (sensor === this.reference) return this.frame;
    const nearest = nearestFrame(sensor, this.timeUs);
    const unrelated =
      this.recording.independentFrames && nearest >= 0 && matchUs(sensor.frames[nearest]) !== this.timeUs;
    return unrelated ? -1 : nearest;
  }

  /** The recording's own rate. */
  get naturalFramesPerSecond(): number {
    if (this.recording.independentFrames) return 2;
    const periodUs = this.reference && this.recording.hasClock ? framePeriodUs(this.reference) : 0;
    return periodUs > 0 ? Math.min(240, Math.max(0.1, 1e6 / periodUs)) : 10;
  }

  at(frame: number): Moment {
    return new Moment(this.recording, seeking(this.values, frame), this.thinning);
  }
}

function seeking(values: SettingValues, frame: number): SettingValues {
  return withValue(without(values, [TIME.ownFrame]), TIME.frame, frame);
}

let latest: Moment | undefined;

export function currentMoment(): Moment | undefined {
  const { recording, playing, playbackThinning } = useSession.getState();
  const thinning = playing ? playbackThinning : 1;
  const { values } = useSettings.getState();
  if (!recording) latest = undefined;
  else if (latest?.recording !== recording || latest.values !== values || latest.thinning !== thinning)
    latest = new Moment(recording, values, thinning);
  return latest;
}

/** For panels, which are only shown while a recording is open. */
export function useMoment(): Moment {
  const recording = useRecording();
  const values = useSettings((settings) => settings.values);
  return useMemo(() => new Moment(recording, values), [recording, values]);
}

export function seek(frame: number): void {
  const last = (currentMoment()?.frameCount ?? Number.POSITIVE_INFINITY) - 1;
  if (!Number.isNaN(frame)) changeSettings((values) => seeking(values, Math.max(0, Math.min(last, Math.round(frame)))));
}

export function seekTime(timeUs: number): void {
  const reference = currentMoment()?.reference;
  if (reference) seek(nearestFrame(reference, timeUs));
}

/** Seeks to a frame of any sensor, and holds that sensor on exactly that frame. */
export function seekSensor(sensor: Sensor<unknown>, frame: number): void {
  seekTime(matchUs(sensor.frames[frame]));
  if (currentMoment()?.frameOf(sensor) !== frame)
    changeSettings((values) => withValue(values, TIME.ownFrame, frame, sensor.id));
}

/** Counts frames by another sensor, staying at the same time. */
export function setReference(sensor: Sensor<unknown>): void {
  const moment = currentMoment();
  if (!moment) return;
  const id = sensor === defaultReference(moment.recording) ? undefined : sensor.id;
  changeSettings((values) => seeking(withValue(values, TIME.reference, id), nearestFrame(sensor, moment.timeUs)));
}

export function setPlaying(playing: boolean): void {
  const moment = currentMoment();
  if (!moment || moment.frameCount < 2) return;
  if (playing && moment.frame === moment.frameCount - 1 && !moment.get(TIME.loop)) seek(0);
  useSession.setState({ playing, skipping: false });
}
