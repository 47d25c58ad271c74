import { baseName } from "../../io/file";
import type { Folder, Listing } from "../../io/folder";

export const COLLECTIONS = ["single_frames", "sequences", "drives"];
export const SENSOR_FOLDER = /^(camera_front_(blur|dnat|original)|lidar_velodyne|radar_front)$/i;
export const INDEX_FILE = /^trainval-(frames|sequences|drives)-(mini|full)\.json$/i;
export const RECORD_ID = /^\d{6}$/;

const NAMED_TIME = /(\d{4}-\d\d-\d\d)T(\d\d)(?:%3A|\D)?(\d\d)(?:%3A|\D)?(\d\d)(?:\.(\d+))?(Z|[+-]\d\d:\d\d)?/i;

/** Microseconds from an ISO time or a file name that holds one, whatever Windows has made of its colons. */
export function timeUsIn(text: string): number | undefined {
  const [, day, hour, minute, second, fraction = "", zone = "Z"] = NAMED_TIME.exec(text) ?? [];
  const wholeMs = Date.parse(`${day}T${hour}:${minute}:${second}${zone.toUpperCase()}`);
  return Number.isNaN(wholeMs) ? undefined : wholeMs * 1000 + Number(fraction.padEnd(6, "0").slice(0, 6));
}

/** Whether this is the folder of one frame, sequence or drive. */
export function isRecord(folder: Folder, { files, folders }: Listing): boolean {
  const has = (name: string): boolean => files.some(({ path }) => baseName(path).toLowerCase() === name);
  const sensors = folders.filter(({ name }) => SENSOR_FOLDER.test(name)).length;
  const tables = files.length < 50 ? ["calibration.json", "ego_motion.json"].filter(has).length : 0;
  return tables === 2 || (sensors > 0 && (tables > 0 || RECORD_ID.test(folder.name)));
}

/** Whether this is a folder of such folders. One is looked into, as there may be 100,000. */
export async function isCollection({ folders }: Listing): Promise<boolean> {
  const first = folders.find(({ name }) => RECORD_ID.test(name));
  return (
    first !== undefined && folders.every(({ name }) => RECORD_ID.test(name)) && isRecord(first, await first.list())
  );
}
