import { open, readdir, realpath, stat } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
import { InputError, MissingFileError, messageOf } from "./errors";
import type { FileRef } from "./file";
import { Folder, joinPath, type Listing } from "./folder";

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "no such file or folder",
  ELOOP: "it is a link that leads back to itself",
  EACCES: "permission denied",
  EISDIR: "it is a folder, not a file",
};

/** Runs a step on the file system, and words its failure for the user. */
export async function onDisk<T>(path: string, step: () => Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code ?? "";
    const Failure = code === "ENOENT" || code === "ENOTDIR" ? MissingFileError : InputError;
    throw new Failure(path, CAUSES[code] ?? messageOf(error));
  }
}

/** Whether a location is a folder itself or lies below it. Both are absolute and without links. */
export function isWithin(folder: string, location: string): boolean {
  return location === folder || location.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

function diskFile(location: string, path: string): FileRef {
  const size = (): Promise<number> => onDisk(path, async () => (await stat(location)).size);
  const read = (offset: number, length = Number.POSITIVE_INFINITY): Promise<Uint8Array> =>
    onDisk(path, async () => {
      const handle = await open(location, "r");
      try {
        const bytes = new Uint8Array(Math.max(0, Math.min(length, (await handle.stat()).size - offset)));
        let filled = 0;
        while (filled < bytes.length) {
          const { bytesRead } = await handle.read(
            bytes,
            filled,
            Math.min(bytes.length - filled, 1 << 30),
            offset + filled,
          );
          if (bytesRead === 0) break;
          filled += bytesRead;
        }
        return bytes.subarray(0, filled);
      } finally {
        await handle.close();
      }
    });
  return { path, source: { kind: "reader", reader: { size, read } } };
}

/** `trail` holds the real locations of the folders that were passed on the way here. */
function diskFolder(location: string, path: string, trail: string[], only?: string): Folder {
  const locate = (name: string): FileRef => diskFile(join(location, name), joinPath(path, name));
  const list = async (): Promise<Listing> => {
    if (only !== undefined) return { files: [locate(only)], folders: [] };
    const listing: Listing = { files: [], folders: [] };
    const passed = [...trail, await onDisk(path, () => realpath(location))];
    for (const entry of await onDisk(path, () => readdir(location, { withFileTypes: true }))) {
      const child = join(location, entry.name);
      const target = entry.isSymbolicLink() ? await stat(child).catch(() => undefined) : entry;
      if (target?.isFile()) listing.files.push(locate(entry.name));
      if (!target?.isDirectory() || (entry.isSymbolicLink() && (await leadsBack(child, passed)))) continue;
      listing.folders.push(diskFolder(child, joinPath(path, entry.name), passed));
    }
    return listing;
  };
  return new Folder(path, { list, locate, isLocal: true, partial: only !== undefined });
}

/** Whether following a link to a folder would come round to one of the folders already passed. */
export async function leadsBack(link: string, passed: string[]): Promise<boolean> {
  const target = await realpath(link);
  return passed.some((folder) => isWithin(target, folder));
}

/** A folder on disk, under Node. A file gives a folder that lists it alone and can reach its siblings. */
export async function openDiskPath(path: string): Promise<Folder> {
  const location = resolve(path);
  if ((await onDisk(path, () => stat(location))).isDirectory()) return diskFolder(location, basename(location), []);
  return diskFolder(dirname(location), basename(dirname(location)), [], basename(location));
}
