import { naming } from "../errors";
import { baseName, type FileRef } from "../file";
import { type Folder, folderOfFiles, isLitter, joinPath } from "../folder";
import { LIMITS } from "../limits";
import { type IndexMonitor, leftOut, type Member } from "./member";
import { indexTar } from "./tarIndex";
import { type Allowance, indexTgz } from "./tgz";
import { indexZip } from "./zipIndex";

const SUFFIX = /(?<=[^/])\.(zip|tar|tgz|tar\.gz)$/i;
/** Each part of a download tends to bring its own copy of these. */
const BOILERPLATE = /(^|\/)(readme|licen[sc]e|copying)[^/]*$/i;

export function archiveKind(path: string): "zip" | "tar" | "tgz" | undefined {
  const suffix = SUFFIX.exec(path)?.[1].toLowerCase();
  return suffix === "tar.gz" ? "tgz" : (suffix as "zip" | "tar" | "tgz" | undefined);
}

export function archiveStem(path: string): string {
  return baseName(path).replace(SUFFIX, "");
}

export interface Archive {
  stem: string;
  /** By their path in the archive. */
  files: Map<string, Member["source"]>;
  /** Causes, to be put after the archive's name. */
  flaws: string[];
}

export async function openArchive(file: FileRef, monitor: IndexMonitor, allowance: Allowance): Promise<Archive> {
  const index = { zip: indexZip, tar: indexTar, tgz: indexTgz }[archiveKind(file.path) ?? "tar"];
  const { members, flaws } = await naming(file.path, () => index(file, monitor, allowance));
  const files: Archive["files"] = new Map();
  const strays: string[] = [];
  for (const { name, source } of members) {
    const parts = name.split(/[/\\]/).filter((part) => part !== "" && part !== ".");
    if (parts.length === 0 || parts.length > LIMITS.folderDepth || parts.includes("..")) strays.push(name);
    else if (!parts.some(isLitter)) files.set(parts.join("/"), source);
  }
  const why = `its path leaves the archive or is more than ${LIMITS.folderDepth} folders deep`;
  return { stem: archiveStem(file.path), files, flaws: [...flaws, ...leftOut(strays, why)] };
}

function topFolders({ files }: Archive): Set<string> {
  return new Set([...files.keys()].flatMap((path) => (path.includes("/") ? path.slice(0, path.indexOf("/")) : [])));
}

function clash(a: Archive, b: Archive): boolean {
  const [fewer, more] = a.files.size < b.files.size ? [a, b] : [b, a];
  for (const path of fewer.files.keys()) if (more.files.has(path) && !BOILERPLATE.test(path)) return true;
  return false;
}

/**
 * Groups the parts of one download, such as KITTI's images, sweeps and calibration: archives that fill the same top
 * folder with different files.
 */
export function groupParts(archives: Archive[]): Archive[][] {
  const groups: { parts: Archive[]; tops: Set<string> }[] = [];
  for (const archive of archives) {
    const own = [...topFolders(archive)];
    const group = groups.find(
      ({ parts, tops }) => own.some((top) => tops.has(top)) && !parts.some((part) => clash(part, archive)),
    );
    if (!group) groups.push({ parts: [archive], tops: new Set(own) });
    group?.parts.push(archive);
    for (const top of own) group?.tops.add(top);
  }
  return groups.map((group) => group.parts);
}

/** The words that all the names begin with, else the first name. */
function commonName([first, ...others]: string[]): string {
  const words = first.split(/(?=[-_. ])/);
  while (others.some((other) => !other.startsWith(words.join("")))) words.pop();
  return words.join("") || first;
}

/** The folder that unpacking the archives together, beside where they lie, would make. */
export function archiveFolder(parts: Archive[], holder: Folder): Folder {
  const name = commonName(parts.map((part) => part.stem));
  const files = new Map(parts.flatMap((part) => [...part.files]));
  const isWrapped = [...files.keys()].every((path) => path.startsWith(`${name}/`));
  const top = joinPath(holder.path, name);
  const refs = [...files].map(([path, source]) => ({ path: joinPath(isWrapped ? holder.path : top, path), source }));
  const folder = folderOfFiles(refs, top);
  folder.parent = holder;
  return folder;
}
