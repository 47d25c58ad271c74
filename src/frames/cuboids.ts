import { cuboidsAt, cuboidsIn, isIn, type TrackedCuboid, trackAt } from "../recording/cuboids";
import type { Outline, PointSensor, Sensor } from "../recording/model";
import { defaultPointSensor, framePeriodUs, matchUs, nearestFrame } from "../recording/sensors";

export interface CuboidFilter {
  sources: readonly string[];
  hiddenClasses: readonly string[];
  /** Leaves out the boxes of one source that score less. */
  least?: { source: string; score: number };
}

export function passes(filter: CuboidFilter, cuboid: TrackedCuboid): boolean {
  const { least } = filter;
  if (least?.source === cuboid.source && cuboid.score !== undefined && cuboid.score < least.score) return false;
  return filter.sources.includes(cuboid.source) && !filter.hiddenClasses.includes(cuboid.classId);
}

/** The cuboids of every source in a sensor's frame interval, in the world. */
export function cuboidsOfFrame(recording: Outline, sensor: Sensor<unknown>, frameIndex: number): TrackedCuboid[] {
  const frame = sensor.frames[frameIndex];
  if (!frame) return [];
  const { cuboids } = recording;
  const paired = frame.matchUs === undefined ? [] : cuboidsIn(cuboids, frame.matchUs, frame.matchUs);
  if (paired.length > 0) return paired;
  const inside = cuboidsIn(cuboids, frame.startUs, frame.endUs);
  if (!frame.stated) return inside;
  // A shifted clock takes the sensor's own labels along. The others still belong to the frame that they were in.
  const isOwn = (cuboid: TrackedCuboid): boolean => cuboid.labelledIn === sensor.id && frame.matchUs === undefined;
  const others = cuboidsIn(cuboids, frame.stated.startUs, frame.stated.endUs).filter((cuboid) => !isOwn(cuboid));
  return [...inside.filter(isOwn), ...others];
}

const labelled = new WeakMap<Outline, PointSensor<unknown> | undefined>();

/** The sensor whose frames the observations belong to. In a partial download it may be missing. */
function labelledSensor(recording: Outline): PointSensor<unknown> | undefined {
  if (!labelled.has(recording)) {
    const sensor = defaultPointSensor(recording);
    const holds = (timeUs: number): boolean => {
      const frame = sensor?.frames[nearestFrame(sensor, timeUs)];
      if (!frame) return false;
      const spans = [frame, frame.stated ?? frame];
      return frame.matchUs === timeUs || spans.some(({ startUs, endUs }) => timeUs >= startUs && timeUs <= endUs);
    };
    const sample = [...recording.cuboids.timesUs.subarray(0, 200)];
    // Labels are made on the lidar. Another sensor has to meet them more often than by chance.
    labelled.set(
      recording,
      sensor?.kind === "lidar" || sample.filter(holds).length > sample.length / 2 ? sensor : undefined,
    );
  }
  return labelled.get(recording);
}

/** The cuboids as they stand at a moment that need not be a labelled one, such as a camera's exposure. */
export function cuboidsAtMoment(recording: Outline, timeUs: number): TrackedCuboid[] {
  const { cuboids } = recording;
  if (recording.independentFrames || !recording.hasClock) return cuboidsIn(cuboids, timeUs, timeUs);
  const sensor = labelledSensor(recording);
  const frameIndex = sensor ? nearestFrame(sensor, timeUs) : -1;
  const sweep = sensor?.frames[frameIndex];
  if (!sweep) return cuboidsAt(cuboids, timeUs, cuboids.keyFramed ? 0 : cuboids.periodUs / 2);
  // Where the dataset treats the sensors as simultaneous, a track that it left out of the frame stays out.
  if (sweep.startUs === sweep.endUs && matchUs(sweep) === timeUs)
    return sweep.stated ? cuboidsOfFrame(recording, sensor, frameIndex) : cuboidsIn(cuboids, timeUs, timeUs);
  // A track that begins or ends within the sweep was there for all of it.
  const reachUs = (periodUs: number): number =>
    Math.max(sweep.endUs - sweep.startUs, cuboids.keyFramed ? 0 : periodUs / 2);
  const sweepsApartUs = framePeriodUs(sensor);
  const found: TrackedCuboid[] = [];
  cuboids.tracks.forEach(({ periodUs, first, count }, track) => {
    if (periodUs === 0 && count === 1 && Math.abs(cuboids.timesUs[first] - timeUs) > reachUs(sweepsApartUs)) return;
    // Boxes that belong to no track stand still for as long as their sweep is the nearest.
    const reach = isIn(cuboids, track, sweep.startUs, sweep.endUs) ? reachUs(periodUs || sweepsApartUs) : 0;
    const box = trackAt(cuboids, track, timeUs, reach);
    if (box) found.push(box);
  });
  return found;
}

/** What the 3D view shows for a reference frame: the observations of a sweep, or the tracks at another sensor's time. */
export function cuboidsInView(recording: Outline, reference: Sensor<unknown>, frameIndex: number): TrackedCuboid[] {
  const frame = reference.frames[frameIndex];
  if (!frame) return [];
  if (reference === labelledSensor(recording)) return cuboidsOfFrame(recording, reference, frameIndex);
  return cuboidsAtMoment(recording, matchUs(frame));
}
