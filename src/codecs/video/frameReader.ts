import type { ShrunkImage } from "../../data/image";
import { InputError, isAbort, messageOf } from "../../io/errors";
import { isPassing } from "../../io/passing";
import { recycle } from "../../io/spares";
import { type Planes, rgbaOf } from "./planes";
import { checkStart, lastInReach, Run } from "./run";
import { CODEC_NAMES, type VideoColour } from "./syntax/packet";
import type { ReadPacket, VideoTrack } from "./track";

/** The frames kept for stepping back: the bytes that a thread's videos share, and the counts for each. */
const KEPT = { bytes: 32 << 20, least: 4, most: 16 };
/** A camera that nobody asks for gives up its decoder and its frames. */
const IDLE_MS = 30_000;

/** A frame names none that lies further back than this. */
const SETTLED_FRAMES = 32;

interface Kept {
  planes: Planes;
  colour: VideoColour;
}

/** Settles as `work` does, or at once when the signal is aborted. The work itself goes on. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

/** The readers of this thread that hold frames. */
const active = new Set<FrameReader>();

/** Gives any frame of one video. Its decoder and its last few frames outlive each request, even a cancelled one. */
class FrameReader {
  /** By rank, the oldest first. */
  private readonly kept = new Map<number, Kept>();
  private keptCount = KEPT.most;
  /** The ranks that requests wait for, in their order. */
  private readonly wanted: number[] = [];
  private queue: Promise<unknown> = Promise.resolve();
  private run: Run | undefined;
  /** The frame that the run is working on. False where it has no more. */
  private coming: Promise<boolean> | undefined;
  /** After a seek, the frames before its target are kept for stepping back. Those that playback skips are not. */
  private isSeeking = false;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly track: VideoTrack) {}

  async pixels(packet: number, read: ReadPacket, minWidth: number, signal?: AbortSignal): Promise<ShrunkImage> {
    checkStart(this.track, this.track.starts[packet]);
    const rank = this.track.ranks[packet];
    clearTimeout(this.idleTimer);
    this.wanted.push(rank);
    const turn = this.queue.then(async () => {
      signal?.throwIfAborted();
      if (!this.kept.has(rank)) await this.decode(packet, read, signal);
      signal?.throwIfAborted();
      const { planes, colour } = this.kept.get(rank) as Kept;
      const { width, height } = planes;
      const shrink = [8, 4, 2].find((divisor) => width / divisor >= minWidth) ?? 1;
      return { ...rgbaOf(planes, colour, shrink), storedSize: { width, height } };
    });
    this.queue = turn.catch(() => {}).then(() => this.finish(rank));
    return unlessAborted(turn, signal);
  }

  private finish(rank: number): void {
    this.wanted.splice(this.wanted.indexOf(rank), 1);
    if (this.wanted.length > 0) return;
    this.idleTimer = setTimeout(() => {
      this.setRun(undefined);
      this.trim(0);
      active.delete(this);
    }, IDLE_MS);
    this.idleTimer.unref?.();
  }

  /** The runs to try for a frame, each when the one before it has failed. */
  private *runsFor(packet: number, read: ReadPacket): Generator<Run> {
    const { track } = this;
    const { ranks, starts } = track;
    let first = starts[packet];
    const firstRank = Math.max(ranks[first], ranks[packet] - this.keptCount + 1);
    const last = lastInReach(track, packet);
    yield this.run?.leadsTo(packet) ? this.run : new Run(track, read, { first, firstRank, last });
    // A decoder reads ahead, so damage after a frame can stop it.
    let run = new Run(track, read, { first, firstRank, last: packet });
    yield run;
    // From a recovery point, Chromium's decoder may stop at a frame that names one which it was never given.
    for (let keys = 1; run.startsAtRecoveryPoint && starts[first - 1] >= 0; keys *= 2) {
      for (let key = 0; key < keys && starts[first - 1] >= 0; key++) first = starts[first - 1];
      run = new Run(track, read, { first, firstRank: ranks[first], last });
      yield run;
      // It got through its start, so the video is damaged.
      if (run.reachedRank >= ranks[first] + SETTLED_FRAMES) return;
    }
  }

  private async decode(packet: number, read: ReadPacket, signal: AbortSignal | undefined): Promise<void> {
    const { codec, ranks } = this.track;
    const rank = ranks[packet];
    let cause = "the decoder gives no picture for it";
    for (const run of this.runsFor(packet, read)) {
      this.isSeeking = run !== this.run;
      this.setRun(run);
      try {
        // A run that ends with this packet is followed to its end, in case its decoder gives frames out of order.
        while (!this.kept.has(rank) && (run.last === packet || run.reachedRank < rank || this.coming)) {
          this.coming ??= this.advance(run);
          if (!(await unlessAborted(this.coming, signal))) break;
        }
        if (this.kept.has(rank)) return;
        if (run.readFailure) throw run.readFailure;
      } catch (error) {
        signal?.throwIfAborted();
        this.setRun(undefined);
        if (error instanceof InputError || isPassing(error) || isAbort(error)) throw error;
        cause = messageOf(error).replace(/\.$/, "");
      }
      this.setRun(undefined);
    }
    throw new Error(`a frame of its ${CODEC_NAMES[codec]} video cannot be decoded (${cause})`);
  }

  private setRun(run: Run | undefined): void {
    if (run === this.run) return;
    this.run?.close();
    this.run = run;
    this.coming = undefined;
  }

  /** Takes the run's next frame, and keeps it if it may be wanted. */
  private async advance(run: Run): Promise<boolean> {
    try {
      const frame = await run.next();
      if (!frame) return false;
      const { rank } = frame;
      const reach = this.isSeeking ? this.keptCount : 1;
      const isNear = (other: number): boolean => other >= rank && other - rank < reach;
      // With no request left, it was decoded for a cancelled one, and the next may want just this frame.
      if (this.kept.has(rank) || (this.wanted.length > 0 && !this.wanted.some(isNear))) return true;
      const planes = await frame.planes();
      this.kept.set(rank, { planes, colour: run.colour });
      const fitting = Math.floor(KEPT.bytes / active.add(this).size / planes.samples.byteLength);
      this.keptCount = Math.max(KEPT.least, Math.min(KEPT.most, fitting));
      this.trim(this.keptCount);
      return true;
    } finally {
      if (run === this.run) this.coming = undefined;
    }
  }

  private trim(count: number): void {
    for (const [rank, { planes }] of this.kept) {
      if (this.kept.size <= count) break;
      if (this.wanted.includes(rank)) continue;
      this.kept.delete(rank);
      recycle(planes.samples);
    }
  }
}

const readers = new WeakMap<VideoTrack, FrameReader>();

/** The frame of one packet, no narrower than `minWidth`. Each thread has one decoder for each video. */
export function videoPixels(
  track: VideoTrack,
  packet: number,
  read: ReadPacket,
  { minWidth = Number.POSITIVE_INFINITY, signal }: { minWidth?: number; signal?: AbortSignal },
): Promise<ShrunkImage> {
  const reader = readers.get(track) ?? new FrameReader(track);
  readers.set(track, reader);
  return reader.pixels(packet, read, minWidth, signal);
}
