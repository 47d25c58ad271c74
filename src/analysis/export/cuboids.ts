import { cuboidsInView, cuboidsOfFrame, passes } from "../../frames/cuboids";
import { cornersOf } from "../../geometry/cuboid";
import { addOnSentences } from "../../recording/changes";
import type { Recording } from "../../recording/model";
import { absoluteTimeUs, defaultPointSensor, defaultReference } from "../../recording/sensors";
import { exactJson } from "./exactJson";
import type { Chunks, CuboidsRequest } from "./request";
import { chooseFrames, chooseReference } from "./select";

/** The cuboids in one sensor's frame, as JSON, in the world. */
export async function* exportCuboids(recording: Recording, request: CuboidsRequest): Chunks {
  const { sensorId, frames, shown } = request;
  const sensor =
    sensorId === undefined
      ? (defaultPointSensor(recording) ?? defaultReference(recording))
      : chooseReference(recording, sensorId);
  if (!sensor) throw new Error("The recording has no frames.");
  const addOns = addOnSentences(recording);
  const cuboids = chooseFrames(sensor, frames ?? request.frame).flatMap((frame) => {
    const chosen = shown
      ? cuboidsInView(recording, sensor, frame).filter((cuboid) => passes(shown, cuboid))
      : cuboidsOfFrame(recording, sensor, frame);
    return chosen.map((cuboid) => ({
      frame: frames && frame,
      trackId: cuboid.trackId,
      classId: cuboid.classId,
      source: cuboid.source,
      score: cuboid.score,
      timestampUs: BigInt(absoluteTimeUs(recording, cuboid.timeUs)),
      corners: cornersOf(cuboid),
      addOns: addOns.length > 0 ? addOns : undefined,
      patches: recording.patches,
    }));
  });
  yield new TextEncoder().encode(`${exactJson(cuboids)}\n`);
}
