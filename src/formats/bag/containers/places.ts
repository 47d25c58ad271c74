import { crc32 } from "@foxglove/crc";
import { checkLength } from "../../../codecs/clouds/records";
import { unpack } from "../../../codecs/compression/unpack";
import { joinBytes, viewOf } from "../../../io/bytes";
import { type FileRef, readRange } from "../../../io/file";
import { checkLimit } from "../../../io/limits";
import type { DecodeContext } from "../../decoder";
import type { Chunk, Place } from "./container";

export async function readExactly(
  file: FileRef,
  offset: number,
  length: number,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  checkLimit("decompressedBytes", length);
  const bytes = await readRange(file, offset, length, signal);
  checkLength(length, bytes.length, "its data");
  return bytes;
}

export async function unpackChunk(chunk: Chunk, packed: Uint8Array): Promise<Uint8Array> {
  const records = chunk.compression ? await unpack(packed, chunk) : packed;
  if (chunk.crc && !chunk.cut && crc32(records) !== chunk.crc) throw new Error("its checksum is wrong");
  return records;
}

export function fileOf(place: Place): FileRef {
  return "chunk" in place ? place.chunk.file : place.pages.file;
}

/** Names the chunk that has to be unpacked for a message, if any has. */
export function chunkKey(place: Place | { chunk: Chunk }): string | undefined {
  return "chunk" in place && place.chunk.compression ? `${place.chunk.offset} ${place.chunk.file.path}` : undefined;
}

/** Up to `wanted` bytes of a chain of SQLite's overflow pages. Each begins with the number of the next. */
export async function readChain(
  { pages, nextPage }: Extract<Place, { pages: unknown }>,
  wanted: number,
  signal?: AbortSignal,
): Promise<Uint8Array[]> {
  const { file, pageBytes, usableBytes } = pages;
  const pieces: Uint8Array[] = [];
  const seen = new Set<number>();
  let run: { first: number; bytes: Uint8Array } = { first: 0, bytes: new Uint8Array(0) };
  for (let page = nextPage, left = wanted; left > 0; left -= usableBytes - 4) {
    if (page === 0 || seen.has(page)) throw new Error("its chain of pages is broken");
    seen.add(page);
    if (page < run.first || (page - run.first + 1) * pageBytes > run.bytes.length) {
      // A recorder writes a message's pages one after another, so one read usually brings them all.
      const count = Math.min(Math.ceil(left / (usableBytes - 4)), seen.size > 1 ? 256 : 4096);
      run = { first: page, bytes: await readRange(file, (page - 1) * pageBytes, count * pageBytes, signal) };
      checkLength(pageBytes, run.bytes.length, "a page");
    }
    const bytes = run.bytes.subarray((page - run.first) * pageBytes);
    pieces.push(bytes.subarray(4, Math.min(usableBytes, 4 + left)));
    page = viewOf(bytes).getUint32(0);
  }
  return pieces;
}

/** A message's bytes. They may be part of a cached chunk: copy what is changed, kept or transferred. */
export async function readPlace(place: Place, { signal, cache }: DecodeContext): Promise<Uint8Array> {
  const { offset, length } = place;
  if ("pages" in place) {
    const [local, rest] = await Promise.all([
      readExactly(place.pages.file, offset, place.localLength, signal),
      readChain(place, length - place.localLength, signal),
    ]);
    return joinBytes([local, ...rest]);
  }
  const { chunk } = place;
  const key = chunkKey(place);
  if (!key) return readExactly(chunk.file, chunk.offset + offset, length, signal);
  const records = await cache.load(key, signal, async (shared) =>
    unpackChunk(chunk, await readExactly(chunk.file, chunk.offset, chunk.length, shared)),
  );
  checkLength(offset + length, records.length, "its chunk");
  return records.subarray(offset, offset + length);
}
