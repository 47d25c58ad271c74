import { readdir, realpath, stat } from "node:fs/promises";
import { basename, dirname, join, sep } from "node:path";
import { isWithin, leadsBack } from "../../io/disk";
import type { Share, Shared } from "./shares";

/** As nginx writes it with `autoindex_format json`. */
export interface ListedEntry {
  name: string;
  type: "file" | "directory";
}

export type Found =
  { kind: "file"; location: string } | { kind: "folder"; list(): Promise<ListedEntry[]> } | { kind: "outside" };

const ZARR_DOCUMENT = /^\.z(array|attrs|group|metadata(\.cbor\.xz)?)$/;
const MOST_WARNINGS = 5;

/** False for anything that could step out of a folder, and for hidden files such as `.ssh` and `.env`. */
function isPlainName(name: string): boolean {
  if (name === "" || name.includes("/") || name.includes(sep) || name.includes("\0")) return false;
  return !name.startsWith(".") || ZARR_DOCUMENT.test(name);
}

/** A Hugging Face cache keeps each file of `<repo>/snapshots/<revision>/` as a link to `<repo>/blobs/<hash>`. */
function isOwnBlob(link: string, target: string): boolean {
  const repository = dirname(dirname(target));
  return (
    /^[0-9a-f]{40,64}$/.test(basename(target)) &&
    basename(dirname(target)) === "blobs" &&
    /^(datasets|models)--/.test(basename(repository)) &&
    isWithin(join(repository, "snapshots"), link)
  );
}

/** The only way from an address to the disk. Every step is resolved, and must stay within what was given. */
export class DataTree {
  private readonly warned = new Set<string>();

  constructor(
    private readonly shared: Shared,
    /** Real locations that links may lead into, besides the given paths. */
    private readonly linkTargets: string[],
    private readonly warn: (message: string) => void,
  ) {}

  /** What lies at an address, given in decoded parts. Failures of the file system are thrown. */
  async find(parts: string[]): Promise<Found | undefined> {
    const share = this.shared.shares.find(({ route }) => route.every((part, at) => part === parts[at]));
    if (!share) return undefined;
    const trail = [share.folder];
    for (const name of parts.slice(share.route.length)) {
      if (!this.offers(share, trail, name)) return undefined;
      const next = await this.follow(join(trail[trail.length - 1], name));
      if (next === undefined) return { kind: "outside" };
      trail.push(next);
    }
    const location = trail[trail.length - 1];
    const stats = await stat(location);
    if (stats.isDirectory()) return { kind: "folder", list: () => this.list(share, trail) };
    return stats.isFile() ? { kind: "file", location } : undefined;
  }

  private offers(share: Share, trail: string[], name: string): boolean {
    return trail.length === 1 && share.only ? share.only.has(name) : isPlainName(name);
  }

  private async follow(location: string): Promise<string | undefined> {
    const target = await realpath(location);
    const inside = (root: string): boolean =>
      root === target ||
      (isWithin(root, target) && target.slice(root.length).split(sep).filter(Boolean).every(isPlainName));
    if (this.shared.given.some(inside) || this.linkTargets.some(inside) || isOwnBlob(location, target)) return target;
    if (this.warned.size < MOST_WARNINGS && !this.warned.has(location)) {
      this.warned.add(location);
      this.warn(`${location} is a link to ${target}, which is not served. Allow it with --follow-links-into FOLDER.`);
    }
    return undefined;
  }

  private async list(share: Share, trail: string[]): Promise<ListedEntry[]> {
    const folder = trail[trail.length - 1];
    const entries: ListedEntry[] = [];
    for (const entry of await readdir(folder, { withFileTypes: true })) {
      if (!this.offers(share, trail, entry.name)) continue;
      const location = join(folder, entry.name);
      const isLink = entry.isSymbolicLink();
      const target = isLink ? await stat(location).catch(() => undefined) : entry;
      if (!target || (isLink && target.isDirectory() && (await leadsBack(location, trail)))) continue;
      if (isLink && (await this.follow(location)) === undefined) continue;
      if (target.isDirectory()) entries.push({ name: entry.name, type: "directory" });
      else if (target.isFile()) entries.push({ name: entry.name, type: "file" });
    }
    return entries;
  }
}
