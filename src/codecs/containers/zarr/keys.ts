import { mapLimited } from "../../../io/concurrency";
import { baseName, type FileRef, readFile } from "../../../io/file";
import { compareNames, type Folder, joinPath } from "../../../io/folder";
import { checkLimit } from "../../../io/limits";
import { markUsed } from "../../../io/usedFiles";
import { type Itar, openItar } from "../itar";

/** The keys of one zarr store, in an archive or a folder. */
export interface KeyStore {
  /** For messages. */
  path: string;
  /** Where it is an archive. Its index is complete, so a key that it lacks was never written. */
  archive?: Itar & { file: FileRef };
  /** Asks nothing of the transport, so a file in a folder may turn out to be missing when it is read. */
  locate(key: string): FileRef | undefined | Promise<FileRef | undefined>;
  read(key: string, signal?: AbortSignal): Promise<Uint8Array | undefined>;
  /** The keys that may hold single metadata documents. */
  documentKeys(signal?: AbortSignal): Promise<string[]>;
}

const DOCUMENT = /(^|\/)(\.zattrs|\.zarray|zarr\.json)$/;

export async function archiveKeys(file: FileRef, signal?: AbortSignal): Promise<KeyStore> {
  const archive = { ...(await openItar(file, signal)), file };
  return {
    path: file.path,
    archive,
    locate: archive.member,
    read: archive.read,
    documentKeys: async () => archive.keys.filter((key) => DOCUMENT.test(key)),
  };
}

async function documentKeysBelow(top: Folder, signal?: AbortSignal): Promise<string[]> {
  const keys: string[] = [];
  let level = [{ folder: top, path: "" }];
  for (let depth = 0; level.length > 0; depth++) {
    checkLimit("folderDepth", depth);
    const below = await mapLimited(level, 16, async ({ folder, path }) => {
      signal?.throwIfAborted();
      const { files, folders } = await folder.list();
      const names = files.map((file) => baseName(file.path));
      const listed = names.filter((name) => DOCUMENT.test(name));
      // A server may leave names that begin with a dot out of its listings, yet serve them.
      const showsDots = listed.length > 0 || names.includes(".zgroup");
      for (const name of showsDots ? listed : [".zattrs", ".zarray"]) keys.push(joinPath(path, name));
      return folders.map((sub) => ({ folder: sub, path: joinPath(path, sub.name) }));
    });
    level = below.flat();
  }
  // Listings arrive in any order.
  return keys.sort(compareNames);
}

/** The store at `prefix` below a folder. Nothing needs to be listed while it has consolidated metadata. */
export function folderKeys(folder: Folder, prefix = ""): KeyStore {
  markUsed(folder);
  const locate = (key: string): Promise<FileRef | undefined> => folder.locate(joinPath(prefix, key));
  return {
    path: prefix === "" ? folder.path : joinPath(folder.path, prefix),
    locate,
    async read(key, signal): Promise<Uint8Array | undefined> {
      const file = await folder.file(joinPath(prefix, key));
      return file && readFile(file, signal);
    },
    async documentKeys(signal): Promise<string[]> {
      const top = await folder.folder(prefix);
      if (!top) throw new Error("it has no consolidated metadata, and its folder cannot be listed");
      return documentKeysBelow(top, signal);
    },
  };
}
