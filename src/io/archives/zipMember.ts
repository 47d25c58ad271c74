import { viewOf } from "../bytes";
import { byteCache } from "../cache";
import { naming } from "../errors";
import { checkLimit } from "../limits";
import { inflate } from "./inflate";

/** Plain data, from the archive's index. */
export interface ZipMember {
  /** Differs each time an archive is indexed, so that nothing kept from an earlier opening is used. */
  opening: number;
  headerOffset: number;
  packedSize: number;
  size: number;
  method: number;
  crc: number;
  /** Known once the member's own header has been read. */
  dataOffset?: number;
}

/** Reads exactly this range of the archive. */
export type ReadArchive = (offset: number, length: number, signal?: AbortSignal) => Promise<Uint8Array>;

const STORED = 0;
const DEFLATED = 8;
const OTHER_METHODS: Record<number, string> = { 9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "Zstandard", 95: "xz" };
const HEADER_SIZE = 30;
const LARGEST_EXPANSION = 1032;
/** A look at this much of a member's start does not inflate the rest. */
const GLANCE = 256 << 10;
const DAMAGED = "it is damaged in the archive; download that again";

const inflated = byteCache(512e6);

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function verified(bytes: Uint8Array, member: ZipMember): Uint8Array {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  if (~crc >>> 0 !== member.crc) throw new Error(DAMAGED);
  return bytes;
}

async function dataOffsetOf(read: ReadArchive, member: ZipMember, signal?: AbortSignal): Promise<number> {
  const { headerOffset } = member;
  if (member.dataOffset === undefined) {
    const header = viewOf(await read(headerOffset, HEADER_SIZE, signal));
    if (header.getUint32(0, true) !== 0x04034b50) throw new Error(DAMAGED);
    member.dataOffset = headerOffset + HEADER_SIZE + header.getUint16(26, true) + header.getUint16(28, true);
  }
  return member.dataOffset;
}

async function* packedPieces(
  read: ReadArchive,
  member: ZipMember,
  size: number,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const start = await dataOffsetOf(read, member, signal);
  for (let at = 0; at < member.packedSize; at += size)
    yield read(start + at, Math.min(size, member.packedSize - at), signal);
}

async function inflateStart(
  read: ReadArchive,
  member: ZipMember,
  length: number,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  checkLimit("decompressedBytes", length);
  if (member.size > member.packedSize * LARGEST_EXPANSION) throw new Error(DAMAGED);
  const isWhole = length === member.size;
  const packed = packedPieces(read, member, isWhole ? 8 << 20 : GLANCE, signal);
  const bytes = new Uint8Array(length);
  let filled = 0;
  for await (const piece of inflate(packed, "deflate-raw")) {
    signal?.throwIfAborted();
    bytes.set(piece.subarray(0, length - filled), filled);
    filled += piece.length;
    if (filled >= length) return isWhole ? verified(bytes, member) : bytes;
  }
  throw new Error(DAMAGED);
}

async function readMember(
  read: ReadArchive,
  member: ZipMember,
  start: number,
  end: number,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  const { method, size } = member;
  const isWhole = start === 0 && end === size;
  if (method === STORED) {
    if (size !== member.packedSize) throw new Error(DAMAGED);
    const bytes = await read((await dataOffsetOf(read, member, signal)) + start, end - start, signal);
    return isWhole ? verified(bytes, member) : bytes;
  }
  if (method !== DEFLATED) {
    throw new Error(`it is compressed with ${OTHER_METHODS[method] ?? `method ${method}`}; unpack the archive first`);
  }
  const key = `${member.opening} ${member.headerOffset}`;
  if (!inflated.get(key) && (isWhole || end <= GLANCE)) {
    const bytes = await inflateStart(read, member, end, signal);
    return start === 0 ? bytes : bytes.slice(start);
  }
  // Deflate has no random access, and whoever reads one part will be back for the next.
  return (await inflated.load(key, signal, (shared) => inflateStart(read, member, size, shared))).slice(start, end);
}

export async function readZipped(
  path: string,
  read: ReadArchive,
  member: ZipMember,
  start: number,
  length: number | undefined,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  const end = Math.min(member.size, start + (length ?? member.size));
  return end <= start ? new Uint8Array(0) : naming(path, () => readMember(read, member, start, end, signal));
}
