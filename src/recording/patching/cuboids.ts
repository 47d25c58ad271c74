import { gatherRows } from "../../data/arrays";
import { compose, identityPose, invert, type Pose } from "../../geometry/pose";
import { isMotion } from "../../geometry/poseGraph";
import { type Cuboid, type CuboidTable, cuboidList, cuboidTable, ROW } from "../cuboids";
import type { Frame, Outline } from "../model";
import { poseGraphOf, worldFromSensor } from "../poses";
import { defaultReference, middleUs, nearestFrame } from "../sensors";
import { finitePose, frameNamed } from "./edges";
import type { CuboidsPatch } from "./patch";

/** Where a label's frame is in the patched recording, and what to add to the label's time. */
interface Placement {
  worldFromFrame: Pose | undefined;
  shiftUs: number;
}

/** `timeUs` is on the clock of `before`. */
function placement(before: Outline, after: Outline, name: string, timeUs: number): Placement {
  const [stated, sensor] = [before, after].map(({ sensors }) => sensors.find(({ id }) => id === name));
  if (!stated || !sensor)
    return { worldFromFrame: poseGraphOf(after).pose(after.worldFrame, name, timeUs), shiftUs: 0 };
  const index = nearestFrame(stated, timeUs);
  const instant: Frame<unknown> = { startUs: timeUs, endUs: timeUs, stored: null };
  const [from, to] = index < 0 ? [instant, instant] : [stated.frames[index], sensor.frames[index]];
  const shiftUs = middleUs(to) - middleUs(from);
  const poseTimeUs = (from.matchUs === timeUs && from.startUs === from.endUs ? from.endUs : timeUs) + shiftUs;
  // A label that is paired with its frame by `matchUs` stays so.
  return {
    worldFromFrame: worldFromSensor(after, sensor, to, poseTimeUs),
    shiftUs: to.matchUs === undefined ? shiftUs : 0,
  };
}

function moveRow(numbers: Float64Array, at: number, m: Pose): void {
  for (let column = at; column < at + 4; column++) {
    const x = numbers[column];
    const y = numbers[column + 4];
    const z = numbers[column + 8];
    const w = column === at + 3 ? 1 : 0;
    numbers[column] = m[0] * x + m[1] * y + m[2] * z + m[3] * w;
    numbers[column + 4] = m[4] * x + m[5] * y + m[6] * z + m[7] * w;
    numbers[column + 8] = m[8] * x + m[9] * y + m[10] * z + m[11] * w;
  }
}

/** What stands for the rig in both recordings, so that things in the old world can keep their place beside it. */
function carrierOf(before: Outline): string | undefined {
  const { worldFrame, rigFrame } = before;
  const hasPath = rigFrame !== undefined && poseGraphOf(before).edgesBetween(worldFrame, rigFrame)?.some(isMotion);
  return hasPath ? rigFrame : (defaultReference(before)?.id ?? rigFrame);
}

/** The new world from the old one, where the rig is first placed in both. */
export function newWorldFromOld(before: Outline, after: Outline): Pose | undefined {
  const carrier = carrierOf(before);
  for (const { endUs } of defaultReference(before)?.frames ?? []) {
    const [from, to] = [before, after].map((one) => carrier && placement(before, one, carrier, endUs).worldFromFrame);
    if (from && to) return compose(to, invert(from));
  }
  return undefined;
}

/**
 * The cuboids of `before`, moved as the frames that they were labelled in have moved. Those without a pose go. In a
 * new world, those that were labelled in the old one keep their place beside the rig.
 */
export function movedCuboids(before: Outline, after: Outline, isNewWorld: boolean): CuboidTable {
  const table = before.cuboids;
  const carrier = isNewWorld && table.timesUs.length > 0 ? carrierOf(before) : undefined;
  const names = carrier === undefined ? table.labelFrames : [...table.labelFrames, carrier];
  const moves = names.map((name) => {
    const same =
      before.poseEdges === after.poseEdges &&
      before.sensors.every((sensor, at) => sensor.id !== name || sensor === after.sensors[at]);
    return same ? undefined : new Map<number, { newFromOld: Pose | undefined; shiftUs: number }>();
  });
  if (!moves.some(Boolean)) return table;

  const [numbers, timesUs, poseTimesUs] = [table.numbers.slice(), table.timesUs.slice(), table.poseTimesUs.slice()];
  const unplaced = new Set<number>();
  for (let row = 0; row < timesUs.length; row++) {
    const frame = table.labelFrameIndices[row] < 0 ? table.labelFrames.length : table.labelFrameIndices[row];
    const known = moves[frame];
    if (!known) continue;
    let move = known.get(poseTimesUs[row]);
    if (!move) {
      const [from, to] = [before, after].map((recording) =>
        placement(before, recording, names[frame], poseTimesUs[row]),
      );
      // A box stays where it is if the frame that it came from is not in the recording.
      const newFromOld = from.worldFromFrame
        ? to.worldFromFrame && compose(to.worldFromFrame, invert(from.worldFromFrame))
        : isNewWorld
          ? undefined
          : identityPose();
      move = { newFromOld, shiftUs: frame < table.labelFrames.length ? to.shiftUs : 0 };
      known.set(poseTimesUs[row], move);
    }
    if (move.newFromOld) moveRow(numbers, row * ROW, move.newFromOld);
    else unplaced.add(row);
    timesUs[row] += move.shiftUs;
    poseTimesUs[row] += move.shiftUs;
  }
  const moved = { ...table, numbers, timesUs, poseTimesUs };
  return unplaced.size === 0 && table.tracks.every((track) => rises(timesUs, track))
    ? moved
    : withoutRows(moved, unplaced);
}

function rises(timesUs: Float64Array, { first, count }: { first: number; count: number }): boolean {
  for (let row = first + 1; row < first + count; row++) if (timesUs[row] < timesUs[row - 1]) return false;
  return true;
}

/** Puts each track in order of time again, without some rows. */
function withoutRows(table: CuboidTable, dropped: Set<number>): CuboidTable {
  const order: number[] = [];
  const tracks = table.tracks.map((track) => {
    const rows: number[] = [];
    for (let row = track.first; row < track.first + track.count; row++) if (!dropped.has(row)) rows.push(row);
    const first = order.length;
    for (const row of rows.sort((a, b) => table.timesUs[a] - table.timesUs[b])) order.push(row);
    return { ...track, first, count: rows.length };
  });
  const rows = Uint32Array.from(order);
  return {
    ...table,
    tracks: tracks.filter(({ count }) => count > 0),
    timesUs: gatherRows(table.timesUs, 1, rows),
    poseTimesUs: gatherRows(table.poseTimesUs, 1, rows),
    classIndices: gatherRows(table.classIndices, 1, rows),
    labelFrameIndices: gatherRows(table.labelFrameIndices, 1, rows),
    numbers: gatherRows(table.numbers, ROW, rows),
  };
}

/** The patch's cuboids in the world of `after`, without those whose frame has no pose at their time. */
export function placedCuboids(before: Outline, after: Outline, { source, frame, cuboids }: CuboidsPatch): Cuboid[] {
  const inWorld = frameNamed(after, frame) === after.worldFrame && !after.sensors.some(({ id }) => id === frame);
  const labelledIn = inWorld ? undefined : frame;
  const placements = new Map<number, Placement>();
  return cuboids.flatMap(({ frameFromBox, timeUs, poseTimeUs = timeUs, trackId, classId, size, score }) => {
    const placed = placements.get(poseTimeUs) ?? placement(before, after, frame, poseTimeUs);
    placements.set(poseTimeUs, placed);
    if (!placed.worldFromFrame) return [];
    const worldFromBox = compose(placed.worldFromFrame, finitePose(frameFromBox, source));
    const { shiftUs } = placed;
    return {
      trackId,
      classId,
      size,
      score,
      source,
      labelledIn,
      worldFromBox,
      timeUs: timeUs + shiftUs,
      poseTimeUs: poseTimeUs + shiftUs,
    };
  });
}

export function withCuboids(table: CuboidTable, added: Cuboid[]): CuboidTable {
  return added.length > 0 ? cuboidTable([...cuboidList(table), ...added], table.keyFramed) : table;
}
