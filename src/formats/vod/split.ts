import { compose, identityPose, invert, type Pose } from "../../geometry/pose";
import { dynamicEdge, type PoseEdge, staticEdge, type TimedPose } from "../../geometry/poseGraph";
import type { Folder } from "../../io/folder";
import { cuboidTable } from "../../recording/cuboids";
import type { Choice, Sensor } from "../../recording/model";
import { numbersIn } from "../common/numberedFiles";
import { pickOption } from "../common/pickOption";
import { readEach } from "../common/readRows";
import type { OpenContext, OpenOptions, RecordingDraft } from "../format";
import { mountPerFrame, readFrameCalibrations } from "../kitti/frameCalibrations";
import { filesOf } from "../kitti/frameLabels";
import { imageBoxesOf } from "../kitti/labels";
import { framesOf, numberedTimeUs, PERIOD_US, reportMissing } from "../kitti/streams";
import { boxOf, GROUND_TRUTH, readLabels } from "./boxes";
import { parsePoses, splitDrives, WORLDS } from "./poses";
import type { ScanKind, ScanSpec } from "./scans";
import { findSources } from "./sources";

/** Each shown frame's time. */
type Times = Map<number, number>;

/** Frames of idle time between two drives, so that nothing is interpolated from one to the next. */
const PAUSE = 20;

function chooseFrames(
  drives: number[][],
  options: OpenOptions,
  context: OpenContext,
): { times: Times; choices: Choice[] } {
  const names = drives.map((frames) => `${frames[0]}-${frames[frames.length - 1]}`);
  const hint = "The frames come from several drives, told apart by jumps in their numbers and in the odometry.";
  const choice = pickOption(
    { key: "drive", label: "Drive", value: "all", options: ["all", ...names], hint },
    options,
    context,
  );
  const times: Times = new Map();
  let next = 0;
  drives.forEach((frames, at) => {
    if (choice.value !== "all" && choice.value !== names[at]) return;
    for (const frame of frames) times.set(frame, numberedTimeUs(next + frame - frames[0]));
    next += frames[frames.length - 1] - frames[0] + PAUSE;
  });
  return { times, choices: drives.length > 1 ? [choice] : [] };
}

function samplesOf(times: Times, poseOf: (frame: number) => Pose | undefined): TimedPose[] {
  return [...times].flatMap(([frame, timeUs]) => {
    const pose = poseOf(frame);
    return pose ? { timeUs, pose } : [];
  });
}

const REACH = { maxGapUs: 3.5 * PERIOD_US };

/** Every frame states its own calibration. Where they all agree, the mount is fixed. */
function mountEdges(source: string, rig: string, samples: TimedPose[]): PoseEdge[] {
  if (samples.length === 0 || source === rig) return [];
  const fixed = samples.every(({ pose }) => pose.every((value, at) => value === samples[0].pose[at]));
  return [fixed ? staticEdge(source, rig, samples[0].pose) : dynamicEdge(source, rig, samples, { maxGapUs: 0 })];
}

/** `folders` are the same split in each of the trees. */
export async function openSplit(
  folders: Folder[],
  options: OpenOptions,
  context: OpenContext,
): Promise<RecordingDraft> {
  const { trees, camera, poseFiles, calibrationFiles, choices } = await findSources(folders, options, context);
  const numbers = numbersIn([...trees, camera].map(({ files }) => files));
  reportMissing([...trees, camera], numbers.length, context);
  const poses = await readEach(filesOf(poseFiles, new Set(numbers)), "poses", parsePoses, context);
  const drives = splitDrives(numbers, poses);
  const { times, choices: driveChoices } = chooseFrames(drives, options, context);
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
  const world = pickOption({ key: "poses", label: "World", value: WORLDS[0], options: WORLDS, hint }, options, context);
  const moving = poses.size > 0 && calibrations[rig.kind].size > 0;
  const worldFromRig = (frame: number): Pose | undefined => {
    const [worldFromCamera, cameraFromRig] = [poses.get(frame)?.[world.value], cameraFrom(rig.kind, frame)];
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
    poseEdges.push(...mountEdges(id, rig.id, samplesOf(times, rigFromSensor)));
    const frames = framesOf(files, timeOf, (_, file) => ({
      stored: { spec: { path: file.path, file, kind } satisfies ScanSpec },
    }));
    sensors.push({ kind, id, frames, hidden: sensors.some((sensor) => sensor.kind === kind) });
  }

  const splits = trees.map(({ split }) => split);
  const { labels, choices: labelChoices } = await readLabels(splits, times, options, context);
  const cuboids = labels.flatMap(({ frame, solid, trackId, classId, source, score }) => {
    const [cameraFromRig, pose, timeUs] = [cameraFrom(rig.kind, frame), worldFromRig(frame), timeOf(frame)];
    if (!solid || !cameraFromRig || !pose || timeUs === undefined) return [];
    return { ...boxOf(solid, cameraFromRig, pose), trackId, classId, source, score, timeUs };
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
    poseEdges.push(
      ...mountEdges(
        camera.id,
        rig.id,
        samplesOf(times, (frame) => mounts.get(frame)?.targetFromCamera),
      ),
    );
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
    sensors,
    poseEdges,
    rigFrame: rig.id,
    hasClock: false,
    independentFrames: drives.length > 1 && drives.length === numbers.length,
    cuboids: cuboidTable(cuboids),
    choices: [...choices, ...(moving ? [world] : []), ...driveChoices, ...labelChoices],
    facts: [
      ["Times", "The set has none. Frames are numbered at 10 Hz, and a frame's sensors are simultaneous."],
      ["Scans", "Motion-compensated by the publisher, to the time of the image."],
    ],
  };
}
