import { checkLimit } from "../../../io/limits";
import { parseAv1 } from "./av1";
import { h264Parser, isH264Delimiter } from "./h264";
import { h265Parser, isH265Delimiter } from "./h265";
import { annexB, unitStarts, whole } from "./nalUnits";
import type { PacketParser, VideoCodec, VideoFormat } from "./packet";
import { parseVp9 } from "./vp9";

const PARSERS: Record<VideoCodec, () => PacketParser> = {
  h264: h264Parser,
  h265: h265Parser,
  vp9: () => parseVp9,
  av1: () => parseAv1,
};

export function packetParser(codec: VideoCodec): PacketParser {
  const parse = PARSERS[codec]();
  return (packet) => {
    const info = packet.length > 0 ? parse(packet) : undefined;

    if (!info?.format) return info;
    const { width, height } = info.format;
    if (width < 1 || height < 1) throw new Error("a header of the video is damaged");
    checkLimit("pixelsPerImage", width * height);
    return info;
  };
}

/** A key frame that a new decoder can start with. Undefined where the packet is no key frame. */
export function startingPacket(
  codec: VideoCodec,
  packet: Uint8Array,
  parameterSets: Uint8Array | undefined,
): { bytes: Uint8Array; format: VideoFormat; isRecoveryPoint?: boolean } | undefined {
  // A delimiter may only come first, and Chromium takes no packet for a key frame that has one elsewhere.
  const isDelimiter = codec === "h264" ? isH264Delimiter : isH265Delimiter;
  const unitsOf = (bytes: Uint8Array): Uint8Array[] =>
    [...unitStarts(bytes)].map(whole).filter((unit) => !isDelimiter(unit));
  const bytes = parameterSets?.length ? annexB([parameterSets, packet].flatMap(unitsOf)) : packet;
  const { format, isRecoveryPoint } = packetParser(codec)(bytes) ?? {};
  return format && { bytes, format, isRecoveryPoint };
}
