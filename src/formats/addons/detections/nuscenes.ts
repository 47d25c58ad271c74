import { decodeText, detectEncoding, parseJson, utf8Bytes } from "../../../codecs/text/text";
import { poseFromQuaternion } from "../../../geometry/pose";
import { mapLimited } from "../../../io/concurrency";
import { blobFile, type FileRef, readFile, readRange } from "../../../io/file";
import { RESULT_DIALECTS } from "../../../recording/detections";
import { checkedDetection, type Detection, NoFrameError, type ReadDetections } from "./detection";
import { nameOf, numberOf, recordsOf, tripleOf } from "./jsonValues";
import { indexResults } from "./resultsIndex";
import type { Target } from "./target";

function detectionOf(box: Record<string, unknown>, where: string): Detection {
  const classId = nameOf(box.detection_name ?? box.tracking_name);
  if (classId === undefined) throw new Error(`${where} has neither a detection_name nor a tracking_name`);
  const [w, x, y, z] = Array.isArray(box.rotation) ? box.rotation.map(numberOf) : [];
  const [width, length, height] = tripleOf(box.size);
  const score = box.detection_score ?? box.tracking_score;
  return checkedDetection(
    {
      classId,
      trackId: nameOf(box.tracking_id),
      frameFromBox: poseFromQuaternion([x, y, z, w], tripleOf(box.translation)),
      size: [length, width, height],
      score: score === undefined ? undefined : numberOf(score),
    },
    where,
  );
}

async function asUtf8(file: FileRef, signal?: AbortSignal): Promise<FileRef> {
  if (detectEncoding(await readRange(file, 0, 4, signal)) === "utf-8") return file;
  return blobFile(file.path, new Blob([utf8Bytes(await readFile(file, signal)).slice()]));
}

/** Detection and tracking results. Only the samples of the open scene are parsed. */
export async function readNuscenesResults(given: FileRef, target: Target): Promise<ReadDetections> {
  const { recording, conventions, context } = target;
  const { sampleTimesUs } = conventions;
  if (!sampleTimesUs)
    throw new NoFrameError(
      `nuScenes results name frames by sample tokens, and ${recording.format} recordings have none`,
    );
  const file = await asUtf8(given, context.signal);
  const index = await indexResults(file, context);
  const samples = [...sampleTimesUs].flatMap(([token, timeUs]) => {
    const range = index.get(token);
    return range ? { token, timeUs, range } : [];
  });
  if (samples.length === 0) {
    const [first] = index.keys();
    throw new NoFrameError(
      first === undefined
        ? "its results name no sample"
        : `none of its ${index.size} sample tokens, such as ${first}, is of ${recording.id}. It may be for other scenes or another split`,
    );
  }
  const frames = await mapLimited(samples, 4, async ({ token, timeUs, range }) => {
    const boxes = parseJson(decodeText(await readRange(file, ...range, context.signal)));
    const detections = recordsOf(boxes, `sample ${token}`).map((box, at) =>
      detectionOf(box, `box ${at + 1} of sample ${token}`),
    );
    return { name: token.slice(0, 32), timeUs, detections };
  });
  const areTracks = frames.some(({ detections }) => detections.some(({ trackId }) => trackId !== undefined));
  return {
    dialect: areTracks ? RESULT_DIALECTS.nuscenesTracking : RESULT_DIALECTS.nuscenesDetection,
    sets: [{ frame: recording.worldFrame, frames }],
    inStatedWorld: true,
    elsewhere: index.size > samples.length ? `${index.size - samples.length} samples` : undefined,
  };
}
