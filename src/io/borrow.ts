import { type FileRef, readFile } from "./file";
import { runsOf, type Span } from "./ranges";
import { keepBuffer, spareArray } from "./spares";

/** A browser sets up a pipe for each read of a dropped file, which costs more than reading this much in vain. */
const WIDEST_GAP = 512 << 10;

interface Loan {
  bytes: Uint8Array;
  giveBack(): void;
}

interface Wish extends Span {
  settle(loan: Loan | undefined): void;
}

const gathering = new Map<Blob, Wish[]>();
/** Chromium collects a file's stream that only its own pending read refers to, and that read then never ends. */
const reading = new Set<ReadableStreamBYOBReader>();

/** Where a file lies in a dropped one, if it lies wholly in one. */
function placeOf({ source }: FileRef): (Span & { blob: Blob }) | undefined {
  if (source.kind === "blob") return { blob: source.blob, start: 0, end: source.blob.size };
  if (source.kind !== "slice") return undefined;
  const whole = placeOf(source.whole);
  const start = (whole?.start ?? 0) + source.offset;
  return whole && start + source.length <= whole.end ? { ...whole, start, end: start + source.length } : undefined;
}

async function readIntoSpare(blob: Blob): Promise<Uint8Array<ArrayBuffer>> {
  const reader = blob.stream().getReader({ mode: "byob" });
  let { buffer } = spareArray(Uint8Array<ArrayBuffer>, blob.size);
  reading.add(reader);
  try {
    for (let filled = 0; filled < blob.size; ) {
      const { value } = await reader.read(new Uint8Array(buffer, filled, blob.size - filled));
      if (!value?.length) throw new Error("the file ends early");
      buffer = value.buffer;
      filled += value.length;
    }
    await reader.cancel();
  } finally {
    reading.delete(reader);
  }
  return new Uint8Array(buffer, 0, blob.size);
}

async function lend(blob: Blob, { start, end, wishes }: Span & { wishes: Wish[] }): Promise<void> {
  // Safari has no such reader. A plain read then takes over, and names the cause if the file is at fault.
  const run = await readIntoSpare(blob.slice(start, end)).catch(() => undefined);
  let borrowers = wishes.length;
  const giveBack = (): void => {
    if (run && --borrowers === 0) keepBuffer(run.buffer);
  };
  for (const wish of wishes)
    wish.settle(run && { bytes: run.subarray(wish.start - start, wish.end - start), giveBack });
}

function borrow({ blob, start, end }: Span & { blob: Blob }): Promise<Loan | undefined> {
  return new Promise((settle) => {
    const wishes = gathering.get(blob) ?? [];
    if (wishes.push({ start, end, settle }) > 1) return;
    gathering.set(blob, wishes);
    queueMicrotask(() => {
      gathering.delete(blob);
      for (const run of runsOf(wishes, WIDEST_GAP)) lend(blob, run);
    });
  });
}

/**
 * Like `readFile` for bytes that are only needed until `use` returns, at half the cost for a dropped file: its
 * neighbouring parts are read together, into memory that is used again.
 */
export async function withFileBytes<T>(
  file: FileRef,
  signal: AbortSignal | undefined,
  use: (bytes: Uint8Array) => T | Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const place = placeOf(file);
  const loan = place && (await borrow(place));
  try {
    const bytes = loan?.bytes ?? (await readFile(file, signal));
    signal?.throwIfAborted();
    return await use(bytes);
  } finally {
    loan?.giveBack();
  }
}
