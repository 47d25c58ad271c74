import { numbersOf, type Row } from "../../../codecs/text/table";
import { readText } from "../../../codecs/text/text";
import { compose, invert } from "../../../geometry/pose";
import { type Cuboid, cuboidTable } from "../../../recording/cuboids";
import { calibrationFacts, parseCalibration } from "../../common/kitti/calibration";
import type { MergedFolder } from "../../common/kitti/downloads";
import { type FrameLabel, imageBoxesOf, parseLabel, settleScores, sourceNamer } from "../../common/kitti/labels";
import { labelFolders } from "../../common/kitti/results";
import { cameraStreams, numberedTimeUs, reportMissing } from "../../common/kitti/streams";
import { numbersIn } from "../../common/numberedFiles";
import { dataRows, mapRows, readRows } from "../../common/readRows";
import { SCAN_EXTENSIONS } from "../../common/scanFiles";
import { attempt, type OpenContext, type RecordingDraft } from "../../format";
import { assembleDrive, referenceFromLidarOf } from "../drive/assemble";
import { navigationOf, OXTS_WORLD, parseOxtsRow } from "../drive/oxts";
import { chooseBoxAxes } from "./boxAxes";

const GROUND_TRUTH = "label_02";

function parseTrackLabel(row: Row): Omit<FrameLabel, "source"> | undefined {
  const label = parseLabel(row, 2);
  const [frame, track] = numbersOf(row, 0, 2);
  // Detections that no tracker has joined all carry -1.
  return label && { ...label, frame, trackId: track < 0 ? `line ${row.line}` : String(track) };
}

async function readTrackLabels(split: MergedFolder, sequence: string, context: OpenContext): Promise<FrameLabel[]> {
  const sources = [];
  for (const { name, files } of await labelFolders(split, GROUND_TRUTH, 2, context)) {
    const file = files.get(Number(sequence));
    const rows = file && (await attempt(context, () => readText(file, dataRows, context.signal)));
    if (!file || !rows) continue;
    const labels = mapRows(file, rows, parseTrackLabel, context).flatMap((label) => label ?? []);
    settleScores(name, labels, context);
    const sourceOf = sourceNamer(name, labels);
    sources.push(labels.map((label) => ({ ...label, source: sourceOf(label) })));
  }
  return sources.flat();
}

export async function trackingSequences(split: MergedFolder): Promise<string[]> {
  const names = await Promise.all(["velodyne", "image_02", "image_03"].map((stream) => split.folderNames(stream)));
  return [...new Set(names.flat())].filter((name) => /^\d+$/.test(name)).sort();
}

export async function openTracking(
  split: MergedFolder,
  sequence: string,
  context: OpenContext,
): Promise<RecordingDraft> {
  const lidar = { id: "velodyne", files: await split.numbered(`velodyne/${sequence}`, SCAN_EXTENSIONS) };
  const cameras = await cameraStreams(split, "image_0", sequence);
  const shown = new Set(numbersIn([lidar, ...cameras].map(({ files }) => files)));
  const calibrationFile = await split.file(`calib/${sequence}.txt`);
  const oxtsFile = await split.file(`oxts/${sequence}.txt`);
  if (!calibrationFile) context.problem(`calib/${sequence}.txt is missing; it is in the download data_tracking_calib.`);
  if (!oxtsFile) context.problem(`oxts/${sequence}.txt is missing (data_tracking_oxts), so the vehicle does not move.`);
  const calibration =
    (calibrationFile && (await attempt(context, () => readText(calibrationFile, parseCalibration, context.signal)))) ??
    {};
  const oxts = await readRows(oxtsFile, parseOxtsRow, context);
  const navigation = navigationOf(
    oxts.flatMap((values, frame) => (values ? { timeUs: numberedTimeUs(frame), values } : [])),
  );
  reportMissing([lidar, ...cameras], Math.max(shown.size, oxts.length), context);

  const labels = (await readTrackLabels(split, sequence, context)).filter(({ frame }) => shown.has(frame));
  const imageBoxes = imageBoxesOf(labels, GROUND_TRUTH);
  const poses = navigation?.poses ?? [];
  const rig = await assembleDrive(
    { lidar, cameras, calibration, timeOf: numberedTimeUs, poses, onOxts: true, imageBoxes },
    context,
  );
  const referenceFromLidar = referenceFromLidarOf({ calibration, lidar });
  const lidarFromReference = referenceFromLidar && invert(referenceFromLidar);
  if (!lidarFromReference && labels.length > 0) context.problem("Without Tr_velo_cam the 3D boxes cannot be placed.");
  const { boxOf } = chooseBoxAxes(labels, referenceFromLidar, context);
  const cuboids = labels.flatMap(({ solid, frame, trackId, classId, source, score }): Cuboid[] => {
    const worldFromLidar = rig.worldFromLidar(frame);
    if (!solid || !worldFromLidar || !lidarFromReference) return [];
    const box = boxOf(solid, compose(worldFromLidar, lidarFromReference));
    return [{ ...box, trackId, classId, source, score, timeUs: numberedTimeUs(frame), labelledIn: lidar.id }];
  });
  return {
    format: "kitti-tracking",
    ...rig.parts,
    hasClock: false,
    cuboids: cuboidTable(cuboids),
    labelled: [{ source: GROUND_TRUTH, timesUs: [...shown].map(numberedTimeUs) }],
    results: {
      kitti: { sensorId: lidar.id, boxOf: (solid) => lidarFromReference && boxOf(solid, lidarFromReference) },
    },
    signals: navigation?.signals,
    ecefFromWorld: navigation?.ecefFromWorld,
    facts: [
      ["Times", "The set has none. Frames are numbered at 10 Hz."],
      ["World", navigation ? OXTS_WORLD : "The lidar's frame."],
      ...calibrationFacts([calibration]),
    ],
  };
}
