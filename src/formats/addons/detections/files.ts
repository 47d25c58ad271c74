import { baseName, blobFile, extensionOf, type FileRef } from "../../../io/file";
import { Folder, folderOfFiles } from "../../../io/folder";
import { openUrl } from "../../../io/http/open";
import type { AddOn } from "../addOn";

/** Where SUSTechPOINTS, KITTI's evaluation and OpenPCDet keep their files. */
const INNER_FOLDERS = ["label", "labels", "data", "final_result"];

async function filesIn(folder: Folder, sequenceId: string): Promise<FileRef[]> {
  const { files, folders } = await folder.list();
  if (files.length === 1 && folders.length === 0) return files;
  const tables = files.filter(({ path }) => ["txt", "csv", "json"].includes(extensionOf(path)));
  const wanted = [baseName(sequenceId), ...INNER_FOLDERS];
  const inner = wanted.flatMap((name) => folders.filter((one) => one.name === name))[0];
  const below =
    inner ?? (tables.length === 0 && folders.length === 1 && !/\d/.test(folders[0].name) ? folders[0] : undefined);
  const found = below ? await filesIn(below, sequenceId) : [];
  return found.length > 0 ? found : tables;
}

/** The file that was given, or those of a folder. A folder may hold one for each sequence, named after it. */
export async function filesOf({ name, source }: AddOn, sequenceId: string, signal?: AbortSignal): Promise<FileRef[]> {
  if ("text" in source) return [blobFile(name, new Blob([source.text]))];
  if ("url" in source) return filesIn(await openUrl(source.url, { token: source.token, signal }), sequenceId);
  if ("folder" in source) return filesIn(source.folder, sequenceId);
  const { file, beside = [] } = source;
  return beside instanceof Folder || beside.length === 0
    ? [file]
    : filesIn(folderOfFiles([file, ...beside]), sequenceId);
}
