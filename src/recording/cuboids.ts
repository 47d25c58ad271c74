import type { Box } from "../geometry/cuboid";
import { interpolator, type Pose } from "../geometry/pose";
import { lowerBound } from "../geometry/search";

/** One observation of an object, in the world. */
export interface Cuboid extends Box {
  trackId: string;
  classId: string;
  source: string;
  timeUs: number;
  score?: number;
  /**
   * The sensor, or else the pose frame, that the box was labelled in. A patch that moves it moves the box too. Left
   * out for the world.
   */
  labelledIn?: string;
  /** The time of the pose that put the box in the world, if that is not `timeUs`. */
  poseTimeUs?: number;
}

export interface Track {
  id: string;
  source: string;
  /** Its rows in the table, in order of time. */
  first: number;
  count: number;
  /** The usual time between two observations from its source; 0 where no track of that source has two. */
  periodUs: number;
}

/** Observations in columns, grouped by track, so that 50,000 of them pass between threads in a moment. */
export interface CuboidTable {
  /** In order of first appearance. */
  sources: string[];
  classes: string[];
  tracks: Track[];
  timesUs: Float64Array;
  classIndices: Uint32Array;
  /** Per row: twelve numbers of pose, three of size, and the score or NaN. */
  numbers: Float64Array;
  /** What the boxes were labelled in, other than the world. */
  labelFrames: string[];
  /** Per row: its place in `labelFrames`, or -1 for the world. */
  labelFrameIndices: Int32Array;
  poseTimesUs: Float64Array;
  /** Only key frames are labelled, and the dataset's own tools interpolate the frames between them. */
  keyFramed: boolean;
  /** The longest of the tracks' periods. */
  periodUs: number;
}

/** A cuboid with its place in the table's list of tracks. */
export interface TrackedCuboid extends Cuboid {
  track: number;
}

/** The width of a row of `numbers`. */
export const ROW = 16;
/** A track that is unseen for longer than this many periods is absent, not moving in a straight line. */
const LONGEST_GAP = 3.5;

export function cuboidTable(cuboids: readonly Cuboid[] = [], keyFramed = false): CuboidTable {
  const groups = new Map<string, Cuboid[]>();
  for (const cuboid of cuboids) {
    const key = `${cuboid.source}\0${cuboid.trackId}`;
    const group = groups.get(key);
    if (group) group.push(cuboid);
    else groups.set(key, [cuboid]);
  }
  const classes = [...new Set(cuboids.map((cuboid) => cuboid.classId))].sort();
  const classIndex = new Map(classes.map((name, index) => [name, index]));
  const timesUs = new Float64Array(cuboids.length);
  const classIndices = new Uint32Array(cuboids.length);
  const numbers = new Float64Array(cuboids.length * ROW);
  const labelFrames = new Map<string, number>();
  const labelFrameIndices = new Int32Array(cuboids.length).fill(-1);
  const poseTimesUs = new Float64Array(cuboids.length);
  const tracks: Track[] = [];
  const gapsBySource = new Map<string, number[]>();
  let row = 0;
  for (const group of groups.values()) {
    tracks.push({ id: group[0].trackId, source: group[0].source, first: row, count: group.length, periodUs: 0 });
    const gapsUs = gapsBySource.get(group[0].source) ?? [];
    gapsBySource.set(group[0].source, gapsUs);
    group.sort((a, b) => a.timeUs - b.timeUs);
    group.forEach((cuboid, at) => {
      if (at > 0) gapsUs.push(cuboid.timeUs - group[at - 1].timeUs);
      timesUs[row] = cuboid.timeUs;
      poseTimesUs[row] = cuboid.poseTimeUs ?? cuboid.timeUs;
      if (cuboid.labelledIn !== undefined) {
        if (!labelFrames.has(cuboid.labelledIn)) labelFrames.set(cuboid.labelledIn, labelFrames.size);
        labelFrameIndices[row] = labelFrames.get(cuboid.labelledIn) ?? -1;
      }
      classIndices[row] = classIndex.get(cuboid.classId) ?? 0;
      numbers.set(cuboid.worldFromBox, row * ROW);
      numbers.set(cuboid.size, row * ROW + 12);
      numbers[row++ * ROW + 15] = cuboid.score ?? Number.NaN;
    });
  }
  const periods = new Map(
    [...gapsBySource].map(([source, gaps]) => [source, Float64Array.from(gaps).sort()[gaps.length >> 1]]),
  );
  for (const track of tracks) track.periodUs = periods.get(track.source) ?? 0;
  return {
    sources: [...periods.keys()],
    classes,
    tracks,
    timesUs,
    classIndices,
    numbers,
    labelFrames: [...labelFrames.keys()],
    labelFrameIndices,
    poseTimesUs,
    keyFramed,
    periodUs: Math.max(0, ...[...periods.values()].map((periodUs) => periodUs ?? 0)),
  };
}

/** A view into the table. Making a pose of its own costs more than interpolating it. */
function poseIn({ numbers }: CuboidTable, row: number): Pose {
  return numbers.subarray(row * ROW, row * ROW + 12);
}

function observation(
  table: CuboidTable,
  track: number,
  row: number,
  worldFromBox: Pose = poseIn(table, row).slice(),
): TrackedCuboid {
  const { numbers } = table;
  const at = row * ROW;
  return {
    track,
    trackId: table.tracks[track].id,
    source: table.tracks[track].source,
    classId: table.classes[table.classIndices[row]],
    timeUs: table.timesUs[row],
    worldFromBox,
    size: [numbers[at + 12], numbers[at + 13], numbers[at + 14]],
    score: Number.isNaN(numbers[at + 15]) ? undefined : numbers[at + 15],
    labelledIn: table.labelFrameIndices[row] < 0 ? undefined : table.labelFrames[table.labelFrameIndices[row]],
  };
}

/** Every row, as `cuboidTable` takes them. */
export function cuboidList(table: CuboidTable): Cuboid[] {
  return table.tracks.flatMap(({ first }, track) =>
    observationsOf(table, track).map((cuboid, at) =>
      Object.assign(cuboid, { poseTimeUs: table.poseTimesUs[first + at] }),
    ),
  );
}

/** The track's first row at or after a time. */
function rowFrom(table: CuboidTable, { first, count }: Track, timeUs: number): number {
  return first + lowerBound(count, (index) => table.timesUs[first + index], timeUs);
}

export function observationsOf(table: CuboidTable, track: number): TrackedCuboid[] {
  const { first, count } = table.tracks[track];
  return Array.from({ length: count }, (_, at) => observation(table, track, first + at));
}

/** Whether a row and the one before it are near enough in time to be interpolated. */
function joined({ tracks, timesUs }: CuboidTable, track: number, row: number): boolean {
  const { first, count, periodUs } = tracks[track];
  const gapUs = row > first && row < first + count ? timesUs[row] - timesUs[row - 1] : 0;
  return gapUs > 0 && gapUs <= LONGEST_GAP * periodUs;
}

/** On the line through a row and the one before it. */
function between(table: CuboidTable, track: number, row: number, timeUs: number): TrackedCuboid {
  const { timesUs, numbers } = table;
  const share = (timeUs - timesUs[row - 1]) / (timesUs[row] - timesUs[row - 1]);
  const blend = Math.min(1, Math.max(0, share));
  const worldFromBox = interpolator(poseIn(table, row - 1), poseIn(table, row))(share);
  const nearer = observation(table, track, share < 0.5 ? row - 1 : row, worldFromBox);
  for (let axis = 0, at = row * ROW + 12; axis < 3; axis++, at++)
    nearer.size[axis] = numbers[at - ROW] + blend * (numbers[at] - numbers[at - ROW]);
  nearer.timeUs = timeUs;
  return nearer;
}

/**
 * A track's box at any moment: interpolated in the world, and carried on for up to `reachUs` past an observation that
 * has no neighbour on that side.
 */
export function trackAt(table: CuboidTable, track: number, timeUs: number, reachUs = 0): TrackedCuboid | undefined {
  const { timesUs } = table;
  const { first, count } = table.tracks[track];
  const end = first + count;
  if (timeUs < timesUs[first] - reachUs || timeUs > timesUs[end - 1] + reachUs) return undefined;
  const after = rowFrom(table, table.tracks[track], timeUs);
  if (after < end && timesUs[after] === timeUs) return observation(table, track, after);
  if (joined(table, track, after)) return between(table, track, after, timeUs);
  const earlier = after === end || (after > first && timeUs - timesUs[after - 1] < timesUs[after] - timeUs);
  const nearest = earlier ? after - 1 : after;
  if (Math.abs(timesUs[nearest] - timeUs) > reachUs) return undefined;
  const pair = earlier ? nearest : nearest + 1;
  return joined(table, track, pair)
    ? between(table, track, pair, timeUs)
    : { ...observation(table, track, nearest), timeUs };
}

/** Every track's box at a moment, such as a camera's exposure. */
export function cuboidsAt(table: CuboidTable, timeUs: number, reachUs = 0): TrackedCuboid[] {
  return table.tracks.flatMap((_, track) => trackAt(table, track, timeUs, reachUs) ?? []);
}

/** Whether `cuboidsIn` has a box of this track. */
export function isIn(table: CuboidTable, track: number, startUs: number, endUs: number): boolean {
  const { first, count } = table.tracks[track];
  const row = rowFrom(table, table.tracks[track], startUs);
  if (row === first + count) return false;
  return table.timesUs[row] <= endUs || (table.keyFramed && joined(table, track, row));
}

/** The observations inside an interval. Where only key frames are labelled, the other tracks are interpolated to it. */
export function cuboidsIn(table: CuboidTable, startUs: number, endUs: number): TrackedCuboid[] {
  const found: TrackedCuboid[] = [];
  table.tracks.forEach((track, index) => {
    const end = track.first + track.count;
    if (table.timesUs[track.first] > endUs || table.timesUs[end - 1] < startUs) return;
    const before = found.length;
    for (let row = rowFrom(table, track, startUs); row < end && table.timesUs[row] <= endUs; row++) {
      found.push(observation(table, index, row));
    }
    const between =
      found.length === before && table.keyFramed && trackAt(table, index, Math.round((startUs + endUs) / 2));
    if (between) found.push(between);
  });
  return found;
}
