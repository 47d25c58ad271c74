import { messageOf, naming } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { type FileRef, fileSize, readFile, readRange, sliceFile } from "../../io/file";
import { checkLimit } from "../../io/limits";
import { unpackCbor } from "./zarr/packed";

/** A tar file followed by an index of its members. */
export interface Itar {
  keys: string[];
  member(key: string): FileRef | undefined;
  /** Costs no further read for the members near the archive's end, where the metadata is. */
  read(key: string, signal?: AbortSignal): Promise<Uint8Array | undefined>;
}

const TRAILER_BYTES = 512;
const MAGIC = 0x72617469;
const CBOR_XZ_INDEX = 1;

interface Index {
  keys: string[];
  offsets: number[];
  sizes: number[];
}

function checkedIndex(document: unknown, dataEnd: number): Index {
  const { items: keys, offset_datas: offsets, sizes } = (document ?? {}) as Record<string, unknown>;
  if (!Array.isArray(keys) || !Array.isArray(offsets) || !Array.isArray(sizes)) throw new Error("a list is missing");
  if (offsets.length !== keys.length || sizes.length !== keys.length) throw new Error("its lists differ in length");
  checkLimit("files", keys.length);
  const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;
  for (let at = 0; at < keys.length; at++) {
    if (typeof keys[at] !== "string" || !isCount(offsets[at]) || !isCount(sizes[at]))
      throw new Error(`entry ${at} is malformed`);
    if (offsets[at] + sizes[at] > dataEnd) throw new Error(`${keys[at]} lies beyond the archive's end`);
  }
  return { keys, offsets, sizes };
}

/** Reads the index and nothing else. Errors name the file. */
export function openItar(file: FileRef, signal?: AbortSignal): Promise<Itar> {
  return naming(file.path, async () => {
    const size = await fileSize(file, signal);
    // Enough for the index and the metadata in one read, without downloading most of a small archive.
    const tailStart = Math.max(0, size - Math.min(1 << 20, Math.max(1 << 17, Math.floor(size / 512))));
    const tail = await readRange(file, tailStart, size - tailStart, signal);
    const fromTail = (offset: number, length: number): Uint8Array | undefined =>
      offset >= tailStart ? tail.subarray(offset - tailStart, offset - tailStart + length) : undefined;

    const trailer = new DataView(tail.slice(-TRAILER_BYTES).buffer);
    if (trailer.byteLength < TRAILER_BYTES || trailer.getUint32(0, true) !== MAGIC) {
      refuseFailedDownload(await readRange(file, 0, 256, signal));
      throw new Error("the archive is incomplete: it has no index at its end; download it again");
    }
    const type = trailer.getUint32(4, true);
    if (type !== CBOR_XZ_INDEX) throw new Error(`its index is of the unknown type ${type}`);
    const indexStart = Number(trailer.getBigUint64(8, true));
    const indexSize = trailer.getUint32(16, true);
    if (indexStart + indexSize > size - TRAILER_BYTES)
      throw new Error("the archive is incomplete: it is shorter than its index says; download it again");

    const packed = fromTail(indexStart, indexSize) ?? (await readRange(file, indexStart, indexSize, signal));
    const { keys, offsets, sizes } = await unpackCbor(packed, "xz")
      .then((document) => checkedIndex(document, indexStart))
      .catch((error: unknown) => {
        throw new Error(`the archive's index is damaged (${messageOf(error)}); download it again`);
      });
    const places = new Map<string, number>();
    for (let at = 0; at < keys.length; at++) places.set(keys[at], at);
    const memberAt = (at: number): FileRef => sliceFile(file, `${file.path}/${keys[at]}`, offsets[at], sizes[at]);
    return {
      keys,
      member(key): FileRef | undefined {
        const at = places.get(key);
        return at === undefined ? undefined : memberAt(at);
      },
      async read(key, readSignal): Promise<Uint8Array | undefined> {
        const at = places.get(key);
        return at === undefined ? undefined : (fromTail(offsets[at], sizes[at]) ?? readFile(memberAt(at), readSignal));
      },
    };
  });
}
