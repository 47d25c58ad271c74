import { describeSize } from "../bytes";
import { blobFile, type FileRef, fileSize, readChunks, readRange } from "../file";
import { LIMITS } from "../limits";
import { InflateError, inflate } from "./inflate";
import { type ArchiveIndex, CUT_SHORT, type IndexMonitor } from "./member";
import { indexTar } from "./tarIndex";

const BLOB_BYTES = 16 << 20;

/** What the archives of one opening may still unpack to. */
export interface Allowance {
  bytes: number;
}

function tooLarge(): Error {
  return new Error(
    `.tgz files are unpacked up to ${describeSize(LIMITS.unpackedBytes)} in all; unpack it first, with \`tar xf\``,
  );
}

/** Browsers move blobs to disk as they need to, and every worker can read them. */
async function store(pieces: Uint8Array[]): Promise<Blob> {
  const blob = new Blob(pieces as BlobPart[]);
  // Waits until it is stored, which is also when a lack of room shows.
  await blob
    .slice(-1)
    .arrayBuffer()
    .catch(() => Promise.reject(new Error("the browser has no room to unpack it; unpack it first, with `tar xf`")));
  return blob;
}

/**
 * Tells damage, which may lie in any member, from a cut, which spares the members before it. A gzip file ends with the
 * size of its content, and a tar's size is a multiple of 512.
 */
async function hasItsEnd(archive: FileRef, total: number, signal?: AbortSignal): Promise<boolean> {
  const [low, next] = await readRange(archive, total - 4, 2, signal);
  return low === 0 && next % 2 === 0;
}

/** Unpacks a gzipped tar archive, which has no random access, and indexes the result. */
export async function indexTgz(archive: FileRef, monitor: IndexMonitor, allowance: Allowance): Promise<ArchiveIndex> {
  const { signal, progress } = monitor;
  const head = await readRange(archive, 0, 2, signal);
  // Browsers may inflate a download and keep its name.
  if (head[0] !== 0x1f || head[1] !== 0x8b) return indexTar(archive, monitor);
  const total = await fileSize(archive, signal);
  if (total > allowance.bytes) throw tooLarge();
  let done = 0;
  async function* packed(): AsyncGenerator<Uint8Array> {
    for await (const chunk of readChunks(archive, signal, 4 << 20)) {
      yield chunk;
      done += chunk.length;
      progress?.(done / total);
    }
  }
  const blobs: Blob[] = [];
  let pieces: Uint8Array[] = [];
  let size = 0;
  let isCut = false;
  try {
    for await (const piece of inflate(packed(), "gzip")) {
      pieces.push(piece);
      size += piece.length;
      if (size > allowance.bytes) throw tooLarge();
      if (size < (blobs.length + 1) * BLOB_BYTES) continue;
      blobs.push(await store(pieces));
      pieces = [];
      progress?.(done / total);
    }
  } catch (error) {
    if (!(error instanceof InflateError) || size === 0 || (await hasItsEnd(archive, total, signal))) throw error;
    isCut = true;
  }
  allowance.bytes -= size;
  const index = await indexTar(blobFile(archive.path, new Blob([...blobs, await store(pieces)])), { signal });
  return isCut && !index.flaws.includes(CUT_SHORT) ? { ...index, flaws: [CUT_SHORT, ...index.flaws] } : index;
}
