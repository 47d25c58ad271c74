import { baseName, type FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import { pathParts } from "../addons/rigFile/parse";

const WILDCARD = /\*+|\?|\[[^\]]+\]/g;
/** Each further star multiplies the time that a name takes to fail. */
const MOST_STARS = 4;

function matcherOf(part: string): RegExp {
  if ((part.match(/\*+/g) ?? []).length > MOST_STARS) throw new Error(`"${part}" has more than ${MOST_STARS} stars`);
  const source = part.normalize("NFC").replace(/\*+|\[[^\]]+\]|[^\p{L}\d]/gu, (piece) => {
    if (piece[0] === "*") return ".*";
    if (piece.length > 2)
      return `[${piece
        .slice(1, -1)
        .replace(/[\\^[]/g, "\\$&")
        .replace(/^!/, "^")}]`;
    return piece === "?" ? "." : piece.replace(/[$()+.[\\\]^{|}]/, "\\$&");
  });
  return new RegExp(`^${source}$`, "i");
}

function matching<T extends { path: string }>(entries: T[], part: string): T[] {
  const matcher = matcherOf(part);
  return entries.filter(({ path }) => matcher.test(baseName(path).normalize("NFC")));
}

/** The files that a path with wildcards names, in natural order. */
export async function filesMatching(root: Folder, pattern: string, key: string): Promise<FileRef[]> {
  const parts = pathParts(pattern, key);
  const literal = /[*?]/.test(pattern) ? undefined : await root.file(parts.join("/"));
  if (literal) return [literal];
  const listings = (folders: Folder[]): Promise<Awaited<ReturnType<Folder["list"]>>[]> =>
    Promise.all(folders.map((folder) => folder.list()));
  let folders = [root];
  for (const part of parts.slice(0, -1))
    folders = (await listings(folders)).flatMap((listing) => matching(listing.folders, part));
  return (await listings(folders)).flatMap(({ files }) => matching(files, parts[parts.length - 1]));
}

/** A pattern that names just these of a folder's files, or else a list of them. `prefix` leads to that folder. */
export function patternFor(prefix: string, files: FileRef[], all: FileRef[]): string | string[] {
  const name = baseName(files[0].path);
  if (files.length === 1 && all.length > 1) return prefix + name;
  const quoted = (text: string): string => text.replace(/[*?[]/g, "[$&]");
  const first = quoted(name);
  const ending = name.slice(name.lastIndexOf("."));
  if (files.length === all.length && files.every(({ path }) => path.endsWith(ending)))
    return `${quoted(prefix)}*${quoted(ending)}`;
  const candidates = [
    `*${quoted(ending)}`,
    first.replace(/\d+(\.\d+)?(?=\D*$)/, "*"),
    first.replace(/\d{3,}(\.\d+)?/g, "*"),
    first.replace(/\d+(\.\d+)?(?=\D*$)/, "[0-9]*"),
    first.replace(/\d+(\.\d+)?(?=\D*$)/, "*[0-9]"),
  ];
  const fits = (part: string): boolean => {
    const found = (part.match(WILDCARD) ?? []).length <= MOST_STARS ? matching(all, part) : [];
    return found.length === files.length && found.every((file, at) => file === files[at]);
  };
  const pattern = candidates.find(fits);
  return pattern === undefined ? files.map(({ path }) => prefix + baseName(path)) : quoted(prefix) + pattern;
}
