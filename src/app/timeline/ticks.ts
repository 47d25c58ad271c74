import type { Engine } from "../../engine/engine";
import type { Outline, Sensor } from "../../recording/model";
import { middleUs } from "../../recording/sensors";

export const ROW_HEIGHT = 12;

export interface TimeSpan {
  startUs: number;
  endUs: number;
}

/** The recording's span with a little room, so that the first and last ticks are not on the edge. */
export function timelineSpan({ startUs, endUs }: Outline): TimeSpan {
  const roomUs = (endUs - startUs) * 0.004 || 1000;
  return { startUs: startUs - roomUs, endUs: endUs + roomUs };
}

export function shareOf({ startUs, endUs }: TimeSpan, timeUs: number): number {
  return (timeUs - startUs) / (endUs - startUs);
}

/** The frames that are in memory, by sensor. */
export function bufferedFrames(engine: Engine): Map<string, Set<number>> {
  const buffered = new Map<string, Set<number>>();
  const add = (id: string, frame: number): unknown =>
    buffered.set(id, (buffered.get(id) ?? new Set<number>()).add(frame));
  for (const { sweep } of engine.cached("sweep")) add(sweep.sensorId, sweep.frame);
  for (const { picture } of engine.cached("image")) add(picture.cameraId, picture.frame);
  return buffered;
}

/** One row of ticks for each sensor: all of them dim or, given the frames in memory, those bright. */
export function paintTicks(
  context: CanvasRenderingContext2D,
  sensors: Sensor<unknown>[],
  span: TimeSpan,
  pixelRatio: number,
  buffered?: Map<string, Set<number>>,
): void {
  const { width } = context.canvas;
  context.fillStyle = buffered ? "#6cb4ff" : "#46505f";
  sensors.forEach(({ id, frames }, row) => {
    const tickWidth = Math.max(1, Math.min(Math.round(3 * pixelRatio), Math.floor(width / frames.length / 2)));
    const top = Math.round((row * ROW_HEIGHT + 3) * pixelRatio);
    let last = Number.NaN;
    for (const index of buffered ? (buffered.get(id) ?? []) : frames.keys()) {
      const x = frames[index] ? Math.round(shareOf(span, middleUs(frames[index])) * width - tickWidth / 2) : last;
      if (x !== last) context.fillRect(x, top, tickWidth, Math.round((ROW_HEIGHT - 5) * pixelRatio));
      last = x;
    }
  });
}
