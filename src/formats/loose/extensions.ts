/** Only point clouds have these, so such a file that cannot be read is a damaged cloud. */
export const CLOUD_EXTENSIONS = ["pcd", "ply", "las", "laz", "pts", "xyz", "xyzn", "xyzrgb"];
export const TABLE_EXTENSIONS = ["txt", "csv", "tsv", "asc"];
/** These hold anything, so their content decides. */
export const GENERAL_EXTENSIONS = ["bin", "npy", ...TABLE_EXTENSIONS];
