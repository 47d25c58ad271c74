import type { StoredPoints } from "../../codecs/points";
import { mapLimited } from "../../io/concurrency";
import { type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import { type FolderFiles, gatherFiles } from "../common/gatherFiles";
import type { OpenContext, PointRequest, SequenceEntry } from "../format";
import { contentOf, isBin } from "./content";
import { type BinSpec, decodeBin } from "./decode";
import { type CloudSet, describeClouds, describePairs } from "./recording";

/**
 * The clouds that a folder of keypoints was computed from. Its files take their names, but each KITTI sequence has
 * a 000000.bin, so among several the folder's own name or place must decide.
 */
function sourceOf(keypoints: FolderFiles, clouds: FolderFiles[]): FolderFiles | undefined {
  const stems = new Set(keypoints.files.map((file) => stemOf(file.path)));
  const sharing = clouds.filter(
    ({ files }) => files.filter((file) => stems.has(stemOf(file.path))).length * 2 > stems.size,
  );
  const { name, parent } = keypoints.folder;
  const related = sharing.filter(({ folder }) => folder.name === name || folder === parent);
  return [related, sharing].find((candidates) => candidates.length === 1)?.[0];
}

async function entriesOf(
  folder: Folder,
  id: string,
  clouds: FileRef[],
  keypoints: FileRef[],
): Promise<SequenceEntry[]> {
  const count = clouds.length || keypoints.length;
  const set: CloudSet = { clouds, keypoints, metadata: await folder.file("metadata.txt") };
  const each: SequenceEntry = {
    id,
    description: `${count} ${clouds.length > 0 ? "clouds" : "sets of keypoints"}`,
    open: (options, context) => describeClouds(set, options, context),
  };
  const table = count > 1 && (await folder.file("groundtruths.txt"));
  if (!table) return [each];
  const open: SequenceEntry["open"] = (options, context) => describePairs(set, table, options, context);
  return [{ id: `${id} pairs`, description: "aligned by groundtruths.txt", open }, each];
}

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  const all = (await gatherFiles(folders)).map(({ folder, files }) => ({ folder, files: files.filter(isBin) }));
  const contents = await mapLimited(all, 8, ({ files }) => contentOf(files, context.signal));
  const clouds = all.filter((_, at) => contents[at] !== "keypoints");
  const keypointsOf = new Map<FolderFiles, FileRef[]>();
  const unmatched: FolderFiles[] = [];
  for (const keypoints of all.filter((_, at) => contents[at] === "keypoints")) {
    const source = sourceOf(keypoints, clouds);
    if (source && !keypointsOf.has(source)) keypointsOf.set(source, keypoints.files);
    else unmatched.push(keypoints);
  }
  const idOf = (folder: Folder): string =>
    (clouds.length + unmatched.length > 1 ? folder.path : folder.name) || "3dfeatnet";
  const entries = await Promise.all([
    ...clouds.map((set) => entriesOf(set.folder, idOf(set.folder), set.files, keypointsOf.get(set) ?? [])),
    ...unmatched.map(({ folder, files }) => entriesOf(folder, idOf(folder), [], files)),
  ]);
  return entries.flat();
}

export function decodePoints(spec: unknown, { signal }: PointRequest): Promise<StoredPoints> {
  return decodeBin(spec as BinSpec, signal);
}
