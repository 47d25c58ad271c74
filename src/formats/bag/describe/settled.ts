import type { PoseGraph } from "../../../geometry/poseGraph";
import type { Sensor } from "../../../recording/model";
import { poseFrameOf } from "../../../recording/poses";
import type { Parts } from "./parts";

/**
 * For a bag that is read only in part: drops the frames that a later message could still change, by its pose or by
 * being nearer in time. False where that leaves a sensor without frames.
 */
export function keepSettledFrames(
  sensors: Sensor[],
  graph: PoseGraph,
  worldFrame: string,
  reachUsOf: (sensor: Sensor) => number,
  { contents, clocks }: Parts,
): boolean {
  const streams = [...contents.transforms.values(), ...contents.poses.values()].filter(({ isLatched }) => !isLatched);
  const lastFrameUs = ({ frames }: Sensor): number => frames.at(-1)?.endUs ?? Number.NEGATIVE_INFINITY;
  for (const sensor of sensors) {
    const route = graph.edgesBetween(worldFrame, poseFrameOf(sensor)) ?? [];
    // A transform that has not changed so far may yet, so it too counts only up to its last message.
    const knownUs = streams
      .filter(({ parent, child }) => route.some((edge) => edge.target === parent && (!child || edge.source === child)))
      .map((stream) =>
        stream.logUs.length > 1 ? (clocks.timelineOf(stream).timesUs.at(-1) ?? 0) : Number.NEGATIVE_INFINITY,
      );
    const untilUs = Math.min(...knownUs) - reachUsOf(sensor);
    sensor.frames = sensor.frames.filter(({ endUs }) => endUs <= untilUs);
  }
  // The main sensor's frames are paired with the nearest of the others, so each of those needs one that is later.
  const [main, ...others] = sensors;
  const pairedUs = Math.min(...others.filter(({ kind }) => kind !== "cloud").map(lastFrameUs));
  if (main) main.frames = main.frames.filter(({ endUs }) => endUs <= pairedUs);
  return main !== undefined && sensors.every(({ frames }) => frames.length > 0);
}
