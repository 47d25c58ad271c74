import { ZSTDDecoder } from "zstddec/stream";
import { type FileRef, fileSize, readChunks } from "../../io/file";
import { checkLimit } from "../../io/limits";

/** Up to this size a header is believed. Beyond it, memory is taken only as the data proves to be there. */
const TRUSTED_BYTES = 64 << 20;
const PIECE_BYTES = 4 << 20;
const CORRUPT = "its zstd data is corrupt or cut short";

const decoder = new ZSTDDecoder();

export function prepareZstd(): Promise<void> {
  return decoder.init();
}

function* stream(packed: Iterable<Uint8Array>): Generator<Uint8Array> {
  let idle = 0;
  try {
    // After an error the library yields nothing, for ever.
    for (const piece of decoder.decodeStreaming(packed)) {
      idle = piece.length > 0 ? 0 : idle + 1;
      if (idle > 64) break;
      yield piece;
    }
  } catch {
    throw new Error(CORRUPT);
  }
  if (idle > 64) throw new Error(CORRUPT);
}

/** The unpacked data in pieces. `size` is what a header claims, if any does. Call `prepareZstd` first. */
export function* zstdPieces(packed: Uint8Array, size?: number): Generator<Uint8Array> {
  if (size && size <= TRUSTED_BYTES) yield decoder.decode(packed, size);
  else yield* stream([packed]);
}

/** Unpacks a whole file into a blob, which the browser may keep on disk. A cut file gives what it has. */
export async function unpackZstdFile(
  file: FileRef,
  progress: (done: number) => Promise<void>,
  signal?: AbortSignal,
): Promise<{ blob: Blob; whole: boolean }> {
  await prepareZstd();
  const total = await fileSize(file, signal);
  const reads = readChunks(file, signal, PIECE_BYTES);
  const waiting: Uint8Array[] = [];
  function* feed(): Generator<Uint8Array> {
    for (let piece = waiting.shift(); piece; piece = waiting.shift()) yield piece;
  }
  const pieces = stream(feed());
  const parts: Blob[] = [];
  for (let read = 0, size = 0; ; ) {
    // The library takes at most one piece of input for each piece of output.
    const next = waiting.length === 0 && (await reads.next());
    if (next && !next.done) {
      waiting.push(next.value);
      read += next.value.length;
      await progress(read / total);
    }
    let step: IteratorResult<Uint8Array>;
    try {
      step = pieces.next();
    } catch {
      return { blob: new Blob(parts), whole: false };
    }
    if (step.done) return { blob: new Blob(parts), whole: true };
    size += step.value.length;
    checkLimit("unpackedBytes", size);
    parts.push(new Blob([step.value as Uint8Array<ArrayBuffer>]));
  }
}
