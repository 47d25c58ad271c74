import { isVideo, openVideoFile, type VideoFile, videoFileDecoder } from "../common/videoFile";
import type { OpenContext } from "../format";
import type { SensorFiles } from "./layout";
import { pairFrames } from "./pairing";

export const VIDEO = videoFileDecoder("sama");

export interface SensorSource extends SensorFiles {
  videoFile?: VideoFile;
}

/** Opens the cameras that are videos, and leaves out those that cannot be opened. */
export async function withVideos(cameras: SensorFiles[], context: OpenContext): Promise<SensorSource[]> {
  const open = async (camera: SensorFiles): Promise<SensorSource[]> => {
    const [file, ...others] = camera.frames;
    if (!isVideo(file)) return [camera];
    if (others.length > 0) context.problem(`${camera.folder} holds several videos, and only ${file.path} is read.`);
    const videoFile = await openVideoFile(file, VIDEO, context);
    return videoFile ? [{ ...camera, videoFile }] : [];
  };
  return (await Promise.all(cameras.map(open))).flat();
}

/** As `pairFrames`. A video's frames have no names, so they go by position. */
export function pairWithVideos(sensors: SensorSource[], context: OpenContext): ReturnType<typeof pairFrames> {
  const named = sensors.filter(({ videoFile }) => !videoFile);
  const paired = pairFrames(named, context);
  const count = paired.count || Math.max(...sensors.map(({ videoFile }) => videoFile?.frames.length ?? 0));
  const steps = sensors.map((sensor) => {
    if (!sensor.videoFile) return paired.steps[named.indexOf(sensor)];
    const { frames, lacking } = sensor.videoFile;
    if (frames.length + lacking !== count)
      context.problem(
        `${sensor.frames[0].path} has ${frames.length + lacking} frames, and the scene has ${count}. They are paired by position from the first, which may be wrong.`,
      );
    return [...frames.slice(0, count).keys()];
  });
  return { count, steps };
}
