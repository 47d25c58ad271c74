import { readText } from "../../codecs/text/text";
import { baseName, type FileRef } from "../../io/file";
import { isVideo, openVideoFile, type VideoFile } from "../common/videoFile";
import { attempt, type OpenContext } from "../format";
import type { SensorFiles } from "./sensors";
import { parseTimes, type Timing } from "./times";
import { VIDEO } from "./videoDecoder";

/** Frames have no files of their own, so no name says anything about them. */
function standIns(file: FileRef, count: number): FileRef[] {
  return new Array<FileRef>(count).fill({ ...file, path: `${file.path}/frame` });
}

function timesFrom(startUs: number, { frames }: VideoFile, framesPerSecond: number | undefined): number[] {
  return frames.map(({ timeUs }, at) =>
    Math.round(startUs + (framesPerSecond ? (at * 1e6) / framesPerSecond : timeUs)),
  );
}

async function statedTimes(sensor: SensorFiles, video: VideoFile, context: OpenContext): Promise<number[] | undefined> {
  const { id, files, table, startUs, framesPerSecond } = sensor;
  if (!table) return startUs === undefined ? undefined : timesFrom(startUs, video, framesPerSecond);
  if (startUs !== undefined || framesPerSecond !== undefined)
    context.problem(`rig.json: sensors.${id} has a table of times, so its startUs and framesPerSecond are not used.`);
  const all = standIns(files[0], video.frames.length + video.lacking);
  const parse = (text: string): number[] => parseTimes(text, all, `frames of ${baseName(files[0].path)}`);
  return (await attempt(context, () => readText(table, parse, context.signal)))?.slice(0, video.frames.length);
}

/** Opens the cameras that are videos, and leaves out those that cannot be opened. */
export async function withVideos(sensors: SensorFiles[], context: OpenContext): Promise<SensorFiles[]> {
  const open = async (sensor: SensorFiles): Promise<SensorFiles[]> => {
    const { id, files, startUs, framesPerSecond } = sensor;
    if (!files.some(isVideo)) {
      if (startUs !== undefined || framesPerSecond !== undefined)
        context.problem(`rig.json: sensors.${id} is no video, so its startUs and framesPerSecond are not used.`);
      return [sensor];
    }
    if (files.length > 1) {
      context.problem(`rig.json: sensors.${id}.files matches a video and other files, so ${id} is left out.`);
      return [];
    }
    const videoFile = await openVideoFile(files[0], VIDEO, context);
    if (!videoFile) return [];
    const timesUs = await statedTimes(sensor, videoFile, context);
    return [{ ...sensor, kind: "camera", files: standIns(files[0], videoFile.frames.length), videoFile, timesUs }];
  };
  return (await Promise.all(sensors.map(open))).flat();
}

/** Gives times to the videos that state none: those of another sensor, but only where it has as many frames. */
export async function timingWithVideos(
  sensors: SensorFiles[],
  timingOf: (sensors: SensorFiles[]) => Promise<Timing>,
  context: OpenContext,
): Promise<Timing> {
  const timed = sensors.filter(({ videoFile, timesUs }) => !videoFile || timesUs);
  if (timed.length === 0) {
    const timesUs = sensors.map(
      ({ videoFile, framesPerSecond }) => videoFile && timesFrom(0, videoFile, framesPerSecond),
    );
    return { hasClock: true, timesUs, fact: "From the videos, which are taken to start together" };
  }
  const timing = await timingOf(timed);
  const lead = timing.timesUs.findIndex(Boolean);
  const leadUs = timing.timesUs[lead]?.toSorted((a, b) => a - b) ?? [];
  const started = timed.filter(({ videoFile, table }) => videoFile && !table).length;
  const facts = started === timed.length ? ["From each video's startUs"] : [timing.fact];
  if (started > 0 && started < timed.length) facts.push("videos without a table count from their startUs");
  const timesUs = sensors.map((sensor) => {
    const { id, files, table } = sensor;
    if (timed.includes(sensor)) return timing.timesUs[timed.indexOf(sensor)];
    if (!table && files.length === leadUs.length) {
      facts.push(`the frames of ${id} are paired in order with those of ${timed[lead].id}`);
      return leadUs;
    }
    context.problem(
      `${id}: its ${files.length} frames have no times, so nothing is laid over them. Give it times, or startUs, in rig.json.`,
    );
    return undefined;
  });
  return { ...timing, timesUs, fact: facts.join("; ") };
}
