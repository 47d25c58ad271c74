import type { Mp4Track, Mp4Video } from "../../codecs/video/mp4";
import { CODEC_NAMES } from "../../codecs/video/syntax/packet";
import { NO_KEY_FRAME } from "../../codecs/video/track";
import type { ShrunkImage } from "../../data/image";
import { extensionOf, type FileRef } from "../../io/file";
import type { CameraVideo } from "../../recording/model";
import type { Payload } from "../../recording/payload";
import { type Decoder, payloadOf } from "../decoder";
import { attempt, type OpenContext } from "../format";

interface VideoFrameRef {
  track: Mp4Track;
  packet: number;
}

/** An MP4 file as a camera. */
export interface VideoFile {
  video: CameraVideo;
  /** In the order of display, with the file's own times from its first frame. */
  frames: { timeUs: number; stored: Payload }[];
  /** How many more frames it had before it was cut short. */
  lacking: number;
}

const loadMp4 = (): Promise<typeof import("../../codecs/video/mp4")> => import("../../codecs/video/mp4");

export const isVideo = ({ path }: FileRef): boolean => ["mp4", "m4v", "mov"].includes(extensionOf(path));

/** For the reader of a format that has MP4 files to list. */
export function videoFileDecoder(format: string): Decoder<VideoFrameRef> {
  return {
    id: `${format}/video`,
    files: ({ track }) => [track.file],
    async pixels({ track, packet }, context): Promise<ShrunkImage> {
      const [{ mp4Packets }, { videoPixels }] = await Promise.all([
        loadMp4(),
        import("../../codecs/video/frameReader"),
      ]);
      return videoPixels(track, packet, mp4Packets(track), context);
    },
  };
}

function report({ track, shown, lacking, rotation }: Mp4Video, context: OpenContext): void {
  const problem = (cause: string): void => context.problem(`${track.name}: ${cause}.`);
  const keyless = shown.filter((packet) => track.starts[packet] === NO_KEY_FRAME).length;
  if (keyless > 0) problem(`it starts between two key frames, so its first ${keyless} frames cannot be shown`);
  if (lacking > 0) problem(`it is cut short, so its last ${lacking} frames are left out`);
  if (rotation !== 0)
    problem(`players turn it by ${rotation} degrees, but it is shown as stored, and its calibration must be for that`);
}

/** Undefined, with a problem, where the file cannot be used. */
export async function openVideoFile(
  file: FileRef,
  decoder: Decoder<VideoFrameRef>,
  context: OpenContext,
): Promise<VideoFile | undefined> {
  const mp4 = await attempt(context, async () => (await loadMp4()).readMp4(file, context.signal));
  if (!mp4) return undefined;
  report(mp4, context);
  const { track, shown, width, height, lacking } = mp4;
  const frames = shown.map((packet) => ({
    timeUs: Math.round((track.seconds[packet] - track.seconds[shown[0]]) * 1e6),
    stored: { ...payloadOf(decoder, file.path, { track, packet }), affinity: `video ${file.path}` },
  }));
  return { video: { codec: CODEC_NAMES[track.codec], width, height }, frames, lacking };
}
