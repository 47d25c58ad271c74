import { viewOf } from "../bytes";
import { refuseFailedDownload } from "../failedDownloads";
import { type FileRef, fileSize, readRange } from "../file";
import { checkLimit } from "../limits";
import { type ArchiveIndex, CUT_SHORT, decodeName, type IndexMonitor, leftOut, type Member } from "./member";

const SIGNATURE = { entry: 0x02014b50, end: 0x06054b50, end64: 0x06064b50, locator64: 0x07064b50 };
const END_SIZE = 22;
const LOCATOR_SIZE = 20;
const ENTRY_SIZE = 46;
/** In a field of 32 bits: the value is in the zip64 record. */
const ELSEWHERE = 0xffffffff;
const DAMAGED = "the archive's index is damaged; download it again";

interface Directory {
  offset: number;
  length: number;
}

function uint64(view: DataView, at: number): number {
  if (at + 8 > view.byteLength) throw new Error(DAMAGED);
  return Number(view.getBigUint64(at, true));
}

async function findDirectory(archive: FileRef, size: number, signal?: AbortSignal): Promise<Directory> {
  const tailLength = Math.min(size, LOCATOR_SIZE + END_SIZE + 0xffff);
  const tail = viewOf(await readRange(archive, size - tailLength, tailLength, signal));
  const isEnd = (at: number): boolean =>
    tail.getUint32(at, true) === SIGNATURE.end && at + END_SIZE + tail.getUint16(at + 20, true) <= tail.byteLength;
  let end = tail.byteLength - END_SIZE;
  while (end >= 0 && !isEnd(end)) end--;
  if (end < 0) {
    const head = await readRange(archive, 0, 200, signal);
    refuseFailedDownload(head);
    throw new Error(head[0] === 0x50 && head[1] === 0x4b ? CUT_SHORT : "it is not a zip archive");
  }
  const locator = end - LOCATOR_SIZE;
  const is64 = locator >= 0 && tail.getUint32(locator, true) === SIGNATURE.locator64;
  if (is64 ? tail.getUint32(locator + 16, true) > 1 : tail.getUint16(end + 4, true) > 0) {
    throw new Error("it is one part of a split archive; join the parts with `zip -s 0`");
  }
  if (!is64) return { length: tail.getUint32(end + 12, true), offset: tail.getUint32(end + 16, true) };
  const record = viewOf(await readRange(archive, Math.min(size, uint64(tail, locator + 8)), 56, signal));
  if (record.byteLength < 56 || record.getUint32(0, true) !== SIGNATURE.end64) throw new Error(DAMAGED);
  checkLimit("files", uint64(record, 32));
  return { length: uint64(record, 40), offset: uint64(record, 48) };
}

/** Replaces, in order, each value that did not fit its field. */
function widen(values: number[], extra: DataView): number[] {
  if (!values.includes(ELSEWHERE)) return values;
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== 1) continue;
    let used = 0;
    return values.map((value) => (value === ELSEWHERE ? uint64(extra, at + 4 + 8 * used++) : value));
  }
  return values;
}

/** Reads the index at the end of a zip archive, and none of its members. */
export async function indexZip(archive: FileRef, { signal }: IndexMonitor): Promise<ArchiveIndex> {
  const archiveSize = await fileSize(archive, signal);
  const directory = await findDirectory(archive, archiveSize, signal);
  if (directory.offset + directory.length > archiveSize) throw new Error(DAMAGED);
  checkLimit("decompressedBytes", directory.length);
  const bytes = await readRange(archive, directory.offset, directory.length, signal);
  const view = viewOf(bytes);
  const opening = Math.random();
  const members: Member[] = [];
  const skipped: Record<"links" | "locked", string[]> = { links: [], locked: [] };
  // Not by the stated count, which some tools let wrap round at 65,536.
  for (let at = 0; at < bytes.length; ) {
    if (at + ENTRY_SIZE > bytes.length || view.getUint32(at, true) !== SIGNATURE.entry) throw new Error(DAMAGED);
    const u16 = (field: number): number => view.getUint16(at + field, true);
    const u32 = (field: number): number => view.getUint32(at + field, true);
    const extraAt = at + ENTRY_SIZE + u16(28);
    const next = extraAt + u16(30) + u16(32);
    const name = decodeName(bytes.subarray(at + ENTRY_SIZE, extraAt), "cp437");
    const extra = viewOf(bytes.subarray(extraAt, extraAt + u16(30)));
    const [size, packedSize, headerOffset] = widen([u32(24), u32(20), u32(42)], extra);
    if (next > bytes.length || headerOffset + packedSize > directory.offset) throw new Error(DAMAGED);
    const isUnixLink = bytes[at + 5] === 3 && u16(40) >> 12 === 0o12;
    if (isUnixLink) skipped.links.push(name);
    else if (u16(8) & 1) skipped.locked.push(name);
    else if (!/[/\\]$/.test(name)) {
      const member = { opening, headerOffset, packedSize, size, method: u16(10), crc: u32(16) };
      checkLimit("files", members.push({ name, source: { kind: "zipped", archive, member } }));
    }
    at = next;
  }
  const flaws = [
    ...leftOut(skipped.locked, "the archive is encrypted; unpack it first"),
    ...leftOut(skipped.links, "links in a zip archive are not followed; unpack it first"),
  ];
  return { members, flaws };
}
