import { type Answer, exchange, type Question } from "../exchange";
import { decodeLeniently } from "../remoteFile";

/** The decoded parts of a path, from the top of a site, a bucket or a repository. */
export type Parts = string[];

export interface Entry {
  /** From the listed folder: one part, except in a deep listing. */
  parts: Parts;
  isFolder: boolean;
  size?: number;
}

export interface Page {
  entries: Entry[];
  /** What to pass for the next page. */
  next?: string;
}

export interface PageRequest {
  folder: Parts;
  /** Everything below the folder, and not only its children. */
  deep?: boolean;
  after?: string;
  token?: string;
  signal?: AbortSignal;
}

/** One kind of place that files are kept in. */
export interface Host {
  /** What its top folder is called. */
  name: string;
  fileUrl(path: Parts): string;
  /** Throws a MissingFileError where there is no listing. */
  listPage(request: PageRequest): Promise<Page>;
  listsDeep?: boolean;
  hidesDotFiles?: boolean;
}

export interface Address {
  host: Host;
  path: Parts;
  /** The address says so; otherwise it may be a file or a folder. */
  isFolder: boolean;
  /** The file's address where it must be used exactly as it was given. */
  exactUrl?: string;
}

const LARGEST_LISTING = 256 << 20;

export function splitPath(path: string): Parts {
  return path.split("/").filter(Boolean).map(decodeLeniently);
}

export function encodePath(path: Parts): string {
  // These three mean nothing in a path, and proxies route by them as they are.
  return path.map((part) => encodeURIComponent(part).replace(/%(40|3A|2C)/g, decodeURIComponent)).join("/");
}

export function fetchText(question: Question): Promise<Answer & { text: string }> {
  return exchange(question, async (answer) => ({
    ...answer,
    text: new TextDecoder().decode(await answer.body(LARGEST_LISTING)),
  }));
}

/** Undefined for what is not JSON. */
export function jsonOf<T>(text: string): T | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** Workers have no DOMParser. */
export function unescapeMarkup(text: string): string {
  return text.replace(/&(?:#x([0-9a-fA-F]{1,5})|#(\d{1,6})|(amp|lt|gt|quot|apos));/g, (_, hex, decimal, name) =>
    name ? ENTITIES[name] : String.fromCodePoint(hex ? Number.parseInt(hex, 16) : Number(decimal)),
  );
}

/** An entry from a bucket's key or a repository's path. A key that ends with a slash stands for a folder. */
export function entryOfKey(folder: Parts, key: string, size?: number): Entry {
  const isFolder = key.endsWith("/");
  return { parts: (isFolder ? key.slice(0, -1) : key).split("/").slice(folder.length), isFolder, size };
}

export function prefixOf(folder: Parts): string {
  return folder.map((part) => `${part}/`).join("");
}

/** A query of the values that are defined, with spaces as `%20`, which every server reads alike. */
export function queryOf(values: Record<string, string | undefined>): string {
  return Object.entries(values)
    .flatMap(([key, value]) => (value === undefined ? [] : `${key}=${encodeURIComponent(value)}`))
    .join("&");
}
