import { readFile, realpath, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { decodeText, parseJson } from "../../codecs/text/text";
import { onDisk } from "../../io/disk";
import { isUrl } from "../input";

/** A folder that is served, whole or in part. */
export interface Share {
  /** The parts of its address: `data`, a number that keeps equal names apart, and the folder's name. */
  route: string[];
  /** Its location, without links. */
  folder: string;
  /** The only children that are served, when files were given and not the folder. */
  only?: Set<string>;
}

export interface Shared {
  shares: Share[];
  /** The real locations of what was given. Nothing else is served. */
  given: string[];
  /** For each path, its address relative to the page. URLs stay as they are. */
  addresses: string[];
}

const LARGEST_MANIFEST = 64 << 20;
const STORE_BESIDE = /^[^/\\]+\.(zarr|itar)$/i;

async function storesNamedIn(location: string): Promise<string[]> {
  if (!/\.json$/i.test(location) || (await stat(location)).size > LARGEST_MANIFEST) return [];
  try {
    const manifest = parseJson(decodeText(await readFile(location))) as { component_stores: { path: unknown }[] };
    return manifest.component_stores.map((store) => String(store.path).replace(/^\.\/|\/$/g, ""));
  } catch {
    // Not a manifest, or a damaged one; the viewer says which when it reads the file.
    return [];
  }
}

/** Decides what the given paths make available, and under which addresses. */
export async function share(paths: string[], warn: (message: string) => void): Promise<Shared> {
  const shares: Share[] = [];
  const given: string[] = [];
  const shareOf = async (location: string, whole: boolean): Promise<Share> => {
    const folder = await realpath(location);
    const known = shares.find((other) => other.folder === folder && !other.only === whole);
    if (known) return known;
    const route = ["data", String(shares.length + 1), basename(location) || "root"];
    const added = { route, folder, only: whole ? undefined : new Set<string>() };
    shares.push(added);
    return added;
  };
  const add = async (path: string): Promise<string[]> => {
    // An unset shell variable would otherwise serve the working folder.
    if (path === "") throw new Error("A PATH is empty.");
    const location = resolve(path);
    const real = await onDisk(path, () => realpath(location));
    given.push(real);
    if ((await stat(real)).isDirectory()) return [...(await shareOf(location, true)).route, ""];
    const { route, folder, only } = await shareOf(dirname(location), false);
    only?.add(basename(location));
    for (const store of await storesNamedIn(location)) {
      if (STORE_BESIDE.test(store)) {
        only?.add(store);
        // Not resolved: a store that is a link is judged like any other link.
        given.push(join(folder, store));
      } else {
        warn(`${path} names ${JSON.stringify(store)}, which is not a store beside it. Give it as a PATH to serve it.`);
      }
    }
    return [...route, basename(location)];
  };
  const addresses: string[] = [];
  for (const path of paths) addresses.push(isUrl(path) ? path : (await add(path)).map(encodeURIComponent).join("/"));
  return { shares, given, addresses };
}
