import type { Box } from "../../../geometry/cuboid";
import { compose, identityPose, invert, type Pose } from "../../../geometry/pose";
import { mountEdge, type PoseEdge, staticEdge } from "../../../geometry/poseGraph";
import { stemOf } from "../../../io/file";
import { cuboidTable } from "../../../recording/cuboids";
import type { Sensor } from "../../../recording/model";
import { type Calibration, calibrationFacts } from "../../common/kitti/calibration";
import type { MergedFolder } from "../../common/kitti/downloads";
import { mountPerFrame, readFrameCalibrations } from "../../common/kitti/frameCalibrations";
import { filesOf, readFrameLabels } from "../../common/kitti/frameLabels";
import { type FrameLabel, imageBoxesOf, type Solid } from "../../common/kitti/labels";
import { labelFolders } from "../../common/kitti/results";
import { cameraStreams, framesOf, numberedTimeUs, reportMissing } from "../../common/kitti/streams";
import { frameNumberOf, numbersIn } from "../../common/numberedFiles";
import { SCAN_EXTENSIONS } from "../../common/scanFiles";
import type { OpenContext, RecordingDraft } from "../../format";
import { referenceFromLidarOf } from "../drive/assemble";
import { scanPayloads } from "../scans";
import { chooseBoxAxes } from "./boxAxes";

const GROUND_TRUTH = "label_2";

/** Frames that are named by a token or a date come after those that are numbered. */
async function withNamedFrames(split: MergedFolder): Promise<MergedFolder> {
  const names = await split.frameNames();
  const last = names.reduce((most, name) => Math.max(most, frameNumberOf(name) ?? -1), -1);
  return split.numbering(
    names.filter((name) => frameNumberOf(name) === undefined),
    last + 1,
  );
}

function cameraOfLabels({ source }: FrameLabel): number {
  return Number(/^label_(\d)\b/.exec(source)?.[1]);
}

/** Whether the boxes in `label_N` are in the frame that `Tr_velo_to_cam_N` leads to, and not in the first camera's. */
function areInOwnCameras(labels: FrameLabel[], calibrations: Calibration[], context: OpenContext): boolean {
  const first = calibrations.find(({ referenceFromOwn }) => referenceFromOwn)?.referenceFromOwn?.findIndex(Boolean);
  if (first === undefined || !labels.some((label) => cameraOfLabels(label) > first)) return false;
  const hint =
    "Each camera has a transform of its own. The boxes of every label_N are taken to be in the first camera's frame, as KITTI has them; some converters use camera N's.";
  const options = ["first-camera", "own-camera"];
  return (
    context.choose({ key: "label-frame", label: "Labels' frame", value: options[0], options, hint }) !== options[0]
  );
}

/** A split of unrelated frames, each in its own lidar's coordinates. */
export async function openObject(folder: MergedFolder, context: OpenContext): Promise<RecordingDraft> {
  const split = await withNamedFrames(folder);
  const lidar = { id: "velodyne", files: await split.numbered("velodyne", SCAN_EXTENSIONS) };
  const cameras = await cameraStreams(split, "image_");
  const shown = new Map(numbersIn([lidar, ...cameras].map(({ files }) => files)).map((frame, place) => [frame, place]));
  const timeOf = (frame: number): number => numberedTimeUs(shown.get(frame) ?? 0);
  const calibrationFiles = await split.numbered("calib", ["txt"]);
  reportMissing([lidar, ...cameras], new Set([...shown.keys(), ...calibrationFiles.keys()]).size, context);
  const calibrations = await readFrameCalibrations(filesOf(calibrationFiles, shown), context);
  const worldFromReference = (calibration: Calibration | undefined): Pose | undefined => {
    const referenceFromLidar = calibration && referenceFromLidarOf({ calibration, lidar });
    return referenceFromLidar && invert(referenceFromLidar);
  };
  const distinct = [...new Set(calibrations.values())];
  const untied = [...calibrations].filter(([, calibration]) => !worldFromReference(calibration));
  if (untied.length > 0) {
    context.problem(
      `${calibrationFiles.get(untied[0][0])?.path}: it has no usable Tr_velo_to_cam, so ${untied.length} of ${shown.size} frames show without overlays and 3D boxes.`,
    );
  }
  const unplaced = shown.size - calibrations.size;
  if (unplaced > 0) {
    context.problem(
      `${unplaced} of ${shown.size} frames have no usable file in calib/ (the download data_object_calib), so they show without overlays and 3D boxes.`,
    );
  }

  const folders = await labelFolders(split, GROUND_TRUTH, 0, context);
  const labels = await readFrameLabels(folders, shown, context);
  const axes = chooseBoxAxes(labels, distinct[0]?.referenceFromLidar, context);
  const inOwnCameras = areInOwnCameras(labels, distinct, context);
  const cuboids = labels.flatMap((label) => {
    const { frame, solid, trackId, classId, source, score } = label;
    const calibration = calibrations.get(frame);
    const pose = worldFromReference(calibration);
    if (!solid || !pose) return [];
    const own = inOwnCameras && calibration?.referenceFromOwn?.[cameraOfLabels(label)];
    const box = axes.boxOf(solid, own ? compose(pose, own) : pose);
    return { ...box, trackId, classId, source, score, timeUs: timeOf(frame), labelledIn: lidar.id };
  });

  const numbers = new Map(
    [lidar, ...cameras].flatMap(({ files }) => [...files].map(([frame, { path }]) => [stemOf(path), frame])),
  );
  const resultBox = (solid: Solid, name: string): Box | undefined => {
    const pose = worldFromReference(calibrations.get(numbers.get(name) ?? -1));
    return pose && axes.boxOf(solid, pose);
  };

  const poseEdges: PoseEdge[] = [staticEdge(lidar.id, "world", identityPose())];
  const sensors: Sensor[] = [];
  if (lidar.files.size > 0) {
    const payloadOf = await scanPayloads(lidar.files, context);
    const frames = framesOf(lidar.files, timeOf, (_, file) => ({ stored: payloadOf(file) }));
    sensors.push({ kind: "lidar", id: lidar.id, frames });
  }
  for (const stream of cameras) {
    const mounts = await mountPerFrame(stream, calibrations, worldFromReference, context);
    const imageBoxes = imageBoxesOf(labels, stream.id.replace("image", "label"));
    const frames = framesOf(stream.files, timeOf, (frame) => ({
      lens: mounts.get(frame)?.lens,
      boxes: imageBoxes.get(frame),
    }));
    const mountAt = (frame: number): Pose | undefined => mounts.get(frame)?.targetFromCamera;
    poseEdges.push(
      mountEdge(
        stream.id,
        lidar.id,
        [...stream.files.keys()].map((frame) => ({ timeUs: timeOf(frame), pose: mountAt(frame) })),
      ),
    );
    const lens = frames.find((frame) => frame.lens)?.lens;
    sensors.push({ kind: "camera", id: stream.id, lens, shutter: "global", masks: [], frames });
  }
  return {
    format: "kitti-object",
    sensors,
    hasClock: false,
    independentFrames: true,
    poseEdges,
    rigFrame: lidar.id,
    worldUp: axes.up,
    cuboids: cuboidTable(cuboids),
    labelled: folders.map(({ name, files }) => ({
      source: name,
      timesUs: [...filesOf(files, shown).keys()].map(timeOf),
    })),
    results: { kitti: { sensorId: lidar.id, boxOf: resultBox } },
    facts: [
      ["World", "The frames are unrelated scenes. Each is shown in its own lidar's frame, with its own calibration."],
      ...calibrationFacts(distinct),
    ],
  };
}
