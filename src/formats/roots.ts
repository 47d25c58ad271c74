import { baseName, extensionOf, type FileRef } from "../io/file";
import { Folder } from "../io/folder";
import { onDamage } from "../io/passing";
import type { Format } from "./format";

/** Calibrations, times and labels. Other files that are given singly are searched in their own folder. */
function isTable(file: FileRef | undefined): file is FileRef {
  return file !== undefined && ["txt", "xml"].includes(extensionOf(file.path));
}

async function loneFileIn(root: Folder): Promise<FileRef | undefined> {
  const listing = await root.list().catch(onDamage(undefined));
  return listing?.files.length === 1 && listing.folders.length === 0 ? listing.files[0] : undefined;
}

async function isLayout(folder: Folder, formats: readonly Format[]): Promise<boolean> {
  const ask = async (): Promise<boolean> => {
    for (const format of formats) {
      if (format.specificity >= 0 && (await format.recognise(folder, await folder.list()))) return true;
    }
    return false;
  };
  // The search meets the same damage, and reports it.
  return ask().catch(onDamage(false));
}

/**
 * Puts what was given one by one side by side in a nameless folder, as a drop does, so that the parts of a download
 * find each other. Returns the folders to search.
 */
export async function joinRoots(roots: Folder[], formats: readonly Format[]): Promise<Folder[]> {
  if (roots.length < 2) return roots;
  const lone = await Promise.all(roots.map(loneFileIn));
  const files = lone.filter(isTable);
  // A file that is given singly comes in a folder of its own, which looks just like a folder that holds one file.
  const isOnlyOfName = (root: Folder): boolean => roots.every((other) => other === root || other.name !== root.name);
  const folders = roots.filter(
    (root, at) => !lone[at] || (isOnlyOfName(root) && extensionOf(lone[at].path) !== "json"),
  );
  const names = [...folders, ...files].map(({ path }) => baseName(path));
  // Two things of one name belong to two recordings, and nothing says which of the others go with which.
  if (folders.length === 0 || new Set(names).size < names.length) return roots;

  const top = new Folder("", { list: async () => ({ files, folders }) });
  // Listing a folder makes it the parent of those in it.
  await top.list();
  if (!(await isLayout(top, formats))) return roots;
  for (const folder of folders) if (await isLayout(folder, formats)) return roots;
  return [top, ...roots.filter((_, at) => lone[at] && !isTable(lone[at]))];
}
