import { nearestIndex } from "../geometry/search";
import type { Camera, Frame, Outline, PointSensor, Recording, Sensor } from "./model";

export function camerasOf<S>(recording: Recording<S>): Camera<S>[] {
  return recording.sensors.filter((sensor) => sensor.kind === "camera");
}

export function pointSensorsOf<S>(recording: Recording<S>): PointSensor<S>[] {
  return recording.sensors.filter((sensor) => sensor.kind !== "camera");
}

/** The first lidar with frames, else the first other source of points with frames. */
export function defaultPointSensor<S>(recording: Recording<S>): PointSensor<S> | undefined {
  const usable = pointSensorsOf(recording).filter((sensor) => sensor.frames.length > 0 && !sensor.hidden);
  return usable.find((sensor) => sensor.kind === "lidar") ?? usable[0];
}

/** The sensor whose frames the timeline counts: the first lidar, else the first sensor that has several frames. */
export function defaultReference<S>(recording: Recording<S>): Sensor<S> | undefined {
  const points = defaultPointSensor(recording);
  if (points && (points.kind === "lidar" || points.frames.length > 1)) return points;
  const candidates = [...recording.sensors].sort((a, b) => Math.min(2, b.frames.length) - Math.min(2, a.frames.length));
  return candidates[0]?.frames.length > 1 ? candidates[0] : (points ?? candidates.find((s) => s.frames.length > 0));
}

const CLOCK_STEP_US = 50_000;
const clocks = new WeakMap<Outline, Sensor<unknown>>();

/** Stands in as the reference where a recording has poses or signals but no frames, so that it can still be played. */
export function clockOf(recording: Outline): Sensor<unknown> | undefined {
  const { startUs, endUs, rigFrame } = recording;
  if (!clocks.has(recording) && endUs > startUs) {
    const stepUs = Math.max(CLOCK_STEP_US, Math.ceil((endUs - startUs) / 50_000));
    const times = Array.from({ length: Math.ceil((endUs - startUs) / stepUs) + 1 }, (_, at) =>
      Math.min(endUs, startUs + at * stepUs),
    );
    const frames = times.map((timeUs) => ({ startUs: timeUs, endUs: timeUs, stored: null }));
    clocks.set(recording, { kind: "cloud", id: "time", poseFrame: rigFrame, hidden: true, frames });
  }
  return clocks.get(recording);
}

export function middleUs(frame: Frame<unknown>): number {
  return (frame.startUs + frame.endUs) / 2;
}

/** The moment by which a frame is paired with other sensors and with cuboids. */
export function matchUs(frame: Frame<unknown>): number {
  return frame.matchUs ?? middleUs(frame);
}

/** How far patches have shifted a frame in time. */
export function clockShiftUs(frame: Frame<unknown>): number {
  return frame.stated ? middleUs(frame) - (frame.stated.startUs + frame.stated.endUs) / 2 : 0;
}

/** The frame nearest to a moment, the later one on a tie; -1 for a sensor without frames. */
export function nearestFrame(sensor: Sensor<unknown>, timeUs: number): number {
  const { frames } = sensor;
  const byMiddle = nearestIndex(frames.length, (index) => middleUs(frames[index]), timeUs);
  // A dataset's own pairing wins, even where a frame outside it is nearer.
  for (const offset of [0, -1, 1, -2, 2, -3, 3]) {
    const frame = frames[byMiddle + offset];
    if (frame && matchUs(frame) === timeUs) return byMiddle + offset;
  }
  return byMiddle;
}

const periods = new WeakMap<object, number>();

/** The usual time from one frame to the next; 0 with fewer than two frames. */
export function framePeriodUs({ frames }: Sensor<unknown>): number {
  let period = periods.get(frames);
  if (period === undefined) {
    const gaps = Float64Array.from(frames.slice(1), (frame, at) => middleUs(frame) - middleUs(frames[at])).sort();
    period = gaps[gaps.length >> 1] ?? 0;
    periods.set(frames, period);
  }
  return period;
}

/** A time as the dataset writes it, in decimal. */
export function absoluteTimeUs(recording: Recording<unknown>, timeUs: number): string {
  return (BigInt(recording.timeBaseUs) + BigInt(Math.round(timeUs))).toString();
}
