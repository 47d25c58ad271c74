import { cuboidsOfFrame } from "../../frames/cuboids";
import { cornersOf } from "../../geometry/cuboid";
import type { Recording } from "../../recording/model";
import { absoluteTimeUs, defaultPointSensor, defaultReference } from "../../recording/sensors";
import { exactJson } from "./exactJson";
import type { Chunks, CuboidsRequest } from "./request";
import { chooseById, chooseFrame } from "./select";

/** The cuboids of every source in one sensor's frame, as JSON, in the world. */
export async function* exportCuboids(recording: Recording, { sensorId, frame }: CuboidsRequest): Chunks {
  const sensor =
    sensorId === undefined
      ? (defaultPointSensor(recording) ?? defaultReference(recording))
      : chooseById("sensor", recording.sensors, sensorId);
  if (!sensor) throw new Error("The recording has no frames.");
  chooseFrame(sensor, frame);
  const cuboids = cuboidsOfFrame(recording, sensor, frame).map((cuboid) => ({
    trackId: cuboid.trackId,
    classId: cuboid.classId,
    source: cuboid.source,
    timestampUs: BigInt(absoluteTimeUs(recording, cuboid.timeUs)),
    corners: cornersOf(cuboid),
  }));
  yield new TextEncoder().encode(`${exactJson(cuboids)}\n`);
}
