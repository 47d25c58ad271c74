export const STREAM_FOLDER = /^(velodyne|image_\d)$/i;

/** Text tables are left out: one that is not numbered is more often a note than a scan. */
export const FRAME_FILE = /\.(bin|pcd|ply|la[sz]|npy|png|jpe?g|p[gp]m)$/i;
