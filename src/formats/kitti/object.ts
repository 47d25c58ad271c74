import { identityPose, invert, type Pose } from "../../geometry/pose";
import { staticEdge } from "../../geometry/poseGraph";
import { cuboidTable } from "../../recording/cuboids";
import type { Sensor } from "../../recording/model";
import { numbersIn } from "../common/numberedFiles";
import type { OpenContext, RecordingDraft } from "../format";
import type { Calibration } from "./calibration";
import type { MergedFolder } from "./downloads";
import { referenceFromLidarOf } from "./drive";
import { mountPerFrame, readFrameCalibrations } from "./frameCalibrations";
import { filesOf, readFrameLabels } from "./frameLabels";
import { boxOf, imageBoxesOf } from "./labels";
import { labelFolders } from "./results";
import { scanSpec } from "./scans";
import { cameraStreams, framesOf, numberedTimeUs, reportMissing } from "./streams";

const GROUND_TRUTH = "label_2";

/** A split of unrelated frames, each in its own lidar's coordinates. */
export async function openObject(split: MergedFolder, context: OpenContext): Promise<RecordingDraft> {
  const lidar = { id: "velodyne", files: await split.numbered("velodyne", ["bin"]) };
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
  const unplaced = [...shown.keys()].filter((frame) => !worldFromReference(calibrations.get(frame))).length;
  if (unplaced > 0) {
    context.problem(
      `${unplaced} of ${shown.size} frames have no usable file in calib/ (the download data_object_calib), so they show without overlays and 3D boxes.`,
    );
  }

  const labels = await readFrameLabels(await labelFolders(split, GROUND_TRUTH, 0, context), shown, context);
  const imageBoxes = imageBoxesOf(labels, GROUND_TRUTH);
  const cuboids = labels.flatMap(({ frame, solid, trackId, classId, source, score }) => {
    const pose = worldFromReference(calibrations.get(frame));
    return solid && pose ? { ...boxOf(solid, pose), trackId, classId, source, score, timeUs: timeOf(frame) } : [];
  });

  const sensors: Sensor[] = [];
  if (lidar.files.size > 0) {
    const frames = framesOf(lidar.files, timeOf, (_, file) => ({ stored: scanSpec(file) }));
    sensors.push({ kind: "lidar", id: lidar.id, frames });
  }
  for (const stream of cameras) {
    const mounts = await mountPerFrame(stream, calibrations, worldFromReference, context);
    const frames = framesOf(stream.files, timeOf, (frame) => ({
      lens: mounts.get(frame)?.lens,
      worldFromSensor: mounts.get(frame)?.targetFromCamera ?? null,
      boxes: stream.id === "image_2" ? imageBoxes.get(frame) : undefined,
    }));
    const lens = frames.find((frame) => frame.lens)?.lens;
    sensors.push({ kind: "camera", id: stream.id, lens, shutter: "global", masks: [], frames });
  }
  return {
    format: "kitti-object",
    sensors,
    hasClock: false,
    independentFrames: true,
    poseEdges: [staticEdge(lidar.id, "world", identityPose())],
    rigFrame: lidar.id,
    cuboids: cuboidTable(cuboids),
    facts: [
      ["World", "The frames are unrelated scenes. Each is shown in its own lidar's frame, with its own calibration."],
    ],
  };
}
