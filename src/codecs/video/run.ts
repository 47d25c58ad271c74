import { NoKeyFrameError } from "../../io/errors";
import type { Decode, DecodedFrame, EncodedFrame } from "./decoding";
import { startingPacket } from "./syntax";
import { UNSTATED_COLOUR } from "./syntax/packet";
import { AFTER_LOSS, NO_KEY_FRAME, type ReadPacket, type VideoTrack } from "./track";

/** Decoding this many frames in vain costs about as much as a new decoder. */
const LONGEST_DETOUR = 16;

const loadDecode = async (): Promise<Decode> =>
  (await (import.meta.env.SSR ? import("./ffmpeg") : import("./webCodecs"))).decode;

/** Throws where a packet's frame could only be shown wrong. */
export function checkStart({ name }: VideoTrack, start: number): void {
  if (start === NO_KEY_FRAME)
    throw new NoKeyFrameError(name, "the video starts between two key frames, so its first frames cannot be shown");
  if (start === AFTER_LOSS)
    throw new Error("a part of the video is missing, so the frames from there to the next key frame cannot be shown");
}

/** The key frame to start at, the first frame that is needed, and the last packet that may be read. */
export interface RunPlan {
  first: number;
  firstRank: number;
  last: number;
}

/** A run can go on from a packet up to a loss, or to a change of format. */
export function lastInReach({ starts, sections }: VideoTrack, packet: number): number {
  const loss = starts.indexOf(AFTER_LOSS, packet);
  const end = sections.find(({ first }) => first > packet)?.first ?? starts.length;
  return Math.min(end, loss < 0 ? end : loss) - 1;
}

/** One decoder's pass over a video, from a key frame on. */
export class Run {
  /** Of the frames, once one has come. */
  colour = UNSTATED_COLOUR;
  /** Why the packets ended early, if they did. */
  readFailure: unknown;
  /** The latest frame that has come, or the one before the first that will. */
  reachedRank: number;
  startsAtRecoveryPoint = false;
  readonly first: number;
  readonly last: number;
  private hasEnded = false;
  private readonly ending = new AbortController();
  private readonly frames: AsyncGenerator<DecodedFrame, void>;

  constructor(
    private readonly track: VideoTrack,
    private readonly read: ReadPacket,
    { first, firstRank, last }: RunPlan,
  ) {
    this.first = first;
    this.last = last;
    this.reachedRank = firstRank - 1;
    this.frames = this.decode(firstRank);
  }

  /** Whether going on is the best way to a packet's frame. */
  leadsTo(packet: number): boolean {
    const { ranks, starts } = this.track;
    const isAhead = starts[packet] >= this.first && packet <= this.last && ranks[packet] > this.reachedRank;
    return !this.hasEnded && isAhead && ranks[starts[packet]] <= this.reachedRank + LONGEST_DETOUR;
  }

  /** Undefined at the end. */
  async next(): Promise<DecodedFrame | undefined> {
    const { value } = await this.frames.next();
    this.reachedRank = Math.max(this.reachedRank, value?.rank ?? -1);
    this.hasEnded = !value;
    return value ?? undefined;
  }

  close(): void {
    this.ending.abort();
    this.frames.return().catch(() => {});
  }

  private async *decode(firstRank: number): AsyncGenerator<DecodedFrame, void> {
    const { name, codec, ranks, starts, sections, colour } = this.track;
    const { signal } = this.ending;
    const decoding = loadDecode();
    decoding.catch(() => {});
    // A container may call a frame a key frame that is none.
    for (let key = this.first; ; key = key > 0 ? starts[key - 1] : NO_KEY_FRAME) {
      checkStart(this.track, key);
      const { parameterSets } = sections.findLast(({ first }) => first <= key) ?? {};
      const start = startingPacket(codec, await this.read(key, signal), parameterSets);
      if (!start || ranks[key] > ranks[this.first]) continue;
      const { bytes, format } = start;
      this.startsAtRecoveryPoint = start.isRecoveryPoint === true;
      this.colour = { ...UNSTATED_COLOUR, ...colour, ...format };
      const packets = this.packetsFrom(key, bytes);
      return yield* (await decoding)({ name, codec, format, packets, firstRank, signal });
    }
  }

  private async *packetsFrom(key: number, keyBytes: Uint8Array): AsyncGenerator<EncodedFrame> {
    const { ranks, starts } = this.track;
    yield { rank: ranks[key], isKey: true, bytes: keyBytes };
    try {
      for (let packet = key + 1; packet <= this.last; packet++) {
        // The key frame's leading frames build on packets before it, and nothing after them builds on them.
        if (ranks[packet] < ranks[key]) continue;
        const bytes = await this.read(packet, this.ending.signal);
        yield { rank: ranks[packet], isKey: starts[packet] === packet, bytes };
      }
    } catch (error) {
      // The frames before the failure still come out.
      this.readFailure = error;
    }
  }
}
