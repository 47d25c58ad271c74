import { lowerBound } from "../geometry/search";
import type { TrackedCuboid } from "./cuboids";
import type { Outline } from "./model";
import { defaultPointSensor, defaultReference, matchUs, nearestFrame } from "./sensors";

/** Key frames come unevenly, but not by this much. */
const GAP_PERIODS = 1.6;

/** The times at which a track lacks an annotation, between a row and the one before it. A dropped frame lacks none. */
export function missedTimesUs(recording: Outline, track: number, row: number): number[] {
  const { tracks, timesUs } = recording.cuboids;
  const { first, count, periodUs } = tracks[track];
  if (row <= first || row >= first + count || periodUs === 0 || recording.independentFrames) return [];
  const [fromUs, spanUs] = [timesUs[row - 1], timesUs[row] - timesUs[row - 1]];
  if (spanUs < GAP_PERIODS * periodUs) return [];
  const sensor = defaultPointSensor(recording) ?? defaultReference(recording);
  if (!sensor) return [];
  const [before, after] = [nearestFrame(sensor, fromUs), nearestFrame(sensor, timesUs[row])];
  const steps = Math.min(Math.round(spanUs / periodUs), after - before);
  return Array.from({ length: Math.max(0, steps - 1) }, (_, at) =>
    matchUs(sensor.frames[before + Math.round(((at + 1) * (after - before)) / steps)]),
  );
}

/** Whether a box was annotated, lies between two annotations that follow each other, or stands in for a missing one. */
export function originOf(
  recording: Outline,
  { track, timeUs }: Pick<TrackedCuboid, "track" | "timeUs">,
): "annotated" | "interpolated" | "gap" {
  const { tracks, timesUs } = recording.cuboids;
  const { first, count } = tracks[track];
  const row = first + lowerBound(count, (at) => timesUs[first + at], timeUs);
  if (row < first + count && timesUs[row] === timeUs) return "annotated";
  const missed = missedTimesUs(recording, track, row);
  const reachUs = tracks[track].periodUs / 2;
  return timeUs >= missed[0] - reachUs && timeUs <= missed[missed.length - 1] + reachUs ? "gap" : "interpolated";
}
