import type { PacketInfo, VideoCodec, VideoColour } from "./syntax/packet";

/** In `starts`: the video begins after the key frame that this packet builds on. */
export const NO_KEY_FRAME = -1;
/** In `starts`: a packet that this one builds on is missing. */
export const AFTER_LOSS = -2;

/** A video's index, as plain data. Packets are numbered in the order of decoding. */
export interface VideoTrack {
  /** For messages. */
  name: string;
  codec: VideoCodec;
  /** Each packet's place in the order of display. */
  ranks: Uint32Array;
  /** For each packet, the key frame from which it is decoded. */
  starts: Int32Array;
  /** Where the format or the parameter sets change. */
  sections: { first: number; parameterSets?: Uint8Array }[];
  /** What the container says, for a stream that says nothing. */
  colour?: VideoColour;
}

/** A packet's bytes, with H.264 and H.265 in Annex B. */
export type ReadPacket = (packet: number, signal: AbortSignal) => Promise<Uint8Array>;

/**
 * Decoding starts at the last key frame before a packet. A leading frame, which follows a key frame in the file but is
 * shown before it, also builds on the frames before that, so it starts a key frame earlier.
 */
export function startsOf(
  ranks: Uint32Array,
  isKey: (packet: number) => boolean,
  followsLoss: (packet: number) => boolean = () => false,
): Int32Array {
  const starts = new Int32Array(ranks.length);
  let [key, trailing, leading] = [-1, NO_KEY_FRAME, NO_KEY_FRAME];
  const broken = (start: number): number => (start === NO_KEY_FRAME ? start : AFTER_LOSS);
  for (let packet = 0; packet < ranks.length; packet++) {
    if (isKey(packet)) [key, trailing, leading] = [packet, packet, trailing];
    const isLeading = ranks[packet] < ranks[key];
    if (followsLoss(packet) && (isLeading || packet === key)) leading = broken(leading);
    else if (followsLoss(packet)) trailing = broken(trailing);
    starts[packet] = isLeading ? leading : trailing;
  }
  return starts;
}

/** The packets from each key frame up to the next, or up to a loss, after which their order means nothing. */
export function groupsOf(packets: readonly PacketInfo[]): number[][] {
  const groups: number[][] = [];
  for (const [at, { format, followsLoss, order = 0 }] of packets.entries()) {
    const group = groups.at(-1);
    const isLeading = group !== undefined && order < (packets[group[0]].order ?? 0);
    if (!group || format || (followsLoss && !isLeading)) groups.push([at]);
    else group.push(at);
  }
  return groups;
}

function ranksOf(packets: readonly PacketInfo[]): Uint32Array {
  const ranks = new Uint32Array(packets.length);
  for (const group of groupsOf(packets)) {
    const orderOf = (packet: number): number => packets[packet].order ?? 0;
    const isOrdered = new Set(group.map(orderOf)).size === group.length;
    const shown = isOrdered ? group.toSorted((a, b) => orderOf(a) - orderOf(b)) : group;
    for (const [place, packet] of shown.entries()) ranks[packet] = group[0] + place;
  }
  return ranks;
}

/** The index of a bare stream, from its packets' own headers. */
export function trackOf(name: string, codec: VideoCodec, packets: readonly PacketInfo[]): VideoTrack {
  const sections: VideoTrack["sections"] = [];
  let latest = "";
  for (const [first, { format, parameterSets }] of packets.entries()) {
    const settings = format ? JSON.stringify(format) + parameterSets?.join() : latest;
    if (settings !== latest) sections.push({ first, parameterSets });
    latest = settings;
  }
  const ranks = ranksOf(packets);
  const isKey = (packet: number): boolean => packets[packet].format !== undefined;
  const starts = startsOf(ranks, isKey, (packet) => packets[packet].followsLoss === true);
  return { name, codec, ranks, starts, sections };
}
