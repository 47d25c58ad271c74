import { parseJson, readText } from "../../codecs/text/text";
import { identityPose } from "../../geometry/pose";
import { dynamicEdge, type PoseEdge, PoseGraph, staticEdge } from "../../geometry/poseGraph";
import { type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import { cuboidTable } from "../../recording/cuboids";
import type { Camera, Frame, PointSensor, Sensor } from "../../recording/model";
import type { Offer } from "../choices";
import { payloadOf } from "../decoder";
import { attempt, type OpenContext, type RecordingDraft } from "../format";
import { type Calibration, type EgoMotion, EXTRAPOLATION_US, readCalibration, readEgoMotion } from "./calibration";
import { COLLECTIONS, SENSOR_FOLDER } from "./layout";
import { type Objects, readObjects } from "./objects";
import { POINTS } from "./points";
import { indexRadar } from "./radar";
import { readRecord, type ZodRecord } from "./record";
import { readStreams, type Stream, type StreamFile } from "./streams";

const EGO = "ego";
const LIDAR = "lidar_velodyne";
const RADAR = "radar_front";
/** The anonymisations are one camera. */
const CAMERA = "camera_front";

/** The moments of the one labelled image and of the sweep nearest to it. */
interface KeyFrame {
  imageUs: number;
  sweepUs: number;
}

function nearest(timesUs: number[], toUs: number): number | undefined {
  return timesUs.toSorted((a, b) => Math.abs(a - toUs) - Math.abs(b - toUs))[0];
}

function timesOf(streams: Stream[], kind: Stream["kind"]): number[] {
  return streams.filter((stream) => stream.kind === kind).flatMap(({ files }) => files.map((file) => file.timeUs));
}

/** Two frames of one sensor are further apart than this, so a listed time this near to a file's is that file's. */
const SAME_FRAME_US = 20_000;

function keyFrameOf(streams: Stream[], record: ZodRecord | undefined): KeyFrame | undefined {
  const images = [...new Set(timesOf(streams, "camera"))];
  const keyUs = record?.keyframe_time ?? (images.length === 1 ? images[0] : undefined);
  if (keyUs === undefined) return undefined;
  const pick = (presentUs: number[], listed: ZodRecord["lidar_frames"] = {}): number | undefined => {
    const listedUs = nearest(
      Object.values(listed).flatMap((frames) => frames.map((frame) => frame.time)),
      keyUs,
    );
    const fileUs = nearest(presentUs, listedUs ?? keyUs);
    // A neighbour does not stand in for a key frame whose file is missing.
    return listedUs === undefined || Math.abs((fileUs ?? 0) - listedUs) < SAME_FRAME_US ? fileUs : listedUs;
  };
  return {
    imageUs: pick(images, record?.camera_frames) ?? keyUs,
    sweepUs: pick(timesOf(streams, "lidar"), record?.lidar_frames) ?? keyUs,
  };
}

function frameOf({ file, timeUs }: StreamFile): Frame {
  return { startUs: timeUs, endUs: timeUs, name: stemOf(file.path), stored: file };
}

function cameraOf({ id, files }: Stream, calibration?: Calibration, key?: KeyFrame, objects?: Objects): Camera {
  const frames = files.map((entry) =>
    entry.timeUs === key?.imageUs
      ? { ...frameOf(entry), matchUs: key.sweepUs, boxes: objects?.imageBoxes }
      : frameOf(entry),
  );
  return { kind: "camera", id, poseFrame: CAMERA, lens: calibration?.lens, shutter: "global", masks: [], frames };
}

function compensationChoice(folder: Folder, streams: Stream[]): Offer {
  const collection = folder.parent?.name.toLowerCase() ?? "";
  const isSingleFrame = COLLECTIONS.includes(collection)
    ? collection === "single_frames"
    : new Set(timesOf(streams, "camera")).size === 1;
  return {
    key: "compensated",
    label: "Sweeps are compensated",
    value: isSingleFrame ? "yes" : "no",
    options: ["yes", "no"],
    hint: "No info.json or index says whether the sweeps are motion-compensated. Those of single frames are, and those of sequences are not.",
  };
}

/** A sweep is an instant, the time in its name, and its points' times lie on both sides of it. */
function lidarOf({ id, files }: Stream, usual: boolean, canCompensate: boolean): PointSensor {
  const needsCompensation = canCompensate && files.some((file) => !(file.compensated ?? usual));
  const frames = files.map((entry) => {
    const { file, compensated = usual } = entry;
    const stored = payloadOf(POINTS, file.path, { kind: "lidar", file, timed: !(needsCompensation && compensated) });
    return { ...frameOf(entry), stored };
  });
  return { kind: "lidar", id, needsCompensation, frames };
}

function poseEdgesOf(calibration?: Calibration, motion?: EgoMotion): PoseEdge[] {
  if (!calibration) return [LIDAR, RADAR, EGO].map((frame) => staticEdge(frame, "world", identityPose()));
  const { camera, lidar, radar } = calibration.egoFrom;
  return [
    motion ? dynamicEdge(EGO, "world", motion.poses) : staticEdge(EGO, "world", identityPose()),
    staticEdge(CAMERA, EGO, camera),
    staticEdge(LIDAR, EGO, lidar),
    ...(radar ? [staticEdge(RADAR, EGO, radar)] : []),
  ];
}

/** One frame, sequence or drive. */
export async function describeRecord(folder: Folder, context: OpenContext): Promise<RecordingDraft> {
  const read = async <T>(
    name: string,
    parse: (file: FileRef, signal?: AbortSignal) => Promise<T>,
    loss?: string,
  ): Promise<T | undefined> => {
    const file = await folder.file(name);
    const where = SENSOR_FOLDER.test(folder.name) ? "lies in the folder above" : "is missing";
    if (!file && loss) context.problem(`${folder.path}: ${name} ${where}, so ${loss}.`);
    return file && attempt(context, () => parse(file, context.signal));
  };
  const record = await readRecord(folder, context);
  const streams = await readStreams(folder, record, context);
  const calibration = await read(
    "calibration.json",
    readCalibration,
    "each sensor is shown in its own frame, without overlays",
  );
  const motion = await read("ego_motion.json", readEgoMotion, "the vehicle stands still");
  const moves = Boolean(calibration && motion);
  const poseEdges = poseEdgesOf(calibration, motion);

  const key = keyFrameOf(streams, record);
  const worldFromLidar = key && new PoseGraph(poseEdges).pose("world", LIDAR, key.sweepUs);
  const objects = await read("annotations/object_detection.json", (file) => {
    if (!worldFromLidar)
      context.problem(
        `${file.path}: its boxes cannot be placed without ${key ? "a pose at the key frame" : "the key frame's time from info.json"}.`,
      );
    return readObjects(file, key && worldFromLidar && { timeUs: key.sweepUs, lidarId: LIDAR, worldFromLidar }, context);
  });

  const sweeps = streams.find(({ kind }) => kind === "lidar")?.files ?? [];
  const stated = sweeps.find((sweep) => sweep.compensated !== undefined)?.compensated;
  const compensated = stated ?? (sweeps.length > 0 && context.choose(compensationChoice(folder, streams)) === "yes");
  const facts: [string, string][] = [
    ["Licence", "Zenseact AB, CC BY-SA 4.0; public display needs the dataset's own notice"],
  ];
  if (objects) facts.push(["Boxes", "At the key frame only, in the sweep nearest to its image"]);
  if (moves) facts.push(["Poses", `Extrapolated by ${EXTRAPOLATION_US / 1000} ms at both ends`]);
  if (motion?.originLatLon) facts.push(["Origin (latitude, longitude)", motion.originLatLon.join(", ")]);
  const sensors: Sensor[] = [];
  for (const stream of streams) {
    if (stream.kind === "camera") sensors.push(cameraOf(stream, calibration, key, objects));
    else if (stream.kind === "lidar") sensors.push(lidarOf(stream, compensated, moves));
    else {
      context.progress("Indexing the radar's scans");
      const indexed = await Promise.all(
        stream.files.map(({ file, timeUs }) => attempt(context, () => indexRadar(file, timeUs, context.signal))),
      );
      const frames = indexed.flatMap((scans) => scans?.frames ?? []).sort((a, b) => a.startUs - b.startUs);
      if (frames.length === 0) continue;
      facts.push(["Radar times", `Unix ${indexed.find(Boolean)?.unit}, judged by their size`]);
      sensors.push({ kind: "radar", id: stream.id, hidden: !calibration && streams.length > 1, frames });
    }
  }
  return {
    sensors,
    poseEdges,
    rigFrame: EGO,
    independentFrames: !moves,
    cuboids: cuboidTable(objects?.cuboids),
    signals: motion?.signals,
    facts,
    metadata: await read("metadata.json", (file, signal) => readText(file, parseJson, signal)),
  };
}
