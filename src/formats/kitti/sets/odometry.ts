import { numbersOf, type Row, toNumber } from "../../../codecs/text/table";
import { readText } from "../../../codecs/text/text";
import { compose, identityPose, invert, isFinitePose, type Pose, poseFromRows } from "../../../geometry/pose";
import type { FileRef } from "../../../io/file";
import type { Folder } from "../../../io/folder";
import { type Calibration, calibrationFacts, keepsLidarAxes, parseCalibration } from "../../common/kitti/calibration";
import { MergedFolder } from "../../common/kitti/downloads";
import { cameraStreams, numberedTimeUs, reportMissing } from "../../common/kitti/streams";
import { frameNumberOf, numbersIn } from "../../common/numberedFiles";
import { readRows } from "../../common/readRows";
import { SCAN_EXTENSIONS } from "../../common/scanFiles";
import { UP_AXES } from "../../common/upAxes";
import { attempt, type OpenContext, type RecordingDraft } from "../../format";
import { assembleDrive, referenceFromLidarOf } from "../drive/assemble";
import type { PointLabels } from "../scans";

function parsePose(row: Row): Pose {
  const { length } = row.cells;
  if (length !== 12 && length !== 16) throw new Error(`line ${row.line} has ${length} values, not the 12 of a pose`);
  const pose = poseFromRows(numbersOf(row));
  if (!isFinitePose(pose)) throw new Error(`line ${row.line} is not a valid pose`);
  return pose;
}

/** The image archives bring a calib.txt of their own, which lacks the lidar. */
async function readCalibration(folder: MergedFolder, context: OpenContext): Promise<Partial<Calibration>> {
  const files = await folder.files("calib.txt");
  if (files.length === 0) context.problem("The sequence has no calib.txt; it is in the download data_odometry_calib.");
  const found = await Promise.all(
    files.map((file) => attempt(context, () => readText(file, parseCalibration, context.signal))),
  );
  return found.find((calibration) => calibration?.referenceFromLidar) ?? found.find(Boolean) ?? {};
}

/** SemanticKITTI's poses lie in the sequence, and the benchmark's two folders above it. */
async function choosePoses(sequence: Folder, folder: MergedFolder, context: OpenContext): Promise<FileRef | undefined> {
  const official = `poses/${sequence.name}.txt`;
  const dataset = await MergedFolder.of(sequence.parent?.parent);
  const files: Record<string, FileRef | undefined> = {
    "poses.txt": await folder.file("poses.txt"),
    [official]: (await dataset.file(official)) ?? (await sequence.parent?.file(official)),
  };
  const names = Object.keys(files).filter((name) => files[name]);
  if (names.length === 0) {
    context.problem(
      `There are no poses, so the vehicle does not move. Sequences 00 to 10 have them in ${official}: open the folder that holds both "poses" and "sequences".`,
    );
    return undefined;
  }
  const hint = "poses.txt is SemanticKITTI's estimate from the scans; the other is the benchmark's ground truth.";
  return files[
    context.choose({ key: "poses", label: "Poses", value: names[0], options: names, hint, namesPart: true })
  ];
}

async function readTimesUs(
  folder: MergedFolder,
  frames: number[],
  areNamed: boolean,
  context: OpenContext,
): Promise<number[] | undefined> {
  const file = await folder.file("times.txt");
  const parse = ({ cells, line }: Row): number => {
    // Alone on its line, a decimal comma looks like a separator.
    const seconds = toNumber(cells.length === 2 && /^\d+$/.test(cells[0]) ? cells.join(".") : cells[0], line);
    if (!Number.isFinite(seconds)) throw new Error(`line ${line} is not a time`);
    return Math.round(seconds * 1e6);
  };
  const timesUs = await readRows(file, parse, context);
  const rising = timesUs.every((timeUs, at): timeUs is number => (timeUs ?? Number.NaN) > (timesUs[at - 1] ?? -1));
  const covers = areNamed ? timesUs.length === frames.length : timesUs.length > (frames.at(-1) ?? 0);
  if (rising && covers) return timesUs;
  const cause = file ? `${file.path} does not give every frame a rising time` : "The sequence has no times.txt";
  context.problem(`${cause}, so the frames are played at 10 Hz.`);
  return undefined;
}

/** A name that is a larger number than this is a time, and no row of a table. */
const MOST_FRAMES = 1e8;
const NAMED_FRAMES: [string, string] = [
  "Frames",
  "They are not numbered, so they take the rows of times and poses in the order of their names.",
];

/** Where Tr does not turn the axes, the poses have a lidar's, unless the scans themselves have a camera's. */
function chooseUp(path: Pose[], context: OpenContext): string {
  const travel = (at: number): number =>
    path.reduce((most, pose) => Math.max(most, Math.abs(pose[at] - path[0][at])), 0);
  const [x, y, z] = [3, 7, 11].map(travel);
  const runsAlongZ = z > 1 && z > y && z > x / 4;
  const hint = `Tr gives the poses the scans' own axes, and the path runs mostly along ${runsAlongZ ? "z" : "x and y"}. It turns the view only.`;
  return context.choose({ key: "up", label: "Up", value: runsAlongZ ? "-y" : "z", options: ["z", "-y"], hint });
}

/** The odometry set, and SemanticKITTI, which adds point labels and poses to it. */
export async function openOdometry(sequence: Folder, context: OpenContext): Promise<RecordingDraft> {
  const merged = await MergedFolder.of(sequence);
  const names = await merged.frameNames();
  const areNamed = names.length > 0 && names.every((name) => (frameNumberOf(name) ?? MOST_FRAMES) >= MOST_FRAMES);
  const folder = areNamed ? merged.numbering(names, 0) : merged;
  const lidar = { id: "velodyne", files: await folder.numbered("velodyne", SCAN_EXTENSIONS) };
  const labels = { id: "labels", files: await folder.numbered("labels", ["label"]) };
  const predictions = await folder.numbered("predictions", ["label"]);
  const cameras = await cameraStreams(folder, "image_");
  const frames = numbersIn([lidar, ...cameras].map(({ files }) => files));
  const calibration = await readCalibration(folder, context);
  const timesUs = await readTimesUs(folder, frames, areNamed, context);
  const timeOf = (frame: number): number | undefined => (timesUs ? timesUs[frame] : numberedTimeUs(frame));
  const file = await choosePoses(sequence, folder, context);
  const stated = await readRows(file, parsePose, context);
  const rows = areNamed && stated.length !== frames.length ? [] : stated;
  if (rows.length < stated.length) {
    context.problem(
      `${file?.path}: it has ${stated.length} poses for ${frames.length} frames whose names are not their numbers, so they cannot be paired and the vehicle does not move.`,
    );
  }
  reportMissing([lidar, labels, ...cameras], Math.max(frames.length, timesUs?.length ?? rows.length), context);

  const referenceFromLidar = referenceFromLidarOf({ calibration, lidar });
  if (!referenceFromLidar && calibration.camera) {
    context.problem(
      "calib.txt has no Tr, so neither the cameras nor the poses can be tied to the scans. The one in the download data_odometry_calib has it.",
    );
  }
  const semantic = labels.files.size + predictions.size > 0;
  const worldFromFirst = semantic && referenceFromLidar ? invert(referenceFromLidar) : identityPose();
  const poses = rows.flatMap((firstFromReference, frame) => {
    const timeUs = timeOf(frame);
    if (!firstFromReference || !referenceFromLidar || timeUs === undefined) return [];
    return { timeUs, pose: compose(worldFromFirst, firstFromReference, referenceFromLidar) };
  });
  const pointLabelsOf = (frame: number): PointLabels => ({
    labels: labels.files.get(frame),
    predictions: predictions.get(frame),
  });
  const rig = await assembleDrive(
    { lidar, cameras, calibration, timeOf, poses, onOxts: false, pointLabelsOf },
    context,
  );
  const isCameraWorld = !semantic && poses.length > 0;
  const usualUp = isCameraWorld ? "-y" : "z";
  const up =
    isCameraWorld && keepsLidarAxes(referenceFromLidar)
      ? chooseUp(
          poses.map(({ pose }) => pose),
          context,
        )
      : usualUp;
  return {
    format: semantic ? "semantickitti" : "kitti-odometry",
    ...rig.parts,
    hasClock: timesUs !== undefined,
    worldUp: UP_AXES[up],
    facts: [
      ["World", up === "-y" ? "Camera 0 at frame 0: x right, y down, z forward." : "The lidar at frame 0."],
      ["Scans", "Motion-compensated by the publisher."],
      ...calibrationFacts([calibration]),
      ...(areNamed ? [NAMED_FRAMES] : []),
    ],
  };
}
