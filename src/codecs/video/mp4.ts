import type { EncodedPacket } from "mediabunny";
import { naming } from "../../io/errors";
import type { FileRef } from "../../io/file";
import { MOST_FRAMES, readTrackClaims } from "./mp4Boxes";
import { type Demuxer, openDemuxer } from "./mp4Demuxer";
import { startingPacket } from "./syntax";
import { colourOf, MATRICES } from "./syntax/packet";
import { type ReadPacket, startsOf, type VideoTrack } from "./track";

/** No frame is stored further than this from its place in the order of display. */
const MOST_REORDERED = 16;
/** An edit's length is rounded to the movie's coarse clock. */
const EDIT_SLACK_SECONDS = 1e-4;

/** Plain data, from which any thread can read the packets. */
export interface Mp4Track extends VideoTrack {
  file: FileRef;
  /** When each packet is shown, by which the demuxer finds it. */
  seconds: Float64Array;
}

export interface Mp4Video {
  track: Mp4Track;
  width: number;
  height: number;
  /** The packet of each frame that a player shows, in its order. */
  shown: number[];
  /** How many more frames the file had before it was cut short. */
  lacking: number;
  /** In degrees: how a player would turn the frames. */
  rotation: number;
}

async function listPackets({ sink }: Demuxer, signal?: AbortSignal): Promise<{ seconds: number[]; keys: Set<number> }> {
  const [seconds, keys] = [[] as number[], new Set<number>()];
  const options = { metadataOnly: true };
  for (let packet = await sink.getFirstPacket(options); packet; packet = await sink.getNextPacket(packet, options)) {
    signal?.throwIfAborted();
    if (packet.type === "key") keys.add(seconds.length);
    if (seconds.push(packet.timestamp) > MOST_FRAMES) throw new Error(`it has more than ${MOST_FRAMES} frames`);
  }
  return { seconds, keys };
}

async function describe(file: FileRef, signal?: AbortSignal): Promise<Mp4Video> {
  const claims = await readTrackClaims(file, signal);
  const demuxer = await openDemuxer(file, signal);
  const { codec, parameterSets } = demuxer;
  const { seconds, keys } = await listPackets(demuxer, signal);
  const order = [...seconds.keys()].sort((a, b) => seconds[a] - seconds[b]);
  if (order.some((packet, rank) => seconds[packet] === seconds[order[rank - 1]]))
    throw new Error("two of its frames have the same time");
  const ranks = new Uint32Array(order.length);
  for (const [rank, packet] of order.entries()) ranks[packet] = rank;
  const firstKey = await demuxer.sink.getPacket(seconds[[...keys][0]] ?? 0);
  const format = firstKey && startingPacket(codec, demuxer.bytesOf(firstKey), parameterSets)?.format;
  const { matrix, fullRange } = await demuxer.track.getColorSpace();
  const track: Mp4Track = {
    name: file.path,
    codec,
    ranks,
    starts: startsOf(ranks, (packet) => keys.has(packet)),
    sections: [{ first: 0, parameterSets }],
    colour: colourOf(MATRICES.get(matrix ?? ""), fullRange === true),
    file,
    seconds: Float64Array.from(seconds),
  };
  // Near a cut, frames may be missing between those that are there, which would shift their numbers.
  const whole = claims.frames > order.length ? order.slice(0, -MOST_REORDERED) : order;
  const shown = whole.filter(
    (packet) => !claims.isEdited || (seconds[packet] >= 0 && seconds[packet] < claims.endSeconds - EDIT_SLACK_SECONDS),
  );
  if (shown.length === 0) throw new Error(claims.frames > order.length ? "it is cut short" : "it has no frames");
  return {
    track,
    width: format?.width ?? (await demuxer.track.getCodedWidth()),
    height: format?.height ?? (await demuxer.track.getCodedHeight()),
    shown,
    lacking: Math.max(0, claims.frames - whole.length),
    rotation: await demuxer.track.getRotation(),
  };
}

/** Reads a video's index and its first key frame. It needs no decoder. */
export function readMp4(file: FileRef, signal?: AbortSignal): Promise<Mp4Video> {
  return naming(file.path, () => describe(file, signal));
}

const demuxers = new WeakMap<Mp4Track, Promise<Demuxer>>();

export function mp4Packets(track: Mp4Track): ReadPacket {
  return async (packet) => {
    const opening = demuxers.get(track) ?? openDemuxer(track.file);
    demuxers.set(track, opening);
    let found: EncodedPacket | null;
    try {
      found = await (await opening).sink.getPacket(track.seconds[packet]);
    } catch (error) {
      // A demuxer remembers a failed read.
      demuxers.delete(track);
      throw error;
    }
    if (found?.timestamp !== track.seconds[packet]) throw new Error("the file has changed since it was opened");
    return (await opening).bytesOf(found);
  };
}
