import { numbersOf, type Row } from "../../../codecs/text/table";
import { readText } from "../../../codecs/text/text";
import { identityPose } from "../../../geometry/pose";
import { mapLimited } from "../../../io/concurrency";
import { naming } from "../../../io/errors";
import { baseName, type FileRef, stemOf } from "../../../io/file";
import type { Frame } from "../../../recording/model";
import { camerasOf, matchUs, nearestFrame } from "../../../recording/sensors";
import { boxOf, parseLabel } from "../../common/kitti/labels";
import { dataRows } from "../../common/readRows";
import { checkedDetection, type DetectedFrame, type Detection, NoFrameError, type ReadDetections } from "./detection";
import { framesNamed, type NamedFrames } from "./frameNames";
import { columnsOf, detectionOfRow, parseSustech } from "./lidarBoxes";
import type { Target } from "./target";

/** What one file, or one frame of a tracker's file, holds. */
interface Entry<Content> {
  name: string;
  path: string;
  frame: Frame<unknown>;
  content: Content;
}

interface Entries<Content> extends NamedFrames {
  entries: Entry<Content>[];
  elsewhere?: string;
}

/** Only the files that have a frame are read. */
async function readEntries<Content>(
  files: FileRef[],
  parse: (text: string) => Content,
  target: Target,
  sensorId?: string,
): Promise<Entries<Content>> {
  const { context } = target;
  const named = framesNamed(
    files.map(({ path }) => stemOf(path)),
    target,
    sensorId,
  );
  const byFrame = new Map<number, FileRef>();
  for (const file of files) {
    const index = named.find(stemOf(file.path));
    const other = index === undefined ? undefined : byFrame.get(index);
    if (other) throw new Error(`${baseName(other.path)} and ${baseName(file.path)} are both for frame ${index}`);
    if (index !== undefined) byFrame.set(index, file);
  }
  const entries = await mapLimited([...byFrame], 32, async ([index, file], at) => {
    if (at % 100 === 0) context.progress("Reading the detections", at / byFrame.size);
    const content = await readText(file, parse, context.signal);
    return { name: stemOf(file.path), path: file.path, frame: named.sensor.frames[index], content };
  });
  const others = files.length - entries.length;
  return { ...named, entries, elsewhere: others > 0 ? `${others} files` : undefined };
}

function timed({ name, frame }: Entry<unknown>, detections: Detection[], poseTimeUs = frame.endUs): DetectedFrame {
  return { name, timeUs: Math.round(matchUs(frame)), poseTimeUs, detections };
}

/** A sweep's points are in the sensor's frame at its end, unless each is in the frame of its own time. */
function poseTimeOf({ sensor }: NamedFrames, { choose }: Target): (frame: Frame<unknown>) => number {
  const moves =
    sensor.kind !== "camera" && sensor.needsCompensation && sensor.frames[0].endUs > sensor.frames[0].startUs;
  const options = ["start", "middle", "end"];
  const chosen = choose({
    key: "detections-pose",
    label: "Boxes are at the sweep's",
    value: "end",
    options: moves ? options : ["end"],
    hint: "The lidar moves during a sweep. Choose the moment to which the detector's points were compensated.",
  });
  return ({ startUs, endUs }) => Math.round(startUs + ((endUs - startUs) * options.indexOf(chosen)) / 2);
}

export async function readSustech(files: FileRef[], target: Target): Promise<ReadDetections> {
  const read = await readEntries(files, parseSustech, target);
  const poseTime = poseTimeOf(read, target);
  const frames = read.entries.map((entry) => timed(entry, entry.content, poseTime(entry.frame)));
  return { dialect: "SUSTechPOINTS", sets: [{ frame: read.sensor.id, frames }], elsewhere: read.elsewhere };
}

export async function readLidarRows(files: FileRef[], target: Target): Promise<ReadDetections> {
  const read = await readEntries(files, dataRows, target);
  const columns = columnsOf(read.entries.flatMap(({ content }) => content));
  const origin = target.choose({
    key: "detections-z",
    label: "z is the box's",
    value: "centre",
    options: ["centre", "bottom"],
    hint: "OpenPCDet states a box's centre, and MMDetection3D the middle of its bottom face.",
  });
  const poseTime = poseTimeOf(read, target);
  const frames = await mapLimited(read.entries, 1, (entry) =>
    naming(entry.path, () => {
      const detections = entry.content.map((row) => detectionOfRow(row, columns, origin === "bottom"));
      return timed(entry, detections, poseTime(entry.frame));
    }),
  );
  return { dialect: "rows in the lidar's frame", sets: [{ frame: read.sensor.id, frames }], elsewhere: read.elsewhere };
}

/** Outside KITTI's own layouts there is no rectified camera 0, so one of the recording's cameras stands for it. */
async function placeKitti(read: Entries<Row[]>, from: number, target: Target): Promise<ReadDetections> {
  const { kitti } = target.conventions;
  const cameras = camerasOf(target.recording).filter(({ frames }) => frames.length > 0);
  if (!kitti && cameras.length === 0)
    throw new Error("KITTI's rows are in a camera's frame, and this recording has no camera");
  const id =
    kitti?.sensorId ??
    target.choose({
      key: "detections-camera",
      label: "Boxes are in the frame of",
      value: cameras[0].id,
      options: cameras.map((camera) => camera.id),
      hint: "KITTI's rows are in a camera's frame, and do not say in which. The first camera is a guess.",
    });
  const camera = kitti ? undefined : cameras.find((one) => one.id === id);
  let flat = 0;
  const detectionsOf = ({ content, frame, name }: Entry<Row[]>): Detection[] =>
    content.flatMap((row) => {
      const { solid, classId = "", score } = parseLabel(row, from) ?? {};
      if (!solid) {
        if (classId !== "") flat++;
        return [];
      }
      const box = kitti ? kitti.boxOf(solid, frame.name ?? name) : boxOf(solid, identityPose());
      if (!box) throw new Error("its frame has no calibration between the lidar and the camera");
      const trackId = from > 0 && Number(row.cells[1]) >= 0 ? String(Number(row.cells[1])) : undefined;
      const detection = { classId, trackId, frameFromBox: box.worldFromBox, size: box.size, score };
      return checkedDetection(detection, `line ${row.line}`);
    });
  const frames = await mapLimited(read.entries, 1, (entry) => {
    const exposure = camera?.frames[nearestFrame(camera, matchUs(entry.frame))];
    return naming(entry.path, () => timed(entry, detectionsOf(entry), exposure?.endUs));
  });
  if (flat > 0 && frames.every(({ detections }) => detections.length === 0))
    throw new Error("its rows have rectangles only, and no 3D boxes");
  if (flat > 0)
    target.context.problem(`${read.entries[0].path}: ${flat} of the detections have no 3D box, and are left out.`);
  const dialect = from > 0 ? "KITTI tracking results" : "KITTI results";
  return { dialect, sets: [{ frame: id, frames }], elsewhere: read.elsewhere };
}

export async function readKittiResults(files: FileRef[], target: Target): Promise<ReadDetections> {
  return placeKitti(await readEntries(files, dataRows, target, target.conventions.kitti?.sensorId), 0, target);
}

/** A tracker writes one file for each sequence, named by its number. */
function fileOfSequence(files: FileRef[], { recording }: Target): FileRef {
  const number = recording.format === "kitti-tracking" ? /(\d+)$/.exec(recording.id)?.[1] : undefined;
  const numbers = files.map(({ path }) => (/^\d+$/.test(stemOf(path)) ? Number(stemOf(path)) : undefined));
  const own = number === undefined ? -1 : numbers.indexOf(Number(number));
  if (own >= 0) return files[own];
  if (files.length === 1 && (number === undefined || numbers[0] === undefined)) return files[0];
  throw new NoFrameError(
    `its files are named by sequence, like ${baseName(files[0].path)}, and none is for ${recording.id}`,
  );
}

export async function readKittiTracks(files: FileRef[], target: Target): Promise<ReadDetections> {
  const file = fileOfSequence(files, target);
  const byName = new Map<string, Row[]>();
  const group = (text: string): void => {
    for (const row of dataRows(text)) {
      const name = String(numbersOf(row, 0, 1)[0]);
      byName.get(name)?.push(row) ?? byName.set(name, [row]);
    }
  };
  await readText(file, group, target.context.signal);
  const named = framesNamed(byName.size > 0 ? [...byName.keys()] : ["0"], target, target.conventions.kitti?.sensorId);
  const entries = [...byName].flatMap(([name, content]) => {
    const index = named.find(name);
    return index === undefined ? [] : { name, path: file.path, frame: named.sensor.frames[index], content };
  });
  const others = byName.size - entries.length;
  return placeKitti({ ...named, entries, elsewhere: others > 0 ? `${others} frames` : undefined }, 2, target);
}
