import type { Engine } from "../../engine/engine";
import type { Sensor } from "../../recording/model";
import { middleUs } from "../../recording/sensors";
import { shareOf, type TimeSpan } from "./timeSpan";

export const ROW_HEIGHT = 12;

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
    if (frames.length === 0) return;
    const [first, final] = [frames[0], frames[frames.length - 1]].map((frame) => shareOf(span, middleUs(frame)));
    const pitch = frames.length > 1 ? ((final - first) * width) / (frames.length - 1) : width;
    const tickWidth = Math.max(1, Math.min(Math.round(3 * pixelRatio), Math.floor(pitch / 2)));
    const top = Math.round((row * ROW_HEIGHT + 3) * pixelRatio);
    let last = Number.NaN;
    for (const index of buffered ? (buffered.get(id) ?? []) : frames.keys()) {
      const x = frames[index] ? Math.round(shareOf(span, middleUs(frames[index])) * width - tickWidth / 2) : last;
      if (x !== last && x > -tickWidth && x < width)
        context.fillRect(x, top, tickWidth, Math.round((ROW_HEIGHT - 5) * pixelRatio));
      last = x;
    }
  });
}
