import { baseName } from "../../io/file";
import type { Folder, Listing } from "../../io/folder";

const CORE_TABLES = ["sample_data.json", "calibrated_sensor.json", "ego_pose.json", "sample.json", "scene.json"];

/** What the three publishers call their table folders. */
const TABLE_FOLDER = /^(v1\.\d.*|annotation|(train|test)_data)$/i;

/** `<log>__<channel>__<microseconds>.<extension>`, as nuScenes names its sensor files. */
export const SENSOR_FILE = /^(.+)__((?:CAM|LIDAR|RADAR)_[A-Z_]+)__(\d{16})\.(?:jpg|pcd|pcd\.bin)$/i;

/** Three of the five will do, so that a download that lacks a table is still recognised. */
export function holdsTables({ files }: Listing): boolean {
  return (
    files.length < 100 && files.filter(({ path }) => CORE_TABLES.includes(baseName(path).toLowerCase())).length >= 3
  );
}

export function holdsSensorFiles({ files }: Listing): boolean {
  return files.slice(0, 5).some(({ path }) => SENSOR_FILE.test(baseName(path)));
}

/** The subfolders that have a table folder's name and content. */
export async function tableFoldersIn({ folders }: Listing): Promise<Folder[]> {
  const named = folders.filter(({ name }) => TABLE_FOLDER.test(name));
  const listings = await Promise.all(named.map((folder) => folder.list()));
  return named.filter((_, at) => holdsTables(listings[at]));
}
