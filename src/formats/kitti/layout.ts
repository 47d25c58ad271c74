import type { Folder, Listing } from "../../io/folder";

export type Layout = "raw" | "odometry" | "tracking" | "object";

async function anyHolds(folders: Folder[], test: (listing: Listing) => boolean): Promise<boolean> {
  for (const folder of folders) if (test(await folder.list())) return true;
  return false;
}

/** Which layout has this folder as its drive, its sequence or its split. */
export async function layoutOf(folder: Folder, { files, folders }: Listing): Promise<Layout | undefined> {
  const named = (pattern: RegExp): Folder[] => folders.filter(({ name }) => pattern.test(name));
  const streams = named(/^(velodyne_points|image_0[0-3])$/i);
  if (await anyHolds(streams, (inner) => inner.folders.some(({ name }) => /^data$/i.test(name)))) return "raw";

  const bySequence = named(/^(velodyne|image_0[23])$/i);
  if (await anyHolds(bySequence, (inner) => inner.folders.some(({ name }) => /^\d{4}$/.test(name)))) return "tracking";

  const flat = named(/^(velodyne|image_[0-3])$/i);
  const isFrame = ({ path }: { path: string }): boolean => /\/\d+\.(bin|png|jpe?g)$/i.test(path);
  if (!(await anyHolds(flat, (inner) => inner.files.some(isFrame)))) return undefined;
  if (named(/^(calib|label_2)$/i).length > 0 || /^(training|testing)$/i.test(folder.name)) return "object";
  const hasTables = files.some(({ path }) => /(^|\/)(calib|times|poses)\.txt$/i.test(path));
  const odometry = hasTables || flat.length > 1 || named(/^labels$/i).length > 0 || /^\d\d$/.test(folder.name);
  return odometry ? "odometry" : undefined;
}
