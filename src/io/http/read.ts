import { describeSize, joinBytes } from "../bytes";
import { InputError, MissingFileError, NetworkError } from "../errors";
import { LIMITS } from "../limits";
import { SharedWork } from "../sharedWork";
import { type Answer, exchange } from "./exchange";
import { isWithheld, RefusedError } from "./failures";
import { readMerged } from "./merge";
import { isPresigned } from "./presigned";
import { exchangeRange, refusesHead } from "./redirects";
import {
  changedWhileOpen,
  checkVersion,
  isText,
  keyOf,
  type RemoteFile,
  shownAddress,
  statedRange,
} from "./remoteFile";
import { keepWhole, keptWhole, readKept } from "./wholeFiles";

export type { RemoteFile };

/** Text up to this stated length is measured by reading it. */
const SMALL_TEXT = 4 << 20;

const measuring = new SharedWork<RemoteFile>();
const downloading = new SharedWork<Blob>();
/** The first range of each file whose server may ignore it. */
const firstRanges = new Map<string, Promise<unknown>>();

function noRanges({ url }: RemoteFile): InputError {
  const limit = describeSize(LIMITS.bytesWithoutRanges);
  const cause = `the server does not support range requests, which a file over ${limit} needs; serve it with \`rigscope PATH\` or nginx`;
  return new InputError(shownAddress(url), cause);
}

function mayBePage({ url }: RemoteFile, answer: Answer): boolean {
  return /^text\/html/i.test(answer.headers.get("Content-Type") ?? "") && !/\.html?$/i.test(shownAddress(url));
}

/** The start of a file. Hosts of single-page apps answer any unknown address with their index.html. */
async function readStart(remote: RemoteFile, answer: Answer, limit: number): Promise<Uint8Array> {
  const bytes = await answer.body(limit);
  if (mayBePage(remote, answer) && /^\s*</.test(new TextDecoder().decode(bytes.subarray(0, 200)))) {
    const cause = "not found: the server answered with a web page; check that this is the address of the file itself";
    throw new MissingFileError(shownAddress(remote.url), cause);
  }
  return bytes;
}

/** The size that an answer to `Range: bytes=0-` states. With a range, clients ask for no compression. */
function statedSize(remote: RemoteFile, answer: Answer): number | undefined {
  if (answer.status === 416) return 0;
  if (new URL(answer.url).pathname.endsWith("/"))
    throw new MissingFileError(shownAddress(remote.url), "it is a folder");
  const { headers } = answer;
  const isEncoded = (headers.get("Content-Encoding") ?? "identity") !== "identity";
  if (isEncoded || mayBePage(remote, answer)) return undefined;
  checkVersion(remote, headers);
  return statedRange(headers)?.size ?? (Number(headers.get("Content-Length")) || undefined);
}

async function sizeByHead(remote: RemoteFile, signal: AbortSignal): Promise<number | undefined> {
  // A signature covers one method.
  if (isPresigned(remote.url) || refusesHead(remote) || isText(remote.url)) return undefined;
  try {
    return await exchangeRange(remote, { range: "0-", method: "HEAD", signal }, (answer) => {
      // A 200 proves nothing: many servers honour a range with GET alone.
      if (answer.status === 206) remote.ignoresRanges = false;
      return statedSize(remote, answer);
    });
  } catch (error) {
    // A bucket's CORS rule often names GET alone.
    if (isWithheld(error) || (error instanceof RefusedError && error.status !== 401)) return undefined;
    throw error;
  }
}

function sizeByGet(remote: RemoteFile, signal: AbortSignal): Promise<number> {
  return exchangeRange(remote, { range: "0-", signal }, async (answer) => {
    const size = statedSize(remote, answer);
    remote.ignoresRanges = answer.status === 200;
    const trustedFrom = answer.status === 200 ? LIMITS.bytesWithoutRanges : isText(remote.url) ? SMALL_TEXT : 0;
    if (size === 0 || (size !== undefined && size > trustedFrom)) return size;
    const bytes = await readStart(remote, answer, LIMITS.bytesWithoutRanges + 1);
    if (bytes.length > LIMITS.bytesWithoutRanges) throw noRanges(remote);
    // What was compressed on the way cannot be addressed by ranges.
    remote.ignoresRanges ||= bytes.length !== size;
    return keepWhole(remote, bytes).size;
  });
}

export async function remoteSize(remote: RemoteFile, signal?: AbortSignal): Promise<number> {
  if (remote.size === undefined) {
    const measure = async (shared: AbortSignal): Promise<RemoteFile> => {
      const file = { ...remote };
      const size = (await sizeByHead(file, shared)) ?? (await sizeByGet(file, shared));
      return { ...file, size, exists: true };
    };
    Object.assign(remote, await measuring.run(keyOf(remote), signal, measure));
    keptWhole(remote);
  }
  return remote.size ?? 0;
}

/** One request without a range, which lets the server compress. */
function download(remote: RemoteFile, limit: number, signal?: AbortSignal): Promise<Uint8Array> {
  const { url, token, exists } = remote;
  return exchange({ url, token, exists, signal }, (answer) => {
    if (remote.ignoresRanges) checkVersion(remote, answer.headers);
    return readStart(remote, answer, limit);
  });
}

function isSmall({ size = 0 }: RemoteFile): boolean {
  return size <= LIMITS.bytesWithoutRanges;
}

function keepChecked(remote: RemoteFile, bytes: Uint8Array): Blob {
  if (bytes.length !== remote.size) throw changedWhileOpen(remote);
  return keepWhole(remote, bytes);
}

async function readWithoutRanges(
  remote: RemoteFile,
  start: number,
  end: number,
  signal: AbortSignal,
): Promise<Uint8Array> {
  if (isSmall(remote)) {
    const fetchWhole = async (shared: AbortSignal): Promise<Blob> =>
      keepChecked(remote, await download(remote, LIMITS.bytesWithoutRanges + 1, shared));
    const blob = keptWhole(remote) ?? (await downloading.run(keyOf(remote), signal, fetchWhole));
    return readKept(remote, keptWhole(remote) ?? blob, start, end);
  }
  if (start > 0 && end > LIMITS.bytesWithoutRanges) throw noRanges(remote);
  const bytes = await download(remote, end, signal);
  if (bytes.length !== end) throw changedWhileOpen(remote);
  return bytes.slice(start, end);
}

/** While a range may bring the whole file, only one is asked for at a time. */
async function readSpan(remote: RemoteFile, start: number, end: number, signal: AbortSignal): Promise<Uint8Array> {
  const key = keyOf(remote);
  while (remote.ignoresRanges === undefined && firstRanges.has(key)) await firstRanges.get(key);
  if (remote.ignoresRanges || keptWhole(remote)) return readWithoutRanges(remote, start, end, signal);
  const reading = askForSpan(remote, start, end, signal);
  if (remote.ignoresRanges === undefined) {
    const forget = (): boolean => firstRanges.delete(key);
    // Those who wait share a failure of the host, and do not take their turns at finding it.
    const settled = reading.then(forget, (error) => forget() && error instanceof NetworkError && Promise.reject(error));
    settled.catch(() => {});
    firstRanges.set(key, settled);
  }
  return reading;
}

async function askForSpan(remote: RemoteFile, start: number, end: number, signal: AbortSignal): Promise<Uint8Array> {
  const bytes = await exchangeRange(remote, { range: `${start}-${end - 1}`, signal }, async (answer) => {
    if (answer.status === 200) {
      checkVersion(remote, answer.headers);
      if (isSmall(remote)) keepChecked(remote, await readStart(remote, answer, LIMITS.bytesWithoutRanges + 1));
      return undefined;
    }
    if (answer.status === 416) throw changedWhileOpen(remote);
    checkVersion(remote, answer.headers);
    const body = await answer.body(end - start + 1);
    if (body.length > 0 && body.length <= end - start && (statedRange(answer.headers)?.start ?? start) === start)
      return body;
    throw new InputError(shownAddress(remote.url), "the server sent another range than was asked for; check its proxy");
  });
  remote.ignoresRanges = !bytes;
  if (bytes?.length === end - start) return bytes;
  // Some servers cap the length of a range.
  if (bytes) return joinBytes([bytes, await readSpan(remote, start + bytes.length, end, signal)]);
  return readWithoutRanges(remote, start, end, signal);
}

async function readWhole(remote: RemoteFile, signal?: AbortSignal): Promise<Uint8Array> {
  const limit = LIMITS.decompressedBytes;
  if ((remote.size ?? 0) <= limit) {
    const whole = keptWhole(remote);
    const bytes = await (whole ? readKept(remote, whole) : download(remote, limit + 1, signal));
    if (bytes.length <= limit) return bytes;
  }
  throw new InputError(shownAddress(remote.url), `it is over ${describeSize(limit)}, too large to be read at once`);
}

export async function readRemote(
  remote: RemoteFile,
  start: number,
  length: number | undefined,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  if (start === 0 && length === undefined) return readWhole(remote, signal);
  // A range counted from the end would need a CORS preflight, so the size comes first.
  const size = await remoteSize(remote, signal);
  const end = Math.min(size, start + (length ?? size));
  if (end <= start) return new Uint8Array(0);
  const whole = keptWhole(remote);
  if (whole) return readKept(remote, whole, start, end);
  return readMerged(keyOf(remote), { start, end, signal }, (from, to, shared) => readSpan(remote, from, to, shared));
}
