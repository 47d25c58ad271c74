import type { LensSpec } from "../../geometry/lenses";
import { compose, identityPose, type Pose } from "../../geometry/pose";
import { dynamicEdge, mountEdge, type PoseEdge, staticEdge } from "../../geometry/poseGraph";
import { InputError } from "../../io/errors";
import { stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { Frame, Sensor } from "../../recording/model";
import { BODY_FROM_OPTICAL } from "../common/cameraAxes";
import { sharedImageSize } from "../common/imageSize";
import type { OpenContext, RecordingDraft, SequenceEntry } from "../format";
import { findSceneFiles, type SensorFiles, VEHICLE, WORLD } from "./layout";
import { lensReader } from "./lens";
import { checkRecordCount, clockOf, entryAt, type Series } from "./pairing";
import {
  guessCameraAxes,
  guessCoordinates,
  MATRIX_ORDER,
  moves,
  type Placement,
  placementOf,
  transposed,
} from "./poses";
import { readRecords, type SamaRecord } from "./records";
import { pairWithVideos, type SensorSource, VIDEO, withVideos } from "./video";

interface SamaSensor extends SensorSource {
  kind: "lidar" | "camera";
  mounts: Series<Placement & { lens?: LensSpec }>;
}

const UNMOVED: Placement = { pose: identityPose(), eitherOrder: false };
const NO_POSE: Pose = identityPose().fill(Number.NaN);

async function readLidar(files: SensorFiles, alone: boolean, context: OpenContext): Promise<SamaSensor> {
  const mounts = await readRecords(files.records, placementOf, context);
  if (mounts.length === 0 && !alone) {
    context.problem(
      `${files.folder}_transform.json is missing, so these clouds are taken to be in the vehicle's frame.`,
    );
  }
  return { ...files, kind: "lidar", mounts: mounts.length > 0 ? mounts : [UNMOVED] };
}

async function readCamera(files: SensorSource, context: OpenContext): Promise<SamaSensor> {
  if (files.records.length === 0) {
    context.problem(
      `${files.folder}_calibration/calibration.json (or .csv) is missing, so ${files.id} has no overlays.`,
    );
  }
  const size = files.videoFile?.video ?? (await sharedImageSize(files.frames, context));
  const readLens = size && lensReader({ width: size.width, height: size.height });
  const interpret = (record: SamaRecord): SamaSensor["mounts"][number] => ({
    ...placementOf(record),
    lens: readLens?.(record),
  });
  return { ...files, kind: "camera", mounts: await readRecords(files.records, interpret, context) };
}

function edgeOf(source: string, target: string, poses: Series<Pose>, timesUs: number[]): PoseEdge {
  if (poses.length <= 1) return staticEdge(source, target, poses[0] ?? NO_POSE);
  const samples = timesUs.map((timeUs, step) => ({ timeUs, pose: poses[step] ?? NO_POSE }));
  return target === WORLD ? dynamicEdge(source, target, samples) : mountEdge(source, target, samples);
}

function describeSensor(
  { kind, id, frames: files, videoFile, mounts }: SamaSensor,
  steps: number[],
  timesUs: number[],
): Sensor {
  const frames = steps.map((step, at): Frame => {
    const content = videoFile
      ? { stored: videoFile.frames[at].stored }
      : { name: stemOf(files[at].path), stored: files[at] };
    return { startUs: timesUs[step], endUs: timesUs[step], ...content };
  });
  if (kind === "lidar") return { kind, id, frames };
  const lens = mounts.find((mount) => mount?.lens)?.lens;
  const withLenses = frames.map((frame, at) => {
    const own = entryAt(mounts, steps[at])?.lens;
    return own === lens ? frame : { ...frame, lens: own };
  });
  return { kind, id, lens, video: videoFile?.video, shutter: "global", masks: [], frames: withLenses };
}

async function openScene(root: Folder, context: OpenContext): Promise<RecordingDraft> {
  const files = await findSceneFiles(root);
  const lidars = await Promise.all(files.lidars.map((lidar) => readLidar(lidar, files.lidars.length === 1, context)));
  const cameras = await Promise.all(
    (await withVideos(files.cameras, context)).map((camera) => readCamera(camera, context)),
  );
  const sensors = [...lidars, ...cameras];
  if (sensors.length === 0) throw new InputError(root.path, "it has Sama's records, but no point clouds and no images");
  const path = await readRecords(files.poses, placementOf, context);
  const { count, steps } = pairWithVideos(sensors, context);
  checkRecordCount(files.poses, path.length, count, context);
  for (const { records, mounts } of sensors) checkRecordCount(records, mounts.length, count, context);
  const everySeries = [path, ...sensors.map(({ mounts }) => mounts)];
  const { timesUs, hasClock } = clockOf(everySeries, count);

  const byColumns =
    everySeries.flat().some((placement) => placement?.eitherOrder) && context.choose(MATRIX_ORDER) === "columns";
  const posesOf = (series: Series<Placement>): Series<Pose> =>
    series.map((entry) => (entry?.eitherOrder && byColumns ? transposed(entry.pose) : entry?.pose));
  const firstCameraPoses = cameras.flatMap(({ mounts }) => posesOf(mounts).find(Boolean) ?? []);
  const xForward = firstCameraPoses.length > 0 && context.choose(guessCameraAxes(firstCameraPoses)) === "x-forward";
  const hasPath = path.some(Boolean);
  const inWorld = hasPath
    ? context.choose(guessCoordinates(path.find(Boolean)?.pose, firstCameraPoses)) === "world"
    : sensors.some(({ mounts }) => moves(posesOf(mounts)));

  const poseEdges = sensors.map(({ id, kind, mounts }) => {
    const turned = (pose?: Pose): Pose | undefined =>
      pose && kind === "camera" && xForward ? compose(pose, BODY_FROM_OPTICAL) : pose;
    return edgeOf(id, inWorld ? WORLD : VEHICLE, posesOf(mounts).map(turned), timesUs);
  });
  const hasRig = hasPath || !inWorld;
  if (hasRig) poseEdges.push(edgeOf(VEHICLE, WORLD, hasPath ? posesOf(path) : [identityPose()], timesUs));

  const facts: [string, string][] = [
    ["Pairing", "By position in each folder; a frame's sensors count as simultaneous"],
  ];
  if (!hasPath) {
    const reading = inWorld
      ? "the sensors move, so they are in the world"
      : "each frame is shown in the vehicle's frame";
    facts.push(["Poses", `There are none in vehicle_poses or location_poses; ${reading}`]);
  }
  if (!hasClock)
    facts.push(["Times", "No series of records has a rising timestamp for every frame, so frames are only numbered"]);
  if (cameras.some(({ mounts }) => mounts[0]?.lens?.model === "deformed-cylinder")) {
    facts.push(["Deformed cylinder", "Beyond the cut angles the projection is approximate: Sama publishes no formula"]);
  }
  return {
    sensors: sensors.map((sensor, at) => describeSensor(sensor, steps[at], timesUs)),
    poseEdges,
    rigFrame: hasRig ? VEHICLE : undefined,
    hasClock,
    independentFrames: !hasPath && !inWorld,
    facts,
  };
}

export const decoders = [VIDEO];

export async function listSequences(folders: Folder[]): Promise<SequenceEntry[]> {
  return folders.map((folder) => ({
    id: folder.name || "scene",
    folders: [folder],
    open: (context) => openScene(folder, context),
  }));
}
