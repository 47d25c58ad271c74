export const CODEC_NAMES = { h264: "H.264", h265: "H.265", vp9: "VP9", av1: "AV1" } as const;
export type VideoCodec = keyof typeof CODEC_NAMES;

/** How stored values become red, green and blue. What a video does not state is left out. */
export interface VideoColour {
  /** MatrixCoefficients of ITU-T H.273, such as 1 for BT.709. */
  matrix?: number;
  fullRange?: boolean;
}

/** BT.601 with the narrow range. FFmpeg and OpenCV, which write most videos that state nothing, use it at every size. */
export const UNSTATED_COLOUR: VideoColour = { matrix: 6, fullRange: false };

/** H.273's matrices, by their names in WebCodecs. */
export const MATRICES = new Map<string, number>([
  ["rgb", 0],
  ["bt709", 1],
  ["bt470bg", 5],
  ["smpte170m", 6],
  ["bt2020-ncl", 9],
]);

export interface VideoFormat extends VideoColour {
  /** As WebCodecs names the codec with its profile, such as `avc1.64001f`. */
  codecString: string;
  /** After cropping. */
  width: number;
  height: number;
}

/** What the headers say of a packet: the bytes of one frame. */
export interface PacketInfo {
  /** Only key frames have one. Decoding can start at them. */
  format?: VideoFormat;
  /** A key frame of H.264 that is no IDR picture. Later frames may name frames before it, though they use none. */
  isRecoveryPoint?: boolean;
  /** For a key frame: the parameter sets in force, in Annex B. They may have come in earlier packets. */
  parameterSets?: Uint8Array;
  /** Rises in the order of display, from one key frame to the next. Left out where that is the order of decoding. */
  order?: number;
  /** A frame that this one builds on was not among the packets before it. */
  followsLoss?: boolean;
  /** It holds the rest of the frame that the packet before it began. */
  isContinuation?: boolean;
  /** Later frames build on it, but it is never shown. */
  isHidden?: boolean;
}

/** Takes a video's packets in the order of decoding. Gives nothing for one without a frame. */
export type PacketParser = (packet: Uint8Array) => PacketInfo | undefined;

const UNSPECIFIED_MATRIX = 2;

export function colourOf(matrix: number | undefined, fullRange: boolean): VideoColour {
  return matrix === undefined || matrix === UNSPECIFIED_MATRIX ? { fullRange } : { matrix, fullRange };
}

export const twoDigits = (value: number, radix = 10): string => value.toString(radix).padStart(2, "0");
