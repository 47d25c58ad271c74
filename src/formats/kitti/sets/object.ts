import { identityPose, invert, type Pose } from "../../../geometry/pose";
import { mountEdge, type PoseEdge, staticEdge } from "../../../geometry/poseGraph";
import { cuboidTable } from "../../../recording/cuboids";
import type { Sensor } from "../../../recording/model";
import type { Calibration } from "../../common/kitti/calibration";
import type { MergedFolder } from "../../common/kitti/downloads";
import { mountPerFrame, readFrameCalibrations } from "../../common/kitti/frameCalibrations";
import { filesOf, readFrameLabels } from "../../common/kitti/frameLabels";
import { boxOf, imageBoxesOf } from "../../common/kitti/labels";
import { labelFolders } from "../../common/kitti/results";
import { cameraStreams, framesOf, numberedTimeUs, reportMissing } from "../../common/kitti/streams";
import { numbersIn } from "../../common/numberedFiles";
import type { OpenContext, RecordingDraft } from "../../format";
import { referenceFromLidarOf } from "../drive/assemble";
import { scanPayload } from "../scans";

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
    if (!solid || !pose) return [];
    return { ...boxOf(solid, pose), trackId, classId, source, score, timeUs: timeOf(frame), labelledIn: lidar.id };
  });

  const poseEdges: PoseEdge[] = [staticEdge(lidar.id, "world", identityPose())];
  const sensors: Sensor[] = [];
  if (lidar.files.size > 0) {
    const frames = framesOf(lidar.files, timeOf, (_, file) => ({ stored: scanPayload(file) }));
    sensors.push({ kind: "lidar", id: lidar.id, frames });
  }
  for (const stream of cameras) {
    const mounts = await mountPerFrame(stream, calibrations, worldFromReference, context);
    const frames = framesOf(stream.files, timeOf, (frame) => ({
      lens: mounts.get(frame)?.lens,
      boxes: stream.id === "image_2" ? imageBoxes.get(frame) : undefined,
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
    cuboids: cuboidTable(cuboids),
    facts: [
      ["World", "The frames are unrelated scenes. Each is shown in its own lidar's frame, with its own calibration."],
    ],
  };
}
