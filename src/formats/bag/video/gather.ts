import { packetParser } from "../../../codecs/video/syntax";
import type { PacketInfo, PacketParser, VideoCodec } from "../../../codecs/video/syntax/packet";
import type { Message } from "../encodings/schema";
import { bytesOf, frameOf, stampUsOf, textOf } from "../encodings/values";
import type { MessageRef } from "../payloads";
import type { FrameItem, Stream } from "../scan/stream";

export const VIDEO_TYPES = /^(foxglove\/CompressedVideo|ffmpeg_image_transport(_msgs)?\/FFMPEGPacket)$/;

/** FFMPEGPacket may name an encoder, such as `libx264` or `hevc_nvenc`, and pixel formats after it. */
const CODECS: [VideoCodec, RegExp][] = [
  ["h264", /264|^avc/i],
  ["h265", /265|hevc/i],
  ["vp9", /vp9/i],
  ["av1", /av1/i],
];

export type VideoItem = FrameItem & PacketInfo;

export interface VideoStream extends Stream<VideoItem> {
  codec: VideoCodec;
}

function codecOf(message: Message): VideoCodec {
  const name = textOf(message.format ?? message.encoding);
  const [codec] = CODECS.find(([, pattern]) => pattern.test(name.split(/[;/]/)[0])) ?? [];
  if (!codec) throw new Error(`its codec is "${name.slice(0, 40)}", and only H.264, H.265, VP9 and AV1 are read`);
  return codec;
}

interface Source {
  parse: PacketParser;
  latest?: VideoItem;
  hasLost: boolean;
}

/** Reads the headers of a bag's video packets, as the scan meets them. */
export class Videos {
  /** By topic. Those of several cameras that share a topic are mixed, and told apart by their frames. */
  readonly streams = new Map<string, VideoStream>();
  private readonly sources = new Map<string, Source>();

  add(ref: MessageRef, message: Message, logUs: number): void {
    const { topic } = ref.channel;
    const frame = frameOf(message);
    const key = `${topic}\0${frame}`;
    try {
      const [codec, stampUs] = [codecOf(message), stampUsOf(message)];
      const stream = this.streams.get(topic) ?? { topic, codec, stampsUs: [], logUs: [], items: [] };
      if (codec !== stream.codec) throw new Error(`its codec changes from ${stream.codec} to ${codec}`);
      const source = this.sources.get(key) ?? { parse: packetParser(codec), hasLost: false };
      this.sources.set(key, source);
      const info = source.parse(bytesOf(message.data));
      if (!info) return;
      if (info.isContinuation) {
        if (source.latest) Object.assign(source.latest, { followsLoss: true, format: undefined });
        throw new Error("its frames are spread over several messages");
      }
      source.latest = { ...info, followsLoss: info.followsLoss || source.hasLost, message: ref, frame };
      source.hasLost = false;
      stream.items.push(source.latest);
      stream.stampsUs.push(stampUs);
      stream.logUs.push(logUs);
      this.streams.set(topic, stream);
    } catch (error) {
      const source = this.sources.get(key);
      if (source) source.hasLost = true;
      throw error;
    }
  }
}
