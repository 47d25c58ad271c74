import { lensOf } from "../../geometry/lenses";
import { compose } from "../../geometry/pose";
import { lowerBound } from "../../geometry/search";
import type { Shutter } from "../../geometry/shutter";
import { InputError } from "../../io/errors";
import { adjustmentPose } from "../adjustment";
import type { Frame, Recording, Sensor } from "../model";
import { defaultReference, matchUs, middleUs } from "../sensors";
import type { ClockPatch, CorrectionPatch, LensPatch } from "./patch";

export function patchedSensor<S>(recording: Recording<S>, id: string): Sensor<S> {
  const sensor = recording.sensors.find((candidate) => candidate.id === id);
  if (!sensor) throw new InputError(id, "the recording has no such sensor");
  return sensor;
}

/** Whether a sensor is the one with this id, or is made from its data. */
export function follows(sensor: Sensor<unknown>, id: string): boolean {
  return sensor.id === id || (sensor.kind !== "camera" && sensor.cameraId === id);
}

export function changeSensor<S>(
  recording: Recording<S>,
  id: string,
  change: (sensor: Sensor<S>) => Sensor<S>,
): Recording<S> {
  patchedSensor(recording, id);
  return { ...recording, sensors: recording.sensors.map((sensor) => (follows(sensor, id) ? change(sensor) : sensor)) };
}

export function correctMount<S>(recording: Recording<S>, patch: CorrectionPatch): Recording<S> {
  const pose = adjustmentPose(patch);
  return changeSensor(recording, patch.sensorId, (sensor) => ({
    ...sensor,
    correction: sensor.correction ? compose(sensor.correction, pose) : pose,
  }));
}

export function setLens<S>(recording: Recording<S>, { sensorId, lens }: LensPatch): Recording<S> {
  lensOf(lens);
  return changeSensor(recording, sensorId, (sensor) => {
    const frames = sensor.frames.map((frame) => (frame.lens ? { ...frame, lens: undefined } : frame));
    if (sensor.kind === "camera") return { ...sensor, lens, frames };
    if (!sensor.depth) throw new InputError(sensorId, `a ${sensor.kind} has no lens`);
    return { ...sensor, depth: { ...sensor.depth, lens }, frames };
  });
}

/** Only images are read out. A sweep's points have their own times. */
export function hasReadout(sensor: Sensor<unknown>): boolean {
  return sensor.kind === "camera" || sensor.depth !== undefined;
}

export function shiftClock<S>(recording: Recording<S>, { sensorId, offsetUs, readoutUs }: ClockPatch): Recording<S> {
  const before = patchedSensor(recording, sensorId);
  const timed = recording.hasClock && !recording.independentFrames;
  const newDurationUs = hasReadout(before) ? readoutUs : undefined;
  const shifted = <F extends Frame<S>>(frame: F): F => {
    const halfUs = (newDurationUs ?? frame.endUs - frame.startUs) / 2;
    return {
      ...frame,
      startUs: middleUs(frame) + offsetUs - halfUs,
      endUs: middleUs(frame) + offsetUs + halfUs,
      // Where times only number the frames, they stay paired as they were.
      matchUs: timed ? frame.matchUs : matchUs(frame),
      stated: frame.stated ?? { startUs: frame.startUs, endUs: frame.endUs },
    };
  };
  // A readout time on a camera that claims a global shutter says that it rolls after all.
  const rolling = (shutter: Shutter = "global"): Shutter =>
    shutter === "global" && newDurationUs ? "top-to-bottom" : shutter;
  const patched = changeSensor(recording, sensorId, (sensor) => {
    if (sensor.kind === "camera")
      return { ...sensor, shutter: rolling(sensor.shutter), frames: sensor.frames.map(shifted) };
    const depth = sensor.depth && { ...sensor.depth, shutter: rolling(sensor.depth.shutter) };
    return { ...sensor, depth, frames: sensor.frames.map(shifted) };
  });

  const { frames } = patchedSensor(patched, sensorId);
  const labelTimeUs = (timeUs: number): number => {
    const at = lowerBound(frames.length, (index) => before.frames[index].endUs, timeUs);
    if (at === frames.length || timeUs < before.frames[at].startUs) return timeUs + offsetUs;
    return Math.min(frames[at].endUs, Math.max(frames[at].startUs, timeUs + offsetUs));
  };
  patched.labels = recording.labels.map((layer) =>
    layer.cameraId === sensorId
      ? { ...layer, frames: layer.frames.map((label) => ({ ...label, timeUs: labelTimeUs(label.timeUs) })) }
      : layer,
  );
  // The timeline has to reach all frames that it counts.
  if (frames.length > 0 && before === defaultReference(recording)) {
    patched.startUs = Math.min(recording.startUs, Math.floor(frames[0].startUs));
    patched.endUs = Math.max(recording.endUs, Math.ceil(frames[frames.length - 1].endUs));
  }
  return patched;
}
