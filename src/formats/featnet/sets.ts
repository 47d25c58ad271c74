import { mapLimited } from "../../io/concurrency";
import { baseName, type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { FolderFiles } from "../common/gatherFiles";
import type { OpenContext, SequenceEntry } from "../format";
import { contentOf, isBin } from "./content";
import { type CloudSet, describeClouds, describePairs } from "./recording";

const TABLES = ["groundtruths.txt", "metadata.txt"];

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
    folders: [folder],
    description: `${count} ${clouds.length > 0 ? "clouds" : "sets of keypoints"}`,
    open: (context) => describeClouds(set, context),
  };
  const table = count > 1 && (await folder.file("groundtruths.txt"));
  if (!table) return [each];
  const open: SequenceEntry["open"] = (context) => describePairs(set, table, context);
  return [{ id: `${id} pairs`, description: "aligned by groundtruths.txt", folders: [folder], open }, each];
}

export interface FeatnetSets {
  entries: SequenceEntry[];
  /** The files that those sequences account for. */
  taken: Set<FileRef>;
}

/**
 * The layout is no more than folders of `.bin` files with certain values, so it has no `format.ts`: the reader of loose
 * clouds asks here first, and keeps the files that are left.
 */
export async function findFeatnetSets(gathered: FolderFiles[], context: OpenContext): Promise<FeatnetSets> {
  const all = gathered.map(({ folder, files }) => ({ folder, files: files.filter(isBin) }));
  const contents = await mapLimited(all, 8, ({ files }) => contentOf(files, context.signal));
  const clouds = all.filter((_, at) => contents[at] === "clouds");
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
  const isPart = (file: FileRef): boolean => isBin(file) || TABLES.includes(baseName(file.path).toLowerCase());
  const taken = gathered.flatMap(({ files }, at) => (contents[at] ? files.filter(isPart) : []));
  return { entries: entries.flat(), taken: new Set(taken) };
}
