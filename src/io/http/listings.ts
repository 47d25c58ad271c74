import { InputError, NetworkError } from "../errors";
import { LIMITS } from "../limits";
import type { Entry, Host, Parts } from "./hosts/host";

/** With more subfolders than this, one deep listing is tried in place of a request for each. */
const MANY_SUBFOLDERS = 16;
const MOST_DEEP_PAGES = 100;

/** A name in a listing must not lead anywhere but to a child. */
function isChildName(name: string): boolean {
  return name !== "" && name !== "." && name !== ".." && !name.includes("/");
}

const keyOf = (folder: Parts): string => folder.join("/");

/** The children of each folder, from entries at any depth below `top`. */
function byFolder(top: Parts, entries: Entry[]): Map<string, Map<string, Entry>> {
  const folders = new Map<string, Map<string, Entry>>();
  for (const { parts, isFolder, size } of entries) {
    if (!parts.every(isChildName) || parts.length > LIMITS.folderDepth) continue;
    parts.forEach((name, depth) => {
      const key = keyOf([...top, ...parts.slice(0, depth)]);
      const children = folders.get(key) ?? new Map<string, Entry>();
      const child = { parts: [name], isFolder: isFolder || depth < parts.length - 1, size };
      folders.set(key, children.set(child.isFolder ? `${name}/` : name, child));
    });
  }
  return folders;
}

/** Lists a host's folders in few requests. A thousand clips, each a folder, take a dozen pages and not a thousand. */
export class Listings {
  private readonly subfolderCounts = new Map<string, number>();
  private readonly deep = new Map<string, Promise<Map<string, Map<string, Entry>> | undefined>>();
  private readonly childrenAsked = new Map<string, number>();

  constructor(
    private readonly host: Host,
    private readonly token: string | undefined,
  ) {}

  async children(folder: Parts, signal?: AbortSignal): Promise<Entry[]> {
    const known = await this.fromAbove(folder);
    if (known) return known;
    const entries = await this.pages(folder, false, LIMITS.files / 1000, signal);
    if (!entries)
      throw new InputError(keyOf(folder), `it holds more than ${LIMITS.files.toLocaleString("en-US")} files`);
    const children = [...(byFolder(folder, entries).get(keyOf(folder))?.values() ?? [])];
    this.subfolderCounts.set(keyOf(folder), children.filter((child) => child.isFolder).length);
    return children;
  }

  private async fromAbove(folder: Parts): Promise<Entry[] | undefined> {
    if (!this.host.listsDeep || folder.length === 0) return undefined;
    this.considerDeep(folder.slice(0, -1));
    for (let depth = 0; depth < folder.length; depth++) {
      const tree = await this.deep.get(keyOf(folder.slice(0, depth)));
      if (tree) return [...(tree.get(keyOf(folder))?.values() ?? [])];
    }
    return undefined;
  }

  /** Starts a deep listing once it is plain that a crowded folder is being walked, and not just passed through. */
  private considerDeep(parent: Parts): void {
    const key = keyOf(parent);
    const subfolders = this.subfolderCounts.get(key) ?? 0;
    const asked = (this.childrenAsked.get(key) ?? 0) + 1;
    this.childrenAsked.set(key, asked);
    if (subfolders <= MANY_SUBFOLDERS || asked < 4 || this.deep.has(key)) return;
    // Given up early where the subfolders are so full that listing them singly is cheaper.
    const listing = this.pages(parent, true, Math.min(MOST_DEEP_PAGES, subfolders / 16)).then(
      (entries) => entries && byFolder(parent, entries),
      (error) => {
        if (!(error instanceof NetworkError)) return undefined;
        this.deep.delete(key);
        throw error;
      },
    );
    this.deep.set(key, listing);
  }

  private async pages(folder: Parts, deep: boolean, most: number, signal?: AbortSignal): Promise<Entry[] | undefined> {
    const pages: Entry[][] = [];
    let after: string | undefined;
    do {
      if (pages.length >= most) return undefined;
      const page = await this.host.listPage({ folder, deep, after, token: this.token, signal });
      pages.push(page.entries);
      after = page.next;
    } while (after);
    return pages.flat();
  }
}
