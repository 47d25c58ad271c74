import { cuboidsAt, cuboidsIn, type TrackedCuboid, trackAt } from "../recording/cuboids";
import type { Outline, Sensor } from "../recording/model";
import { defaultPointSensor, matchUs, nearestFrame } from "../recording/sensors";

export interface CuboidFilter {
  sources: readonly string[];
  hiddenClasses: readonly string[];
}

export function passes(filter: CuboidFilter, cuboid: TrackedCuboid): boolean {
  return filter.sources.includes(cuboid.source) && !filter.hiddenClasses.includes(cuboid.classId);
}

/** The cuboids of every source in a sensor's frame interval, in the world. */
export function cuboidsOfFrame(recording: Outline, sensor: Sensor<unknown>, frameIndex: number): TrackedCuboid[] {
  const frame = sensor.frames[frameIndex];
  if (!frame) return [];
  const { cuboids } = recording;
  const paired = frame.matchUs === undefined ? [] : cuboidsIn(cuboids, frame.matchUs, frame.matchUs);
  return paired.length > 0 ? paired : cuboidsIn(cuboids, frame.startUs, frame.endUs);
}

/** The cuboids as they stand at a moment that need not be a labelled one, such as a camera's exposure. */
export function cuboidsAtMoment(recording: Outline, timeUs: number): TrackedCuboid[] {
  const { cuboids } = recording;
  if (recording.independentFrames || !recording.hasClock) return cuboidsIn(cuboids, timeUs, timeUs);
  const sensor = defaultPointSensor(recording);
  const sweep = sensor?.frames[nearestFrame(sensor, timeUs)];
  if (!sweep) return cuboidsAt(cuboids, timeUs);
  // Where the dataset treats the sensors as simultaneous, a track that it left out of the frame stays out.
  if (sweep.startUs === sweep.endUs && matchUs(sweep) === timeUs) return cuboidsIn(cuboids, timeUs, timeUs);
  // A track that begins or ends within the sweep was there for all of it.
  const reachUs = (periodUs: number): number =>
    Math.max(sweep.endUs - sweep.startUs, cuboids.keyFramed ? 0 : periodUs / 2);
  const swept = new Set(cuboidsIn(cuboids, sweep.startUs, sweep.endUs).map((cuboid) => cuboid.track));
  return cuboids.tracks.flatMap(
    ({ periodUs }, track) => trackAt(cuboids, track, timeUs, swept.has(track) ? reachUs(periodUs) : 0) ?? [],
  );
}

/** What the 3D view shows for a reference frame: the observations of a sweep, or the tracks at another sensor's time. */
export function cuboidsInView(recording: Outline, reference: Sensor<unknown>, frameIndex: number): TrackedCuboid[] {
  const frame = reference.frames[frameIndex];
  if (!frame) return [];
  if (reference === defaultPointSensor(recording)) return cuboidsOfFrame(recording, reference, frameIndex);
  return cuboidsAtMoment(recording, matchUs(frame));
}
