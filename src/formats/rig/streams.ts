import { grouped } from "../../data/groups";
import { baseName, extensionOf, type FileRef, stemOf } from "../../io/file";
import { compareNames, type Folder } from "../../io/folder";
import type { FolderFiles } from "../common/gatherFiles";
import { IMAGE_EXTENSIONS } from "../common/numberedFiles";
import { CLOUD_EXTENSIONS, GENERAL_EXTENSIONS } from "../loose/extensions";
import { findSeries } from "../loose/series";

/** The files of one sensor. */
export interface Stream {
  isCamera: boolean;
  /** What its files' names have besides their numbers, where that tells it from others in its folder. */
  tag: string;
  files: FileRef[];
  /** Its files share no pattern of names. */
  irregular: boolean;
  source: FolderFiles;
}

/** What lies among and beside the frames, and is no sensor's. */
export const BY_PRODUCT =
  /(^|[^a-z])(masks?|overlays?|screenshots?|screen shot|previews?|thumbs?|thumbnails?|depth|disparity|labels?|annotations?|seg|segmentation|semantic|vis|viz|projections?|projected|results?|calib(ration)?s|poses|oxts|imu|gps)([^a-z]|$)/i;
/** More patterns than this in one folder are tokens that happen to look alike. */
const MOST_SERIES = 16;
const SENSOR_SUFFIX = /(?<=\d{3}\D*[a-z][_-]?)\d{1,2}(?=\D*$)/i;

export const isImage = ({ path }: FileRef): boolean => IMAGE_EXTENSIONS.includes(extensionOf(path));
export const isCloud = ({ path }: FileRef): boolean => CLOUD_EXTENSIONS.includes(extensionOf(path));
export const mayBeCloud = ({ path }: FileRef): boolean => GENERAL_EXTENSIONS.includes(extensionOf(path));

/** `0007_cam1` and `0007_cam2` are two sensors. */
function bySuffix(files: FileRef[]): FileRef[][] {
  if (!SENSOR_SUFFIX.test(stemOf(files[0].path))) return [files];
  const parts = [...grouped(files, ({ path }) => SENSOR_SUFFIX.exec(stemOf(path))?.[0]).values()];
  return parts.length <= MOST_SERIES && parts.every((part) => part.length > 1) ? parts : [files];
}

/** The first name without the numbers that count or time the frames. */
export function tagOf(files: FileRef[]): string {
  const [first, last] = [files[0], files[files.length - 1]].map(({ path }) => stemOf(path).split(/(\d+(?:\.\d+)?)/));
  const isCounter = (part: string, at: number): boolean =>
    at % 2 === 1 && (part !== last[at] || part.length > 2 || !/[a-z]_?$/i.test(first[at - 1]));
  const kept = first.map((part, at) => (isCounter(part, at) ? " " : part)).join("");
  return kept.replace(/^[\s_.-]+|[\s_.-]+$/g, "").replace(/[_.-]* [\s_.-]*/g, "_");
}

/** The same frames in two encodings count once. Frames of which some are in one and some in another are joined. */
function joined(sets: FileRef[][]): FileRef[] {
  if (sets.length === 1) return sets[0];
  const byStem = grouped(sets.toSorted((a, b) => b.length - a.length).flat(), ({ path }) => stemOf(path));
  return [...byStem.values()].map(([file]) => file).sort((a, b) => compareNames(a.path, b.path));
}

/** The sensors among some images, or some clouds, of one folder. */
export function streamsOf(source: FolderFiles, all: FileRef[], isCamera: boolean): Stream[] {
  // Most folders are one series of plain numbers, which is far quicker to see than to sort.
  const plain = new RegExp(`(^|/)\\d+(\\.\\d+)?\\.${extensionOf(all[0]?.path ?? "")}$`);
  if (all.length > 1 && all.every(({ path }) => plain.test(path)))
    return [{ isCamera, tag: "", files: all, irregular: false, source }];
  const found = findSeries(all).flatMap(({ files }) => bySuffix(files));
  const proper = found.filter((files) => !BY_PRODUCT.test(baseName(files[0].path)));
  const sets = proper.length > 0 ? proper : found;
  const series = sets.filter((files) => files.length > 1);
  const counted = series.reduce((sum, files) => sum + files.length, 0);
  if (series.length > 0 && series.length <= MOST_SERIES && counted >= sets.length - series.length) {
    const byTag = grouped(series, tagOf);
    return [...byTag].map(([tag, members]) => ({ isCamera, tag, files: joined(members), irregular: false, source }));
  }
  const files = sets.length > 0 ? joined(sets) : [];
  return files.length > 0 ? [{ isCamera, tag: "", files, irregular: files.length > 1, source }] : [];
}

/** The folder that a sensor is named after. */
export function homeOf(folder: Folder): Folder {
  return /^data$/i.test(folder.name) && folder.parent ? folder.parent : folder;
}
