import type { Sweep } from "../../frames/sweep";
import type { PointSensor, Recording } from "../../recording/model";
import { rayStarts } from "../health/rays";
import { Fan } from "./camera/marks";

/** The outlines that the solver finds in a sweep, as points to draw. It shares no array with the sweep. */
export function depthEdgesOf(recording: Recording, sensor: PointSensor, frame: number, sweep: Sweep): Sweep {
  const all = new Uint32Array(sweep.count).map((_, point) => point);
  const fan = new Fan({ ...sweep, fields: [] }, all, rayStarts(recording, sensor, frame, sweep));
  const outlines = fan.marks().filter(({ beyond }) => beyond);
  return {
    count: outlines.length,
    origin: sweep.origin,
    positions: Float32Array.from(outlines.flatMap(({ position }) => position)),
    ranges: Float32Array.from(outlines, ({ position }) => Math.hypot(...position)),
    fields: [],
    otherFields: [],
    returnCount: 1,
    worldFromSensor: sweep.worldFromSensor.slice(),
    unplaced: sweep.unplaced,
  };
}
