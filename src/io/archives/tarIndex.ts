import { refuseFailedDownload } from "../failedDownloads";
import { type FileRef, fileSize, readRange } from "../file";
import { checkLimit } from "../limits";
import { type ArchiveIndex, CUT_SHORT, decodeName, type IndexMonitor, leftOut, type Member } from "./member";

const BLOCK = 512;
const LARGEST_EXTENSION = 1 << 20;
const LONGEST_CHAIN = 4;
/** Among small members, reading on through their data is cheaper than a read for each header. */
const SMALL_MEMBER = 128 << 10;
const READ_AHEAD = 1 << 20;

/** What pax and GNU records say about the member after them. */
type Extension = Record<string, string | undefined>;

interface Link {
  name: string;
  target: string;
}

function textOf(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return decodeName(end < 0 ? bytes : bytes.subarray(0, end), "latin1");
}

/** Octal text, or GNU's base 256 for what does not fit. NaN for anything else. */
function numberOf(field: Uint8Array): number {
  if (field[0] === 0x80) return field.subarray(1).reduce((value, byte) => value * 256 + byte, 0);
  const digits = textOf(field).trim();
  return /^[0-7]*$/.test(digits) ? Number.parseInt(digits || "0", 8) : Number.NaN;
}

function hasRightChecksum(header: Uint8Array): boolean {
  let sum = 0;
  for (let at = 0; at < BLOCK; at++) sum += at >= 148 && at < 156 ? 32 : header[at];
  return sum === numberOf(header.subarray(148, 156));
}

function nameOf(header: Uint8Array): string {
  // GNU's headers, whose magic ends in a space, keep other things where ustar has the prefix.
  const prefix = textOf(header.subarray(257, 263)) === "ustar" ? textOf(header.subarray(345, 500)) : "";
  return (prefix && `${prefix}/`) + textOf(header.subarray(0, 100));
}

/** Each record is `<its length in bytes> <key>=<value>\n`. */
function paxRecords(bytes: Uint8Array): Extension {
  const records: Extension = {};
  for (let at = 0; at < bytes.length; ) {
    const length = Number.parseInt(textOf(bytes.subarray(at, at + 8)), 10);
    if (!(length > 3)) break;
    const [, key, value] = /^\d+ ([^=]+)=(.*)\n$/s.exec(textOf(bytes.subarray(at, at + length))) ?? [];
    if (key?.startsWith("GNU.sparse.")) records.sparse = value;
    else if (["path", "linkpath", "size"].includes(key)) records[key] = value;
    at += length;
  }
  return records;
}

function normalised(path: string): string {
  const parts: string[] = [];
  for (const part of path.split("/")) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "." && part !== "") parts.push(part);
  }
  return parts.join("/");
}

/** Adds the links that lead to a file in the archive, and returns the names of the others. */
function addLinks(members: Member[], links: Link[]): string[] {
  const sources = new Map(links.length > 0 ? members.map(({ name, source }) => [normalised(name), source]) : []);
  const add = ({ name, target }: Link): boolean => {
    const source = sources.get(normalised(target));
    if (!source) return false;
    sources.set(normalised(name), source);
    members.push({ name, source });
    return true;
  };
  // A link may lead to a link that comes after it.
  let open = links;
  for (let round = 0; round < LONGEST_CHAIN; round++) open = open.filter((link) => !add(link));
  return open.map((link) => link.name);
}

function windowOn(
  archive: FileRef,
  signal?: AbortSignal,
): (at: number, length: number, ahead: number) => Promise<Uint8Array> {
  let start = 0;
  let held: Uint8Array = new Uint8Array(0);
  return async (at, length, ahead) => {
    if (at + length > start + held.length) {
      start = at;
      held = await readRange(archive, at, Math.max(length, ahead), signal);
    }
    return held.subarray(at - start, at - start + length);
  };
}

/** Walks a tar archive's headers. What lies before a cut or before damage stays usable. */
export async function indexTar(archive: FileRef, { signal, progress }: IndexMonitor): Promise<ArchiveIndex> {
  const total = await fileSize(archive, signal);
  const read = windowOn(archive, signal);
  const members: Member[] = [];
  const links: Link[] = [];
  const sparse: string[] = [];
  let extension: Extension = {};
  let smallInARow = 0;
  let flaw: string | undefined;
  for (let at = 0, count = 1; ; count++) {
    checkLimit("files", members.length + links.length);
    const header = await read(at, BLOCK, smallInARow > 4 ? READ_AHEAD : 8 * BLOCK);
    if (header.length === BLOCK && header.every((byte) => byte === 0)) break;
    const type = String.fromCharCode(header[156]);
    const isExtension = "xLKg".includes(type);
    const size = extension.size && !isExtension ? Number(extension.size) : numberOf(header.subarray(124, 136));
    const isSane = Number.isSafeInteger(size) && size >= 0 && !(isExtension && size > LARGEST_EXTENSION);
    const isHeader = header.length === BLOCK && hasRightChecksum(header) && isSane;
    if (!isHeader && at === 0) {
      refuseFailedDownload(header);
      throw new Error("it is not a tar archive");
    }
    const offset = at + BLOCK;
    if (!isHeader || offset + size > total) {
      flaw = isHeader || header.length < BLOCK ? CUT_SHORT : `it is damaged from byte ${at} on; download it again`;
      break;
    }
    if (isExtension) {
      const body = await read(offset, size, size + BLOCK * 2);
      if (type === "x") Object.assign(extension, paxRecords(body));
      else if (type !== "g") extension[type === "L" ? "path" : "linkpath"] = textOf(body);
    } else {
      const name = extension.path ?? nameOf(header);
      const target = (): string => extension.linkpath ?? textOf(header.subarray(157, 257));
      if (type === "S" || extension.sparse !== undefined) sparse.push(name);
      else if (type === "1") links.push({ name, target: target() });
      else if (type === "2") links.push({ name, target: target().startsWith("/") ? ".." : `${name}/../${target()}` });
      else if ("07\0".includes(type) && !name.endsWith("/")) {
        members.push({ name, source: { kind: "slice", whole: archive, offset, length: size } });
      }
      extension = {};
      smallInARow = size < SMALL_MEMBER ? smallInARow + 1 : 0;
    }
    at = offset + Math.ceil(size / BLOCK) * BLOCK;
    if (count % 64 === 0) progress?.(at / total);
  }
  const flaws = [
    ...(flaw ? [flaw] : []),
    ...leftOut(addLinks(members, links), "only links to files in the archive are followed; unpack it first"),
    ...leftOut(sparse, "sparse files are not read in place; unpack the archive first"),
  ];
  return { members, flaws };
}
