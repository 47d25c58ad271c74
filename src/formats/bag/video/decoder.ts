import type { VideoTrack } from "../../../codecs/video/track";
import type { ShrunkImage } from "../../../data/image";
import type { Decoder } from "../../decoder";
import { fileOf } from "../containers/places";
import { bytesOf } from "../encodings/values";
import { loadMessage, type MessageRef } from "../payloads";

/** All the frames of a camera share the track and the messages. */
interface VideoFrameRef {
  track: VideoTrack;
  messages: MessageRef[];
  packet: number;
}

export const VIDEO: Decoder<VideoFrameRef> = {
  id: "bag/video",
  files: ({ messages, packet }) => [fileOf(messages[packet].place)],
  async pixels({ track, messages, packet }, context): Promise<ShrunkImage> {
    const { cache } = context;
    const read = async (at: number, signal: AbortSignal): Promise<Uint8Array> =>
      bytesOf((await loadMessage(messages[at], { cache, signal })).data);
    return (await import("../../../codecs/video/frameReader")).videoPixels(track, packet, read, context);
  },
};
