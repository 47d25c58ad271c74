import type { Planes } from "./planes";
import type { VideoCodec, VideoFormat } from "./syntax/packet";

export interface EncodedFrame {
  /** Its place in the order of display. The decoder hands it back with the frame, so no frame is told by counting. */
  rank: number;
  isKey: boolean;
  bytes: Uint8Array;
}

export interface DecodedFrame {
  rank: number;
  /** Call it at most once, and before the next frame is asked for. */
  planes(): Promise<Planes>;
}

export interface DecodeRequest {
  /** For messages. */
  name: string;
  codec: VideoCodec;
  format: VideoFormat;
  /** In the order of decoding, from a key frame. */
  packets: AsyncIterable<EncodedFrame>;
  /** Frames before this one may be left out. */
  firstRank: number;
  /** Ends the decoder. */
  signal: AbortSignal;
}

/** Decodes as far as frames are asked for, and gives them in the order of display. */
export type Decode = (request: DecodeRequest) => AsyncGenerator<DecodedFrame, void>;
