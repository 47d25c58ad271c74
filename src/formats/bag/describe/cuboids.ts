import { compose, distanceBetween, isFinitePose, positionOf } from "../../../geometry/pose";
import type { PoseGraph } from "../../../geometry/poseGraph";
import { lowerBound } from "../../../geometry/search";
import { type Cuboid, type CuboidTable, cuboidTable, trackAt } from "../../../recording/cuboids";
import type { BoxUpdate, StatedBox } from "../messages/boxes";
import type { Stream } from "../scan/contents";
import { usualStepUs } from "./clocks";
import type { Parts } from "./parts";

/** Markers that stand for a whole recording, such as a map's, would otherwise fill the memory. */
const MOST_CUBOIDS = 1_000_000;

/** A drawing that comes again within this time is taken to move. */
const RENEWAL_US = 600_000;

/** Boxes that were stated at one time, and shown until another. */
interface Showing {
  timeUs: number;
  untilUs: number;
  /** A drawing that is soon drawn again moves on to its next place. Any other stands still. */
  isRenewed?: boolean;
  boxes: StatedBox[];
}

export interface Stage {
  graph: PoseGraph;
  worldFrame: string;
  /** The times of the main sensor's frames. */
  framesUs: Float64Array;
  isLidar: boolean;
}

function showingsOf(stream: Stream<BoxUpdate>, { clocks }: Parts): Showing[] {
  const times = clocks.timesOf(stream);
  // A deletion is often unstamped. It takes effect when the markers that were sent with it do.
  for (let at = times.length - 2; at >= 0; at--)
    if (stream.stampsUs[at] === 0 && stream.logUs[at] === stream.logUs[at + 1]) times[at] = times[at + 1];
  const showings: Showing[] = [];
  const standing = new Map<string, Showing>();
  const latest = new Map<string, Showing>();
  for (const at of [...times.keys()].sort((a, b) => times[a] - times[b])) {
    const { boxes, drawing } = stream.items[at];
    const timeUs = times[at];
    const showing = {
      timeUs,
      boxes,
      untilUs: drawing ? timeUs + (drawing.lifetimeUs || Number.POSITIVE_INFINITY) : timeUs + 1,
    };
    if (boxes.length > 0) showings.push(showing);
    if (!drawing) continue;
    for (const key of drawing.key === undefined ? [...standing.keys()] : [drawing.key]) {
      const ended = standing.get(key);
      if (ended) ended.untilUs = Math.min(ended.untilUs, timeUs);
      standing.delete(key);
    }
    if (drawing.key === undefined || boxes.length === 0) continue;
    const before = latest.get(drawing.key);
    if (before && before.untilUs === timeUs) before.isRenewed = timeUs - before.timeUs <= RENEWAL_US;
    standing.set(drawing.key, showing);
    latest.set(drawing.key, showing);
  }
  return showings.filter(({ timeUs, untilUs }) => untilUs > timeUs);
}

/** Many publishers number their drawings anew in each message. Then a box's successor is often not the nearest to it. */
function idsFollowObjects(showings: Showing[]): boolean {
  const byTime = new Map<number, StatedBox[]>();
  for (const { timeUs, boxes } of showings.slice(0, 5000))
    byTime.set(timeUs, [...(byTime.get(timeUs) ?? []), ...boxes].slice(0, 100));
  const moments = [...byTime.values()].slice(0, 100);
  const verdicts = moments.slice(1).flatMap((next, at) =>
    moments[at].flatMap((box) => {
      const successor = next.find(({ trackId }) => trackId === box.trackId);
      const distanceTo = (other: StatedBox): number =>
        distanceBetween(positionOf(box.frameFromBox), positionOf(other.frameFromBox));
      return successor && box.trackId ? next.every((other) => distanceTo(other) >= distanceTo(successor) / 2) : [];
    }),
  );
  return verdicts.filter(Boolean).length >= 0.9 * verdicts.length;
}

function framesIn({ framesUs }: Stage, fromUs: number, beforeUs: number): Float64Array {
  const from = (timeUs: number): number => lowerBound(framesUs.length, (at) => framesUs[at], timeUs);
  return framesUs.subarray(from(fromUs), from(beforeUs));
}

function cuboidsOf(stream: Stream<BoxUpdate>, stage: Stage, parts: Parts): Cuboid[] {
  const { graph, worldFrame } = stage;
  const showings = showingsOf(stream, parts);
  const hasTracks = !stream.items[0].drawing || idsFollowObjects(showings);
  if (!hasTracks)
    parts.facts.push([`Boxes of ${stream.topic}`, "Their ids jump between objects, so they are not taken for tracks"]);
  const cuboids: Cuboid[] = [];
  const unplaced = new Map<string, number>();
  for (const { timeUs, untilUs, isRenewed, boxes } of showings) {
    const times = [timeUs, ...(isRenewed ? [] : framesIn(stage, timeUs + 1, untilUs))];
    for (const { frame, frameFromBox, trackId, ...box } of boxes) {
      const worldFromFrame = graph.pose(worldFrame, frame, timeUs);
      const worldFromBox = worldFromFrame && compose(worldFromFrame, frameFromBox);
      if (!worldFromBox || !isFinitePose(worldFromBox) || !box.size.every(Number.isFinite)) {
        unplaced.set(frame, (unplaced.get(frame) ?? 0) + 1);
        continue;
      }
      const labelledIn = frame === worldFrame ? undefined : frame;
      const shared = {
        ...box,
        worldFromBox,
        labelledIn,
        poseTimeUs: timeUs,
        source: stream.topic,
        trackId: (hasTracks && trackId) || `#${cuboids.length}`,
      };
      for (const shownUs of times) cuboids.push({ ...shared, timeUs: shownUs });
      if (cuboids.length > MOST_CUBOIDS) {
        parts.context.problem(
          `${stream.topic}: only its first ${MOST_CUBOIDS.toLocaleString("en-US")} boxes are shown.`,
        );
        return cuboids;
      }
    }
  }
  for (const [frame, count] of unplaced)
    parts.context.problem(
      `${stream.topic}: ${count} of its boxes in "${frame}" have no pose in "${worldFrame}" at their time, and are left out.`,
    );
  return cuboids;
}

/** A sweep is an instant, and shows the boxes of that instant. So each track is read at the sweeps' times. */
function atSweeps(cuboids: Cuboid[], stage: Stage): Cuboid[] {
  const sweepsUs = new Set(stage.framesUs);
  if (!stage.isLidar || cuboids.every(({ timeUs }) => sweepsUs.has(timeUs))) return cuboids;
  const table = cuboidTable(cuboids);
  const reachUs = usualStepUs(stage.framesUs) / 2 || 50_000;
  return table.tracks.flatMap(({ first, count }, track) =>
    [...framesIn(stage, table.timesUs[first] - reachUs, table.timesUs[first + count - 1] + reachUs)].flatMap(
      (timeUs) => {
        const cuboid = trackAt(table, track, timeUs, reachUs);
        return cuboid ? { ...cuboid, poseTimeUs: count === 1 ? table.poseTimesUs[first] : timeUs } : [];
      },
    ),
  );
}

export function describeCuboids(stage: Stage, parts: Parts): CuboidTable {
  const table = cuboidTable(
    [...parts.contents.boxes.values()].flatMap((stream) => atSweeps(cuboidsOf(stream, stage, parts), stage)),
  );
  // Detections without tracks have no period of their own, and a camera between two sweeps needs one to show them.
  const periodUs = usualStepUs(stage.framesUs) || 100_000;
  for (const track of table.tracks) track.periodUs ||= periodUs;
  return table.tracks.length > 0 ? { ...table, periodUs: table.periodUs || periodUs } : table;
}
