import type { Box } from "../../geometry/cuboid";
import { compose, identityPose, invert, type Pose } from "../../geometry/pose";
import { dynamicEdge, mountEdge, type PoseEdge, staticEdge, type TimedPose } from "../../geometry/poseGraph";
import type { Folder } from "../../io/folder";
import { cuboidTable } from "../../recording/cuboids";
import type { Sensor } from "../../recording/model";
import { mountPerFrame, readFrameCalibrations } from "../common/kitti/frameCalibrations";
import { filesOf } from "../common/kitti/frameLabels";
import { imageBoxesOf } from "../common/kitti/labels";
import { framesOf, numberedTimeUs, PERIOD_US, reportMissing } from "../common/kitti/streams";
import { numbersIn } from "../common/numberedFiles";
import { readEach } from "../common/readRows";
import { chooseRowLayout } from "../common/scanFiles";
import { payloadOf } from "../decoder";
import type { OpenContext, RecordingDraft } from "../format";
import { boxOf, GROUND_TRUTH, readLabels } from "./boxes";
import { parsePoses, splitDrives, WORLDS } from "./poses";
import { COLUMNS, SCAN, type ScanKind } from "./scans";
import { findSources } from "./sources";

/** Each shown frame's time. */
type Times = Map<number, number>;

/** Frames of idle time between two drives, so that nothing is interpolated from one to the next. */
const PAUSE = 20;

function chooseFrames(drives: number[][], context: OpenContext): Times {
  const names = drives.map((frames) => `${frames[0]}-${frames[frames.length - 1]}`);
  const hint = "The frames come from several drives, told apart by jumps in their numbers and in the odometry.";
  const offer = { key: "drive", label: "Drive", value: "all", options: ["all", ...names], hint, namesPart: true };
  const chosen = drives.length > 1 ? context.choose(offer) : "all";
  const times: Times = new Map();
  let next = 0;
  drives.forEach((frames, at) => {
    if (chosen !== "all" && chosen !== names[at]) return;
    for (const frame of frames) times.set(frame, numberedTimeUs(next + frame - frames[0]));
    next += frames[frames.length - 1] - frames[0] + PAUSE;
  });
  return times;
}

function samplesOf(times: Times, poseOf: (frame: number) => Pose | undefined): TimedPose[] {
  return [...times].flatMap(([frame, timeUs]) => {
    const pose = poseOf(frame);
    return pose ? { timeUs, pose } : [];
  });
}

const REACH = { maxGapUs: 3.5 * PERIOD_US };

/** Every frame states its own calibration. Where they all agree, the mount is fixed. */
function mountEdges(
  source: string,
  rig: string,
  times: Times,
  poseOf: (frame: number) => Pose | undefined,
): PoseEdge[] {
  const frames = [...times].map(([frame, timeUs]) => ({ timeUs, pose: poseOf(frame) }));
  return source !== rig && frames.some(({ pose }) => pose) ? [mountEdge(source, rig, frames)] : [];
}

/** `folders` are the same split in each of the trees. */
export async function openSplit(folders: Folder[], context: OpenContext): Promise<RecordingDraft> {
  const { trees, camera, poseFiles, calibrationFiles } = await findSources(folders, context);
  const numbers = numbersIn([...trees, camera].map(({ files }) => files));
  reportMissing([...trees, camera], numbers.length, context);
  const poses = await readEach(filesOf(poseFiles, new Set(numbers)), "poses", parsePoses, context);
  const drives = splitDrives(numbers, poses);
  const times = chooseFrames(drives, context);
  const calibrations = {
    lidar: await readFrameCalibrations(filesOf(calibrationFiles.lidar, times), context),
    radar: await readFrameCalibrations(filesOf(calibrationFiles.radar, times), context),
  };
  const cameraFrom = (kind: ScanKind, frame: number): Pose | undefined =>
    calibrations[kind].get(frame)?.referenceFromLidar;
  const [rig] = trees;
  if (calibrations[rig.kind].size === 0) {
    context.problem(`${rig.id} has no usable calib folder, so there are no overlays, poses or 3D boxes.`);
  } else if (poses.size === 0) context.problem("There is no usable pose folder, so the vehicle does not move.");

  const hint = "odom is smooth but starts anew in each drive. map and UTM place the drives, and can jump.";
  const moving = poses.size > 0 && calibrations[rig.kind].size > 0;
  const offer = { key: "poses", label: "World", value: WORLDS[0], options: WORLDS, hint, namesPart: true };
  const world = moving ? context.choose(offer) : offer.value;
  const worldFromRig = (frame: number): Pose | undefined => {
    const [worldFromCamera, cameraFromRig] = [poses.get(frame)?.[world], cameraFrom(rig.kind, frame)];
    return moving ? worldFromCamera && cameraFromRig && compose(worldFromCamera, cameraFromRig) : identityPose();
  };
  const poseEdges = [
    moving
      ? dynamicEdge(rig.id, "world", samplesOf(times, worldFromRig), REACH)
      : staticEdge(rig.id, "world", identityPose()),
  ];

  const timeOf = (frame: number): number | undefined => times.get(frame);
  const sensors: Sensor[] = [];
  for (const { id, kind, files } of trees.filter((tree) => tree.files.size > 0)) {
    const rigFromSensor = (frame: number): Pose | undefined => {
      if (kind === rig.kind) return identityPose();
      const [cameraFromRig, cameraFromSensor] = [cameraFrom(rig.kind, frame), cameraFrom(kind, frame)];
      return cameraFromRig && cameraFromSensor && compose(invert(cameraFromRig), cameraFromSensor);
    };
    poseEdges.push(...mountEdges(id, rig.id, times, rigFromSensor));
    const rows = await chooseRowLayout(
      [...files.values()],
      COLUMNS[kind],
      context,
      sensors.length > 0 ? id : undefined,
    );
    const frames = framesOf(files, timeOf, (_, file) => ({
      stored: payloadOf(SCAN, file.path, { file, kind, rows }),
    }));
    sensors.push({ kind, id, frames, hidden: sensors.some((sensor) => sensor.kind === kind) });
  }

  const splits = trees.map(({ split }) => split);
  const labels = await readLabels(splits, times, context);
  const cuboids = labels.flatMap(({ frame, solid, trackId, classId, source, score }) => {
    const [cameraFromRig, pose, timeUs] = [cameraFrom(rig.kind, frame), worldFromRig(frame), timeOf(frame)];
    if (!solid || !cameraFromRig || !pose || timeUs === undefined) return [];
    return { ...boxOf(solid, cameraFromRig, pose), trackId, classId, source, score, timeUs, labelledIn: rig.id };
  });
  if (cuboids.length > 0 && rig.kind !== "lidar") {
    context.problem(
      "The boxes' angles are about the lidar's axes. Without the lidar folder the radar's stand in, so they are slightly turned.",
    );
  }

  if (camera.files.size > 0) {
    const mounts = await mountPerFrame(
      camera,
      calibrations[rig.kind],
      ({ referenceFromLidar }) => referenceFromLidar && invert(referenceFromLidar),
      context,
    );
    poseEdges.push(...mountEdges(camera.id, rig.id, times, (frame) => mounts.get(frame)?.targetFromCamera));
    const boxes = imageBoxesOf(labels, GROUND_TRUTH);
    const frames = framesOf(camera.files, timeOf, (frame) => ({
      lens: mounts.get(frame)?.lens,
      boxes: boxes.get(frame),
    }));
    const lens = frames.find((frame) => frame.lens)?.lens;
    sensors.push({ kind: "camera", id: camera.id, lens, shutter: "global", masks: [], frames });
  }
  return {
    format: "view-of-delft",
    results: {
      kitti: {
        sensorId: rig.id,
        boxOf(solid, name): Box | undefined {
          const cameraFromRig = cameraFrom(rig.kind, Number(name));
          return cameraFromRig && boxOf(solid, cameraFromRig, identityPose());
        },
      },
    },
    sensors,
    poseEdges,
    rigFrame: rig.id,
    hasClock: false,
    independentFrames: drives.length > 1 && drives.length === numbers.length,
    cuboids: cuboidTable(cuboids),
    facts: [
      ["Times", "The set has none. Frames are numbered at 10 Hz, and a frame's sensors are simultaneous."],
      ["Scans", "Motion-compensated by the publisher, to the time of the image."],
    ],
  };
}
