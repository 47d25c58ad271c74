import { detectEncoding } from "../../codecs/text/text";
import { extensionOf, type FileRef, readRange } from "../../io/file";
import type { Folder, Listing } from "../../io/folder";

const HEAD_BYTES = 4096;
const SAMA_KEYS = /\brotation_w\b|\bf_x\b[\s\S]*\bc_x\b|\bc_x\b[\s\S]*\bf_x\b/i;

export const LIDAR_FOLDER = /^(lidars?|point_?clouds?)$/i;

export function isRecordFile({ path }: FileRef): boolean {
  return ["json", "csv"].includes(extensionOf(path));
}

export function isTransformFile(file: FileRef): boolean {
  return /_transform\.(json|csv)$/i.test(file.path);
}

async function hasSamaKeys(file: FileRef | undefined): Promise<boolean> {
  const head = file && (await readRange(file, 0, HEAD_BYTES));
  return head !== undefined && SAMA_KEYS.test(new TextDecoder(detectEncoding(head)).decode(head));
}

/** A file that would be one of Sama's records, if this subfolder belonged to one of its scenes. */
async function firstRecordIn(folder: Folder): Promise<FileRef | undefined> {
  if (LIDAR_FOLDER.test(folder.name)) return (await folder.list()).files.find(isTransformFile);
  if (/calibration|poses$/i.test(folder.name)) return (await folder.list()).files.find(isRecordFile);
  const nested = /^camera_/i.test(folder.name) ? await folder.folder("calibration") : undefined;
  return nested && firstRecordIn(nested);
}

export async function isSamaScene({ folders }: Listing): Promise<boolean> {
  const has = (pattern: RegExp): boolean => folders.some(({ name }) => pattern.test(name));
  // These names are Sama's own, so a scene is known by them even where its records are missing or damaged.
  if (has(/^pointcloud$/i) && has(/^camera_|^location_poses$/i)) return true;
  if (has(LIDAR_FOLDER) && has(/^vehicle_poses$|^camera_.+_calibration$|^camera_calibration_/i)) return true;
  for (const folder of folders) if (await hasSamaKeys(await firstRecordIn(folder))) return true;
  return false;
}
