import { baseName, type FileRef } from "../../io/file";
import type { Folder, Listing } from "../../io/folder";
import { FRAME_FILE, STREAM_FOLDER } from "../common/kitti/names";
import { frameNameOf } from "../common/numberedFiles";

export type Layout = "raw" | "odometry" | "tracking" | "object";

async function anyHolds(folders: Folder[], test: (listing: Listing) => boolean): Promise<boolean> {
  for (const folder of folders) if (test(await folder.list())) return true;
  return false;
}

/** Other endings and names are also those of anybody's own rig, so it takes more to tell the layout by them. */
async function convertedLayoutOf(folder: Folder, { files, folders }: Listing): Promise<Layout | undefined> {
  const streams = folders.filter(({ name }) => STREAM_FOLDER.test(name));
  const names = new Set<string>();
  for (const stream of streams) {
    for (const { path } of (await stream.list()).files) if (FRAME_FILE.test(path)) names.add(frameNameOf(path));
  }
  if (names.size === 0) return undefined;
  const describesFrame = ({ path }: FileRef): boolean => /\.txt$/i.test(path) && names.has(frameNameOf(path));
  const tables = folders.filter(({ name }) => /^(calib|label_\d)$/i.test(name));
  const isSplit = /^(training|testing)$/i.test(folder.name);
  if (isSplit || (await anyHolds(tables, (inner) => inner.files.some(describesFrame)))) return "object";
  const has = (name: string): boolean => files.some(({ path }) => baseName(path).toLowerCase() === name);
  return folder.parent?.name === "sequences" || (has("calib.txt") && has("times.txt")) ? "odometry" : undefined;
}

/** Which layout has this folder as its drive, its sequence or its split. */
export async function layoutOf(folder: Folder, { files, folders }: Listing): Promise<Layout | undefined> {
  const named = (pattern: RegExp): Folder[] => folders.filter(({ name }) => pattern.test(name));
  const streams = named(/^(velodyne_points|image_0[0-3])$/i);
  if (await anyHolds(streams, (inner) => inner.folders.some(({ name }) => /^data$/i.test(name)))) return "raw";

  const bySequence = named(/^(velodyne|image_0[23])$/i);
  if (await anyHolds(bySequence, (inner) => inner.folders.some(({ name }) => /^\d{4}$/.test(name)))) return "tracking";

  const flat = named(STREAM_FOLDER);
  const isFrame = ({ path }: { path: string }): boolean => /\/\d+\.(bin|png|jpe?g)$/i.test(path);
  if (!(await anyHolds(flat, (inner) => inner.files.some(isFrame))))
    return convertedLayoutOf(folder, { files, folders });
  if (named(/^(calib|label_2)$/i).length > 0 || /^(training|testing)$/i.test(folder.name)) return "object";
  const hasTables = files.some(({ path }) => /(^|\/)(calib|times|poses)\.txt$/i.test(path));
  const odometry = hasTables || flat.length > 1 || named(/^labels$/i).length > 0 || /^\d\d$/.test(folder.name);
  return odometry ? "odometry" : undefined;
}
