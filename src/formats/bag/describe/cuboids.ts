import { compose, isFinitePose } from "../../../geometry/pose";
import type { PoseGraph } from "../../../geometry/poseGraph";
import { lowerBound } from "../../../geometry/search";
import { type Cuboid, type CuboidTable, cuboidTable, trackAt } from "../../../recording/cuboids";
import type { BoxUpdate, StatedBox } from "../messages/boxes";
import type { Stream } from "../scan/contents";
import { usualStepUs } from "./clocks";
import type { Parts } from "./parts";

/** Markers that stand for a whole recording, such as a map's, would otherwise fill the memory. */
const MOST_CUBOIDS = 1_000_000;

/** Boxes that were stated at one time, and shown until another. */
interface Showing {
  timeUs: number;
  untilUs: number;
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
    if (drawing.key !== undefined && boxes.length > 0) standing.set(drawing.key, showing);
  }
  return showings.filter(({ timeUs, untilUs }) => untilUs > timeUs);
}

function framesIn({ framesUs }: Stage, fromUs: number, beforeUs: number): Float64Array {
  const from = (timeUs: number): number => lowerBound(framesUs.length, (at) => framesUs[at], timeUs);
  return framesUs.subarray(from(fromUs), from(beforeUs));
}

function cuboidsOf(stream: Stream<BoxUpdate>, stage: Stage, parts: Parts): Cuboid[] {
  const { graph, worldFrame, framesUs } = stage;
  const showings = showingsOf(stream, parts);
  const timesUs = Float64Array.from(new Set(showings.map(({ timeUs }) => timeUs)));
  const stepUs = Math.max(usualStepUs(timesUs), usualStepUs(framesUs));
  const cuboids: Cuboid[] = [];
  const unplaced = new Map<string, number>();
  for (const { timeUs, untilUs, boxes } of showings) {
    // A drawing that is renewed at its topic's rate moves on to the next. One that is not stands still.
    const stands = untilUs - timeUs > 1.5 * stepUs;
    const times = [timeUs, ...(stands ? framesIn(stage, timeUs + 1, untilUs) : [])];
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
        trackId: trackId || `#${cuboids.length}`,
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
