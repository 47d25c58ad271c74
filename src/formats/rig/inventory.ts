import { mapLimited } from "../../io/concurrency";
import { baseName, extensionOf, type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import { onDamage } from "../../io/passing";
import type { SideFileKind } from "../addons/addOn";
import { addOnKindOf, kindOfName } from "../addons/kind";
import type { FolderFiles } from "../common/gatherFiles";
import { checkHoldsPoints } from "../loose/plausible";
import { findSeries } from "../loose/series";
import { isRigJson } from "./rigJson";
import type { Site } from "./sites";
import { BY_PRODUCT, homeOf, isCloud, isImage, mayBeCloud, type Stream, streamsOf, tagOf } from "./streams";

const SIDE_EXTENSIONS = ["yaml", "yml", "json", "xml", "urdf", "xacro", "txt", "csv", "tsv", "tum", "kitti", "calib"];
/** A longer series has a file for each frame, such as labels. */
const LONGEST_SIDE_SERIES = 12;
const MOST_SIDE_FILES = 200;

export interface FoundFile {
  file: FileRef;
  folder: Folder;
  kind: SideFileKind;
}

export const isTimesTable = ({ path }: FileRef): boolean => /(^|\/)(time_?stamps?|times|data)\.(txt|csv)$/i.test(path);

/** The calibrations and trajectories, by their content. One that has only the name of one is kept, to be reported. */
export async function sideFilesIn({ members }: Site, signal?: AbortSignal): Promise<FoundFile[]> {
  const candidates = members.flatMap(({ folder, files }) => {
    const series = findSeries(files.filter(({ path }) => SIDE_EXTENSIONS.includes(extensionOf(path))));
    const isPerFrame = (some: FileRef[]): boolean =>
      some.length > LONGEST_SIDE_SERIES ||
      (some.length > 1 && /^\d{3}/.test(baseName(some[0].path)) && tagOf(some) === "");
    return series.flatMap((one) => (isPerFrame(one.files) ? [] : one.files.map((file) => ({ file, folder }))));
  });
  const found = await mapLimited(candidates.slice(0, MOST_SIDE_FILES), 8, async ({ file, folder }) => {
    const kind =
      (await addOnKindOf(file, signal)) ??
      (/cloud|scan|points/i.test(baseName(file.path)) ? undefined : kindOfName(file.path));
    return kind ? [{ file, folder, kind }] : [];
  });
  // The rig file at the top is read first, and by itself.
  return found.flat().sort((a, b) => Number(isRigJson(b.file)) - Number(isRigJson(a.file)));
}

async function holdsPoints({ files }: Stream, signal?: AbortSignal): Promise<boolean> {
  for (const file of files.slice(0, 3)) {
    if (await checkHoldsPoints(file, signal).then(() => true, onDamage(false, signal))) return true;
  }
  return false;
}

function isByProduct(folder: Folder | undefined, root: Folder): boolean {
  return folder !== undefined && folder !== root && (BY_PRODUCT.test(folder.name) || isByProduct(folder.parent, root));
}

/** One cloud with several images is one moment of several cameras, unless one image has the cloud's name. */
function besideOneCloud(stream: Stream, cloud: FileRef): Stream[] {
  const twin = stream.files.find(({ path }) => stemOf(path) === stemOf(cloud.path));
  if (!stream.irregular && !/^cam(era)?[_-]?\d\./i.test(baseName(stream.files[0].path))) return [stream];
  if (twin) return [{ ...stream, files: [twin], irregular: false }];
  return stream.files.map((file) => ({ ...stream, files: [file], tag: tagOf([file]), irregular: false }));
}

async function sortFiles(source: FolderFiles, taken: ReadonlySet<FileRef>, signal?: AbortSignal): Promise<Stream[]> {
  const [images, clouds, general]: FileRef[][] = [[], [], []];
  for (const file of source.files) {
    if (taken.has(file)) continue;
    if (isImage(file)) images.push(file);
    else if (isCloud(file)) clouds.push(file);
    else if (mayBeCloud(file) && !isTimesTable(file)) general.push(file);
  }
  const streams = [...streamsOf(source, images, true), ...streamsOf(source, clouds, false)];
  const binary = general.filter(({ path }) => /\.(bin|npy)$/i.test(path));
  for (const stream of clouds.length > 0 ? [] : streamsOf(source, binary.length > 0 ? binary : general, false))
    if (await holdsPoints(stream, signal)) streams.push(stream);
  return streams;
}

/** What the search has sorted, opening need not sort again. */
const sorted = new WeakMap<FolderFiles, Stream[]>();

/** The sensors' files, sources of points first. `taken` are files that are known to be something else. */
export async function streamsIn(
  { root, members }: Site,
  taken: ReadonlySet<FileRef>,
  signal?: AbortSignal,
): Promise<Stream[]> {
  const proper = members.filter(({ folder }) => !folder.path.startsWith(root.path) || !isByProduct(folder, root));
  const [clouds, cameras]: Stream[][] = [[], []];
  for (const source of proper.some(({ files }) =>
    files.some((file) => isImage(file) || isCloud(file) || /\.bin$/i.test(file.path)),
  )
    ? proper
    : members) {
    const streams = sorted.get(source) ?? (await sortFiles(source, taken, signal));
    sorted.set(source, streams);
    for (const stream of streams)
      if (!stream.files.some((file) => taken.has(file))) (stream.isCamera ? cameras : clouds).push(stream);
  }
  // A map or a screenshot lies beside the sensors' folders, or among the files of another kind of sensor.
  const withoutStrays = (streams: Stream[], others: Stream[]): Stream[] => {
    const isAside = ({ files, irregular, source }: Stream): boolean =>
      (files.length === 1 || irregular) &&
      (homeOf(source.folder) === root ||
        others.some((other) => other.source === source && other.files.length > files.length));
    const main = streams.filter((stream) => !isAside(stream));
    const isPlain = ({ files }: Stream): boolean => others.length === 0 || !BY_PRODUCT.test(baseName(files[0].path));
    return (main.length > 0 ? main : streams).filter(isPlain);
  };
  const [points, images] = [withoutStrays(clouds, []), withoutStrays(cameras, clouds)];
  const only = points.length === 1 && points[0].files.length === 1 ? points[0] : undefined;
  return [
    ...points,
    ...images.flatMap((stream) => (only?.source === stream.source ? besideOneCloud(stream, only.files[0]) : stream)),
  ];
}
