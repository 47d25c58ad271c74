import type { Folder, Listing } from "../../io/folder";

/** The top folders of the set: the lidar, the radar, and the radar with earlier scans added. */
export const TREE_NAME = /^(lidar|radar|radar_\d_?(scans|frames))$/i;

/** A `training` or `testing` folder of one tree. Unlike KITTI's, its frames have five digits. */
export async function isSplit(folder: Folder, { folders }: Listing): Promise<boolean> {
  const holdsFrames = async (names: RegExp, files: RegExp): Promise<boolean> => {
    for (const inner of folders.filter(({ name }) => names.test(name))) {
      if ((await inner.list()).files.some(({ path }) => files.test(path))) return true;
    }
    return false;
  };
  if (!(await holdsFrames(/^(velodyne|image_2)$/i, /\/\d{5}\.(bin|pcd|ply|jpg)$/i))) return false;
  return TREE_NAME.test(folder.parent?.name ?? "") || holdsFrames(/^pose$/i, /\/\d{5}\.json$/i);
}
