import { detectEncoding } from "../../codecs/text/text";
import { baseName, extensionOf, type FileRef, readRange } from "../../io/file";
import type { Folder, Listing } from "../../io/folder";

const HEAD_BYTES = 1 << 16;

/** The files that have the `certain` name, or the `likely` name and a `key` near their start. */
async function filesLike(files: FileRef[], certain: RegExp, likely: RegExp, key: RegExp): Promise<FileRef[]> {
  const found: FileRef[] = [];
  for (const file of files) {
    const name = baseName(file.path);
    if (certain.test(name)) found.push(file);
    else if (likely.test(name)) {
      const head = await readRange(file, 0, HEAD_BYTES);
      if (key.test(new TextDecoder(detectEncoding(head)).decode(head))) found.push(file);
    }
  }
  return found;
}

export function indexesIn({ files }: Listing): Promise<FileRef[]> {
  return filesLike(files, /^scene_dataset.*\.json$/i, /^(ddad|dataset).*\.json$/i, /"scene_?splits"\s*:/i);
}

export function sceneFilesIn({ files }: Listing): Promise<FileRef[]> {
  return filesLike(files, /^scene_[0-9a-f]{40}\.json$/i, /^scene(_.*)?\.json$/i, /"datum(_?keys)?"\s*:/i);
}

/** The `point_cloud` folder, whether it is this one or directly inside it. */
export async function cloudFolderOf(folder: Folder): Promise<Folder | undefined> {
  return folder.name === "point_cloud" ? folder : folder.folder("point_cloud");
}

/** Tells a scene's folder by its clouds, for when its scene file is not there. */
export async function holdsClouds(folder: Folder): Promise<boolean> {
  const lidar = (await (await cloudFolderOf(folder))?.list())?.folders[0];
  return (await lidar?.list())?.files.some(({ path }) => extensionOf(path) === "npz") ?? false;
}
