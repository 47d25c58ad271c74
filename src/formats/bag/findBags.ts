import { readText } from "../../codecs/text/text";
import { baseName, type FileRef, fileSize } from "../../io/file";
import { compareNames, type Folder } from "../../io/folder";
import { markUsed } from "../../io/usedFiles";
import { attempt, type OpenContext } from "../format";
import { partOf, textOf } from "./encodings/values";
import { BAG_FILE } from "./names";

interface FoundBag {
  id: string;
  folders: Folder[];
  files: FileRef[];
}

const nameOf = ({ path }: FileRef): string => baseName(path).replace(BAG_FILE, "");
const containerOf = ({ path }: FileRef): string => BAG_FILE.exec(path)?.[1].toLowerCase() ?? "";

/** `rosbag record --split` writes `NAME_N`, and puts each part's own time of day before the number. */
const PART = /^(.*?)(_?\d{4}(?:-\d\d){5})?_(\d+)$/;

async function readPartNames(file: FileRef, signal?: AbortSignal): Promise<string[]> {
  const { parseYaml } = await import("../../codecs/text/yaml");
  const { relative_file_paths: paths } = partOf(await readText(file, parseYaml, signal), "rosbag2_bagfile_information");
  return Array.isArray(paths) ? paths.map((path) => baseName(textOf(path))) : [];
}

/** Files whose numbers follow one another are the parts of one recording. */
function splitSeries(files: FileRef[]): { id: string; files: FileRef[] }[] {
  const all: { id: string; files: FileRef[] }[] = [];
  const open = new Map<string, { next: number; series: (typeof all)[number] }>();
  for (const file of files.toSorted((a, b) => compareNames(a.path, b.path))) {
    const [, stem, time, digits] = PART.exec(nameOf(file)) ?? [];
    // A number with zeros in front counts takes, not parts.
    const number = digits === String(Number(digits)) ? Number(digits) : Number.NaN;
    const key = `${containerOf(file)} ${stem}`;
    const before = open.get(key);
    const series = before?.next === number ? before.series : { id: nameOf(file), files: [] };
    if (series.files.push(file) === 1) all.push(series);
    else series.id = stem || series.id;
    // People number their takes too, but from 1 and without the time.
    if (number === 0 || (number > 0 && (time || series.files.length > 1))) open.set(key, { next: number + 1, series });
  }
  return all;
}

async function bagsIn(folders: Folder[], context: OpenContext): Promise<FoundBag[]> {
  const [folder] = folders;
  const listed = (await Promise.all(folders.map((one) => one.list()))).flatMap(({ files }) => files);
  let loose = listed.filter(({ path }) => BAG_FILE.test(path));
  for (const log of listed.filter(({ path }) => path.endsWith(".db3-wal"))) {
    if ((await fileSize(log, context.signal)) > 0)
      context.problem(
        `${log.path}: the last messages may lie in this log, which is not read. Open the database once with sqlite3 to merge it.`,
      );
  }
  const bags: FoundBag[] = [];
  const metadataFile = listed.find(({ path }) => baseName(path) === "metadata.yaml");
  const metadata = metadataFile && (await attempt(context, () => readPartNames(metadataFile, context.signal)));
  const files: FileRef[] = [];
  for (const name of new Set(metadata)) {
    // People unpack a compressed part in place.
    const file =
      loose.find(({ path }) => baseName(path) === name) ??
      loose.find(({ path }) => `${baseName(path)}.zstd` === name) ??
      (await folder.file(name));
    if (file) files.push(file);
    else context.problem(`${metadataFile?.path}: it lists ${name}, which is missing.`);
  }
  if (metadataFile && files.length > 0) {
    markUsed(metadataFile);
    bags.push({ id: folder.name || nameOf(files[0]), folders, files });
    loose = loose.filter(
      (file) => !files.some((part) => nameOf(part) === nameOf(file) && containerOf(part) === containerOf(file)),
    );
  }
  return [...bags, ...splitSeries(loose).map(({ id, files }) => ({ id, folders, files }))];
}

export async function findBags(folders: Folder[], context: OpenContext): Promise<FoundBag[]> {
  // Files that are given one by one each come with a folder of their own.
  const byPath = new Map<string, Folder[]>();
  for (const folder of folders) byPath.set(folder.path, [...(byPath.get(folder.path) ?? []), folder]);
  const bags: FoundBag[] = [];
  for (const same of byPath.values()) bags.push(...(await bagsIn(same, context)));
  for (const { files } of bags) files.forEach(markUsed);
  return bags;
}
