import type { SweepId } from "../../engine/jobs";
import type { PointSensor } from "../../recording/model";
import { flag, integer, number, numbers, oneOf, text } from "../../state/codecs";
import type { Moment } from "../../state/moment";
import { optional, type Setting, setting } from "../../state/settings";

const perSensor = true;
const ofSequence = true;

export const ENABLED: Record<PointSensor["kind"], Setting<boolean>> = {
  lidar: setting("lidars", flag, true),
  radar: setting("radars", flag, true),
  cloud: setting("clouds", flag, true),
};

export const POINTS = {
  show: optional("show", flag, { perSensor }),
  sizeM: optional("size", number(0, 100), { perSensor }),
  motionCompensation: setting("compensate", flag, true, { perSensor }),
  returnIndex: setting("return", integer(0, 255), 0, { perSensor, ofSequence }),
  style: optional("colour", text, { perSensor }),
  rangeCycleM: setting("cycle", number(0.01, 1e6), 50, { perSensor }),
  /** Scoped `sensor/quantity`. Measured from the first frame shown, unless the user sets it. */
  span: optional(
    "span",
    numbers<[number, number]>(2, ([low, high]) => low < high),
    { perSensor, ofSequence },
  ),
  arrows: setting("arrows", flag, true, { perSensor }),
  fuse: setting("fuse", oneOf("off", "range", "last"), "off", { perSensor, ofSequence }),
  fuseRange: optional(
    "fuse.range",
    numbers<[number, number]>(2, ([first, last]) => first >= 0 && first <= last),
    { perSensor, ofSequence },
  ),
  fuseStep: setting("fuse.step", integer(1), 1, { perSensor }),
  fuseLast: setting("fuse.last", integer(1, 1000), 10, { perSensor }),
  carry: setting("fuse.carry", flag, false, { perSensor }),
};

/** A reconstruction beside a lidar covers the same surfaces, and would only speckle them. */
export function isShown(moment: Moment, sensor: PointSensor<unknown>): boolean {
  const besideLidar =
    sensor.kind === "cloud" &&
    moment.recording.sensors.some((other) => other.kind === "lidar" && other.frames.length > 0);
  return moment.get(POINTS.show, sensor.id) ?? !(sensor.hidden || besideLidar);
}

export function sweepId(moment: Moment, { id }: PointSensor<unknown>, frame: number): SweepId {
  return {
    sensorId: id,
    frame,
    returnIndex: moment.get(POINTS.returnIndex, id),
    motionCompensation: moment.get(POINTS.motionCompensation, id),
  };
}
