import {
  CustomSource,
  type EncodedPacket,
  EncodedPacketSink,
  Input,
  type InputVideoTrack,
  MP4,
  QTFF,
} from "mediabunny";
import { type FileRef, fileSize, readRange } from "../../io/file";
import { annexB, unitsByLength } from "./syntax/nalUnits";
import type { VideoCodec } from "./syntax/packet";

const CODECS = new Map<string | null, VideoCodec>([
  ["avc", "h264"],
  ["hevc", "h265"],
  ["vp9", "vp9"],
  ["av1", "av1"],
]);
const CACHE_BYTES = 4 << 20;
/** Frames are small and are read in order, so each read brings those that follow. */
const READ_AHEAD_BYTES = 256 << 10;

/** The first video track of an MP4 file, read by ranges. */
export interface Demuxer {
  track: InputVideoTrack;
  sink: EncodedPacketSink;
  codec: VideoCodec;
  /** In Annex B. */
  parameterSets?: Uint8Array;
  /** With H.264 and H.265 in Annex B. */
  bytesOf(packet: EncodedPacket): Uint8Array;
}

/** An avcC or hvcC record: the parameter sets, and the bytes that each unit's length takes. */
function readConfiguration(codec: VideoCodec, record: Uint8Array): { units: Uint8Array[]; lengthBytes: number } {
  const units: Uint8Array[] = [];
  let at = codec === "h264" ? 5 : 23;
  const take = (countBytes: number, count: number): void => {
    const found = unitsByLength(record, 2, at + countBytes, count);
    for (const unit of found.units) units.push(unit);
    at = found.end;
  };
  if (codec === "h264") for (const mask of [31, 255]) take(1, record[at] & mask);
  else for (let kind = 0; kind < record[22]; kind++) take(3, record[at + 1] * 256 + record[at + 2]);
  return { units, lengthBytes: (record[codec === "h264" ? 4 : 21] & 3) + 1 };
}

function sourceOf(file: FileRef, signal?: AbortSignal): CustomSource {
  let block: { start: number; bytes: Uint8Array } = { start: 0, bytes: new Uint8Array(0) };
  return new CustomSource({
    getSize: () => fileSize(file, signal),
    maxCacheSize: CACHE_BYTES,
    async read(start, end): Promise<Uint8Array> {
      if (end - start > READ_AHEAD_BYTES) return readRange(file, start, end - start, signal);
      if (start < block.start || end > block.start + block.bytes.length)
        block = { start, bytes: await readRange(file, start, READ_AHEAD_BYTES, signal) };
      return block.bytes.slice(start - block.start, end - block.start);
    },
  });
}

export async function openDemuxer(file: FileRef, signal?: AbortSignal): Promise<Demuxer> {
  const [track] = await new Input({ formats: [MP4, QTFF], source: sourceOf(file, signal) }).getVideoTracks();
  if (!track) throw new Error("it has no video");
  const codec = CODECS.get(await track.getCodec());
  if (!codec) {
    const name = String(await track.getInternalCodecId()).slice(0, 20);
    throw new Error(
      `its codec is "${name}", and only H.264, H.265, VP9 and AV1 are read; encode it again as one of those`,
    );
  }
  const sink = new EncodedPacketSink(track);
  const record = codec === "h264" || codec === "h265" ? (await track.getDecoderConfig())?.description : undefined;
  if (!(record instanceof Uint8Array)) return { track, sink, codec, bytesOf: ({ data }) => data };
  const { units, lengthBytes } = readConfiguration(codec, record);
  const bytesOf = ({ data }: EncodedPacket): Uint8Array => annexB(unitsByLength(data, lengthBytes).units);
  return { track, sink, codec, parameterSets: annexB(units), bytesOf };
}
