import { baseName, type FileRef, readRange } from "../../io/file";
import type { Folder, Listing } from "../../io/folder";
import { onDamage } from "../../io/passing";

export const COMPONENT_TYPES = [
  "poses",
  "intrinsics",
  "masks",
  "cuboids",
  "cameras",
  "lidars",
  "radars",
  "point_clouds",
  "camera_labels",
] as const;

export type ComponentType = (typeof COMPONENT_TYPES)[number];

export function isComponentType(name: string): name is ComponentType {
  return (COMPONENT_TYPES as readonly string[]).includes(name);
}

export function isArchiveName(name: string): boolean {
  return /\.itar$/i.test(name);
}

export function isJson(file: FileRef): boolean {
  return /\.json$/i.test(file.path) && baseName(file.path) !== "zarr.json";
}

/** What the names of a sequence's stores and manifest usually share. */
export function baseOf(path: string): string {
  return baseName(path).replace(/\.ncore4([-.].*)?$|(\.zarr)?(\.itar)?$|\.json$/i, "");
}

export function isStoreFolder(folder: Folder, { files, folders }: Listing): boolean {
  if (/\.ncore4(-.*)?\.zarr$/i.test(folder.name)) return true;
  const isZarr = /\.zarr$/i.test(folder.name) || files.some((file) => /(^|\/)(\.zgroup|zarr\.json)$/.test(file.path));
  return isZarr && folders.some((sub) => isComponentType(sub.name));
}

/** Judges by the start of the file alone. */
export async function looksLikeManifest(file: FileRef): Promise<boolean> {
  const head = await readRange(file, 0, 2048).catch(onDamage(new Uint8Array(0)));
  // Without its zero bytes, UTF-16 reads as ASCII.
  const text = new TextDecoder().decode(head.filter((byte) => byte !== 0));
  return /"(component_stores|sequence_timestamp_interval_us)"/.test(text);
}
