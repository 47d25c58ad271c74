import { InputError } from "../errors";

interface Version {
  tag?: string;
  modifiedMs: number;
}

/** Plain data. Reading fills in what it learns, so a copy that is sent to another worker need not ask again. */
export interface RemoteFile {
  url: string;
  /** Differs each time a URL is opened, so that nothing kept from an earlier opening is used. */
  opening: number;
  /** Sent to Hugging Face's origin only. */
  token?: string;
  /** A listing or an answer has shown that it exists. */
  exists?: boolean;
  size?: number;
  version?: Version;
  /** Undefined until an answer has shown it. */
  ignoresRanges?: boolean;
  /** All of it, where it had to be fetched whole. A blob passes between workers without a copy. */
  whole?: Blob;
}

export function keyOf({ opening, url }: RemoteFile): string {
  return `${opening} ${url}`;
}

/** A typed address may hold a bare percent sign beside its escapes. */
export function decodeLeniently(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/** An address for messages: without credentials and query, which may hold a signature. */
export function shownAddress(url: string): string {
  return decodeLeniently(url.replace(/[?#].*/s, "").replace(/\/\/[^/]*@/, "//"));
}

/** Hosts compress these, and then the length that they state may not be the file's. */
export function isText(url: string): boolean {
  return /\.(json|txt|csv|tsv|ya?ml|xml|zattrs|zarray|zgroup|zmetadata)$/i.test(shownAddress(url));
}

export function changedWhileOpen(remote: RemoteFile): InputError {
  return new InputError(shownAddress(remote.url), "the file changed on the server while it was open; open it again");
}

/** nginx makes its ETag of the modification time and the size, and a host's replicas differ slightly in that time. */
const TIME_TAG = /^[0-9a-f]{8}-[0-9a-f]+$/;
const REPLICA_LAG_MS = 2000;

function differ(first: Version, now: Version): boolean {
  if (first.tag && now.tag) {
    if (first.tag === now.tag) return false;
    if (!TIME_TAG.test(first.tag) || first.tag.slice(8) !== now.tag.slice(8)) return true;
  }
  return Math.abs(first.modifiedMs - now.modifiedMs) > REPLICA_LAG_MS;
}

/** Refuses an answer from another version of the file. Across origins, only the date is sure to be readable. */
export function checkVersion(remote: RemoteFile, headers: Headers): void {
  const now = {
    tag: headers.get("ETag")?.replace(/^W\/|-(gzip|br|zstd)(?="$)|"/g, ""),
    modifiedMs: Date.parse(headers.get("Last-Modified") ?? ""),
  };
  remote.version ??= now;
  const size = statedRange(headers)?.size;
  const resized = size !== undefined && remote.size !== undefined && size !== remote.size;
  if (resized || differ(remote.version, now)) throw changedWhileOpen(remote);
}

/** Content-Range, where the server lets it be read. */
export function statedRange(headers: Headers): { start: number; size: number } | undefined {
  const match = /^bytes (\d+)-\d+\/(\d+)$/.exec(headers.get("Content-Range") ?? "");
  return match ? { start: Number(match[1]), size: Number(match[2]) } : undefined;
}
