import { readText } from "../../../codecs/text/text";
import { compose } from "../../../geometry/pose";
import type { Folder } from "../../../io/folder";
import { type Cuboid, cuboidTable } from "../../../recording/cuboids";
import { MergedFolder } from "../../common/kitti/downloads";
import { standingBox } from "../../common/kitti/labels";
import { cameraStreams, numberedTimeUs, PERIOD_US, type Stream } from "../../common/kitti/streams";
import { numbersIn, reportMissingFrames } from "../../common/numberedFiles";
import { dataRows, readEach } from "../../common/readRows";
import { SCAN_EXTENSIONS } from "../../common/scanFiles";
import { attempt, type OpenContext, type RecordingDraft } from "../../format";
import { assembleDrive, type Drive, type Rig } from "../drive/assemble";
import { navigationOf, OXTS_WORLD, parseOxtsRow } from "../drive/oxts";
import { readRawCalibration } from "./calibration";
import { parseTimestamps } from "./timestamps";
import { parseTracklets } from "./tracklets";

const LIDAR = "velodyne_points";

type Stamps = (number | undefined)[];

interface Clock {
  timeOf: Drive["timeOf"];
  /** How many frames a stream should have. */
  countOf(streamId: string): number;
  hasClock: boolean;
  description: string;
}

/** Whether equal numbers are one moment, as in a `_sync` drive. In an `_extract` each stream counts for itself. */
function inStep(a: Stamps, b: Stamps): boolean {
  const gapsUs = a.map((timeUs, frame) => Math.abs((timeUs ?? Number.NaN) - (b[frame] ?? Number.NaN)));
  return (
    gapsUs.filter((gapUs) => gapUs > PERIOD_US / 2).length <= gapsUs.filter((gapUs) => gapUs <= PERIOD_US / 2).length
  );
}

async function readClock(folder: MergedFolder, streams: Stream[], context: OpenContext): Promise<Clock> {
  const stamps = new Map<string, Stamps>();
  for (const { id } of streams) {
    const file = await folder.file(`${id}/timestamps.txt`);
    const times = file && (await attempt(context, () => readText(file, parseTimestamps, context.signal)));
    if (times) stamps.set(id, times);
  }
  const all = [...stamps.values()];
  const numbers = numbersIn(streams.map(({ files }) => files));
  const count = Math.max(numbers.length, ...all.map((times) => times.length));
  if (all.length === 0) {
    context.problem("No stream has a usable timestamps.txt, so the frames are played at 10 Hz.");
    return { timeOf: numberedTimeUs, countOf: () => count, hasClock: false, description: "Numbered at 10 Hz." };
  }
  if (all.every((times) => inStep(times, all[0]))) {
    return {
      timeOf: (frame) => all.find((times) => times[frame] !== undefined)?.[frame],
      countOf: () => count,
      hasClock: true,
      description: `As in the devkit, a frame's sensors are simultaneous, at the time stamp of ${[...stamps.keys()][0]} (read as UTC).`,
    };
  }
  return {
    timeOf: (frame, id) => stamps.get(id)?.[frame],
    countOf: (id) => stamps.get(id)?.length ?? 0,
    hasClock: true,
    description: "The drive is not synchronised, so each sensor has its own time stamps (read as UTC).",
  };
}

async function readTracklets(folder: MergedFolder, rig: Rig, drive: Drive, context: OpenContext): Promise<Cuboid[]> {
  const file = await folder.file("tracklet_labels.xml");
  const tracklets = file && (await attempt(context, () => readText(file, parseTracklets, context.signal)));
  const shown = new Set(numbersIn([drive.lidar, ...drive.cameras].map(({ files }) => files)));
  return (tracklets ?? []).flatMap(({ classId, size, firstFrame, lidarFromBase }, track) =>
    lidarFromBase.flatMap((pose, at) => {
      const frame = firstFrame + at;
      const [timeUs, worldFromLidar] = [drive.timeOf(frame, LIDAR), rig.worldFromLidar(frame)];
      if (!shown.has(frame) || timeUs === undefined || !worldFromLidar) return [];
      const box = standingBox(compose(worldFromLidar, pose), size);
      return { ...box, trackId: String(track), classId, source: "tracklets", timeUs, labelledIn: LIDAR };
    }),
  );
}

function parseOxtsFile(text: string): number[] {
  const [row] = dataRows(text);
  if (!row) throw new Error("the file is empty");
  return parseOxtsRow(row);
}

export async function openRaw(driveFolder: Folder, context: OpenContext): Promise<RecordingDraft> {
  const folder = await MergedFolder.of(driveFolder);
  const lidar = { id: LIDAR, files: await folder.numbered(`${LIDAR}/data`, SCAN_EXTENSIONS) };
  const oxts = { id: "oxts", files: await folder.numbered("oxts/data", ["txt"]) };
  const cameras = await cameraStreams(folder, "image_0", "data");
  const streams = [lidar, ...cameras, oxts];
  const { timeOf, countOf, hasClock, description } = await readClock(folder, streams, context);

  const present = streams.filter(({ files }) => files.size > 0);
  reportMissingFrames(
    context,
    present.map(({ id, files }) => ({ id, present: files.size, listed: countOf(id) })),
  );
  for (const { id, files } of present) {
    const untimed = [...files.keys()].filter((frame) => timeOf(frame, id) === undefined).length;
    if (untimed > 0)
      context.problem(`${id}/timestamps.txt has no time for ${untimed} of its files, which are left out.`);
  }
  if (oxts.files.size === 0) context.problem(`${driveFolder.name} has no oxts/data, so the vehicle does not move.`);

  const navigation = navigationOf(
    [...(await readEach(oxts.files, "oxts records", parseOxtsFile, context))].flatMap(([frame, values]) => {
      const timeUs = timeOf(frame, oxts.id);
      return timeUs === undefined ? [] : { timeUs, values };
    }),
  );
  const drive: Drive = {
    lidar,
    cameras,
    calibration: await readRawCalibration(driveFolder, context),
    timeOf,
    poses: navigation?.poses ?? [],
    onOxts: true,
  };
  const rig = await assembleDrive(drive, context);
  return {
    format: "kitti-raw",
    ...rig.parts,
    hasClock,
    cuboids: cuboidTable(await readTracklets(folder, rig, drive, context)),
    labelled: [
      { source: "tracklets", timesUs: [...lidar.files.keys()].flatMap((frame) => timeOf(frame, LIDAR) ?? []) },
    ],
    signals: navigation?.signals,
    ecefFromWorld: navigation?.ecefFromWorld,
    facts: [
      ["Times", description],
      ["World", navigation ? OXTS_WORLD : "The lidar's frame."],
      ["Scans", "As recorded. They have no point times, so they are not motion-compensated."],
    ],
  };
}
