import { cuboidsInView, cuboidsOfFrame, passes } from "../../frames/cuboids";
import { cornersOf } from "../../geometry/cuboid";
import type { Recording } from "../../recording/model";
import { absoluteTimeUs, defaultPointSensor, defaultReference } from "../../recording/sensors";
import { exactJson } from "./exactJson";
import type { Chunks, CuboidsRequest } from "./request";
import { chooseFrame, chooseReference } from "./select";

/** The cuboids in one sensor's frame, as JSON, in the world. */
export async function* exportCuboids(recording: Recording, { sensorId, frame, shown }: CuboidsRequest): Chunks {
  const sensor =
    sensorId === undefined
      ? (defaultPointSensor(recording) ?? defaultReference(recording))
      : chooseReference(recording, sensorId);
  if (!sensor) throw new Error("The recording has no frames.");
  chooseFrame(sensor, frame);
  const chosen = shown
    ? cuboidsInView(recording, sensor, frame).filter((cuboid) => passes(shown, cuboid))
    : cuboidsOfFrame(recording, sensor, frame);
  const cuboids = chosen.map((cuboid) => ({
    trackId: cuboid.trackId,
    classId: cuboid.classId,
    source: cuboid.source,
    timestampUs: BigInt(absoluteTimeUs(recording, cuboid.timeUs)),
    corners: cornersOf(cuboid),
    patches: recording.patches,
  }));
  yield new TextEncoder().encode(`${exactJson(cuboids)}\n`);
}
