import type { FileRef } from "../../io/file";
import { compareNames, type Folder } from "../../io/folder";

export interface FolderFiles {
  folder: Folder;
  files: FileRef[];
}

/** Each folder's files. Files that were given one by one, each in a folder of its own, are put back together. */
export async function gatherFiles(folders: Folder[]): Promise<FolderFiles[]> {
  const gathered: FolderFiles[] = [];
  const singles = new Map<string, FolderFiles>();
  const seen = new Set<string>();
  for (const folder of folders) {
    const { files } = await folder.list();
    const alone = files.length === 1 && !seen.has(files[0].path);
    const known = alone ? singles.get(folder.path) : undefined;
    const entry = known ?? { folder, files: [...files] };
    if (known) known.files.push(files[0]);
    else gathered.push(entry);
    if (!alone) continue;
    singles.set(folder.path, entry);
    seen.add(files[0].path);
  }
  for (const { files } of singles.values()) files.sort((a, b) => compareNames(a.path, b.path));
  return gathered;
}
