import { viewOf } from "../../io/bytes";
import { kernelsOf } from "../../io/kernels";
import kernelBytes from "../containers/zarr/blosc.as.ts?wasm";

const MAGIC = 0x184d2204;
const HISTORY_BYTES = 1 << 16;
/** The kernel moves sixteen bytes at a time. */
const SLACK_BYTES = 64;
const CORRUPT = "its LZ4 data is corrupt or cut short";

interface Kernels {
  memory: WebAssembly.Memory;
  decodeLz4(from: number, stop: number, history: number, out: number, end: number): number;
}

const kernelsWith = kernelsOf<Kernels>(kernelBytes);

const [P1, P2, P3, P4, P5] = [2654435761, 2246822519, 3266489917, 668265263, 374761393].map((prime) => prime | 0);
const turn = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));
const round = (sum: number, word: number): number => Math.imul(turn((sum + Math.imul(word, P2)) | 0, 13), P1);

/** xxHash32 with a seed of zero. */
function checksumOf(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  let [a, b, c, d] = [(P1 + P2) | 0, P2, 0, -P1];
  let at = 0;
  for (; at + 16 <= bytes.length; at += 16) {
    a = round(a, view.getInt32(at, true));
    b = round(b, view.getInt32(at + 4, true));
    c = round(c, view.getInt32(at + 8, true));
    d = round(d, view.getInt32(at + 12, true));
  }
  let hash = ((at > 0 ? turn(a, 1) + turn(b, 7) + turn(c, 12) + turn(d, 18) : P5) + bytes.length) | 0;
  for (; at + 4 <= bytes.length; at += 4) hash = Math.imul(turn(hash + Math.imul(view.getInt32(at, true), P3), 17), P4);
  for (; at < bytes.length; at++) hash = Math.imul(turn(hash + Math.imul(bytes[at], P5), 11), P1);
  hash = Math.imul(hash ^ (hash >>> 15), P2);
  hash = Math.imul(hash ^ (hash >>> 13), P3);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/** The blocks of one LZ4 frame, unpacked. Returns the checksum that the frame states for them. */
function* blocksOf(packed: Uint8Array): Generator<Uint8Array, number | undefined> {
  const view = viewOf(packed);
  const wordAt = (at: number): number => {
    if (at + 4 > packed.length) throw new Error(CORRUPT);
    return view.getUint32(at, true);
  };
  const flags = packed[4];
  if (wordAt(0) !== MAGIC || flags >> 6 !== 1 || flags & 1) throw new Error(CORRUPT);
  const blockBytes = 1 << (8 + 2 * ((packed[5] >> 4) & 7));
  const input = HISTORY_BYTES + blockBytes + SLACK_BYTES;
  const kernels = kernelsWith(input + blockBytes + SLACK_BYTES);
  let at = flags & 8 ? 15 : 7;
  for (let history = HISTORY_BYTES, word = wordAt(at); word !== 0; word = wordAt(at)) {
    const length = word & 0x7fffffff;
    const block = packed.subarray(at + 4, at + 4 + length);
    if (block.length < length || length > blockBytes) throw new Error(CORRUPT);
    at += 4 + length + (flags & 16 ? 4 : 0);
    if (flags & 16 && wordAt(at - 4) !== checksumOf(block)) throw new Error(CORRUPT);
    const memory = new Uint8Array(kernels.memory.buffer);
    const plain = word !== length;
    memory.set(block, plain ? HISTORY_BYTES : input);
    const end = plain
      ? HISTORY_BYTES + length
      : kernels.decodeLz4(input, input + length, history, HISTORY_BYTES, HISTORY_BYTES + blockBytes);
    if (end < 0) throw new Error(CORRUPT);
    yield memory.slice(HISTORY_BYTES, end);
    // The next block may repeat the end of this one.
    memory.copyWithin(0, end - HISTORY_BYTES, end);
    history = Math.max(0, history - (end - HISTORY_BYTES));
  }
  return flags & 4 ? wordAt(at + 4) : undefined;
}

/** The data of an LZ4 frame in pieces. Returns a test of their whole. */
export function* lz4Pieces(packed: Uint8Array): Generator<Uint8Array, (whole: Uint8Array) => boolean> {
  const stated = yield* blocksOf(packed);
  return (whole) => stated === undefined || stated === checksumOf(whole);
}
