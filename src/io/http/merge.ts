import { runsOf, type Span } from "../ranges";
import { SharedTask } from "../sharedWork";

/** Reading this much in vain is cheaper than another round trip. */
const WIDEST_GAP = 32 << 10;

/** Gives exactly the bytes from `start` up to `end`. */
type ReadSpan = (start: number, end: number, signal: AbortSignal) => Promise<Uint8Array>;

interface Wish extends Span {
  signal?: AbortSignal;
  settle(bytes: Promise<Uint8Array>): void;
}

const gathering = new Map<string, Wish[]>();

function send(gathered: Wish[], read: ReadSpan): void {
  for (const { signal, settle } of gathered) if (signal?.aborted) settle(Promise.reject(signal.reason));
  for (const { start, end, wishes } of runsOf(
    gathered.filter((wish) => !wish.signal?.aborted),
    WIDEST_GAP,
  )) {
    const task = new SharedTask((signal) => read(start, end, signal));
    for (const wish of wishes) {
      // Copies, because callers transfer their buffers.
      const share = (bytes: Uint8Array): Uint8Array => bytes.slice(wish.start - start, wish.end - start);
      wish.settle(wishes.length === 1 ? task.join(wish.signal) : task.join(wish.signal).then(share));
    }
  }
}

/** Reads of one file that are asked for together and lie close together become one request. */
export function readMerged(key: string, wish: Omit<Wish, "settle">, read: ReadSpan): Promise<Uint8Array> {
  return new Promise((settle) => {
    const wishes = gathering.get(key) ?? [];
    if (wishes.push({ ...wish, settle }) > 1) return;
    gathering.set(key, wishes);
    setTimeout(() => {
      gathering.delete(key);
      send(wishes, read);
    });
  });
}
