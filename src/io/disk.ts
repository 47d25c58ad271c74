import { open, readdir, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { InputError, messageOf } from "./errors";
import type { FileRef } from "./file";
import { Folder, joinPath, type Listing } from "./folder";

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EISDIR: "it is a folder, not a file",
};

async function onDisk<T>(path: string, step: () => Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw new InputError(path, CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error));
  }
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

function diskFolder(location: string, path: string, only?: string): Folder {
  const locate = (name: string): FileRef => diskFile(join(location, name), joinPath(path, name));
  const list = async (): Promise<Listing> => {
    if (only !== undefined) return { files: [locate(only)], folders: [] };
    const listing: Listing = { files: [], folders: [] };
    for (const entry of await onDisk(path, () => readdir(location, { withFileTypes: true }))) {
      const target = entry.isSymbolicLink() ? await stat(join(location, entry.name)).catch(() => undefined) : entry;
      if (target?.isDirectory())
        listing.folders.push(diskFolder(join(location, entry.name), joinPath(path, entry.name)));
      else if (target?.isFile()) listing.files.push(locate(entry.name));
    }
    return listing;
  };
  return new Folder(path, { list, locate, partial: only !== undefined });
}

/** A folder on disk, under Node. A file gives a folder that lists it alone and can reach its siblings. */
export async function openDiskPath(path: string): Promise<Folder> {
  const location = resolve(path);
  if ((await onDisk(path, () => stat(location))).isDirectory()) return diskFolder(location, basename(location));
  return diskFolder(dirname(location), basename(dirname(location)), basename(location));
}
