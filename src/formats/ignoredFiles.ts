import { baseName, extensionOf, type FileRef } from "../io/file";
import { compareNames, type Folder, isLitter, joinPath, type Listing } from "../io/folder";
import { onDamage } from "../io/passing";
import { isUsed } from "../io/usedFiles";
import type { IgnoredFiles, Recording } from "../recording/model";
import type { Stored } from "../recording/payload";
import type { Decoder } from "./decoder";
import type { Catalogue, FoundSequence } from "./discover";
import { loadDecoder } from "./registry";

/** More files of one ending in one folder than this are one entry. */
const NAMED_FILES = 3;
/** A larger folder that several sequences share is judged by its first file. */
const LARGE_FOLDER_FILES = 5000;

/** Whose files a folder holds. One that is `shared` holds this sequence's among those of others. */
type Owner = "this" | "shared";

interface Finding {
  /** Whether anything in the folder belongs to a sequence. */
  isUsed: boolean;
  ignored: IgnoredFiles[];
}

function* storedIn({ sensors, labels, meshes }: Recording): Generator<Stored | undefined> {
  for (const sensor of sensors) {
    if (sensor.kind === "camera") for (const mask of sensor.masks) yield mask.stored;
    for (const frame of sensor.frames) {
      yield frame.stored;
      if ("colour" in frame) yield frame.colour;
      if ("masks" in frame) for (const mask of frame.masks ?? []) yield mask.stored;
    }
  }
  for (const layer of labels) for (const frame of layer.frames) yield frame.stored;
  for (const mesh of meshes) yield mesh.stored;
}

/** The paths of the files in which a recording's frames lie. */
async function pathsIn(recording: Recording): Promise<Set<string>> {
  const paths = new Set<string>();
  const add = ({ path, source }: FileRef): void => {
    paths.add(path);
    if (source.kind === "slice") paths.add(source.whole.path);
  };
  const decoders = new Map<string, Decoder>();
  for (const stored of storedIn(recording)) {
    if (stored && "path" in stored) add(stored);
    else if (stored) {
      const decoder = decoders.get(stored.decoder) ?? (await loadDecoder(stored.decoder));
      decoders.set(stored.decoder, decoder);
      decoder.files(stored.spec).forEach(add);
    }
  }
  return paths;
}

/** What the files of sibling sequences have in common: the folder, whatever its number, and the ending. */
function kindOf(path: string): string {
  return `${path.slice(0, path.lastIndexOf("/") + 1).replace(/\/\d+(?=\/)/g, "/#")}${extensionOf(path)}`;
}

function withAncestors(folders: Folder[]): Set<Folder> {
  const all = new Set<Folder>();
  for (const start of folders) {
    for (let folder: Folder | undefined = start; folder && !all.has(folder); folder = folder.parent) all.add(folder);
  }
  return all;
}

function grouped(folder: Folder, files: FileRef[]): IgnoredFiles[] {
  const byEnding = new Map<string, FileRef[]>();
  for (const file of files) {
    const ending = extensionOf(file.path);
    if (!byEnding.get(ending)?.push(file)) byEnding.set(ending, [file]);
  }
  return [...byEnding].flatMap(([ending, members]) =>
    members.length > NAMED_FILES
      ? { path: joinPath(folder.path, ending ? `*.${ending}` : "*"), count: members.length }
      : members.map(({ path }) => ({ path, count: 1 })),
  );
}

function summed({ path }: Folder, parts: IgnoredFiles[]): IgnoredFiles[] {
  const count = parts.reduce((total, part) => total + part.count, 0);
  if (parts.some(({ partial }) => partial)) return [{ path, count, partial: true }];
  return count > 1 ? [{ path, count }] : parts;
}

/**
 * What lay in the opened folders and is no part of this sequence, nor evidently of another. It goes by the listings that
 * are at hand, and lists up to `spareEntries` more files and folders where that asks no host.
 */
export async function ignoredFiles(
  { roots, sequences }: Catalogue,
  sequence: FoundSequence,
  recording: Recording,
  spareEntries = 0,
): Promise<IgnoredFiles[]> {
  let paths: Set<string> | undefined;
  const own = withAncestors(sequence.folders);
  const others = withAncestors(sequences.flatMap((other) => (other === sequence ? [] : other.folders)));
  const kinds = new Set<string>();
  const reports = recording.addOns ?? [];
  // An add-on comes by a path of its own, also where it lies in the folder.
  const addOns = new Set(reports.flatMap(({ given, name }) => (given ? baseName(name) : [])));
  const passedOver = new Set(reports.flatMap(({ given, status, name }) => (!given && status === "unused" ? name : [])));
  const isUnused = (file: FileRef): boolean =>
    !paths?.has(file.path) && (passedOver.has(file.path) || !isUsed(file)) && !addOns.has(baseName(file.path));
  let spare = spareEntries;

  const listingOf = async (folder: Folder): Promise<Listing | undefined> => {
    if (folder.peek() || !folder.isLocal || spare <= 0) return folder.peek();
    const listing = await folder.list().catch(onDamage(undefined));
    spare -= (listing?.files.length ?? 0) + (listing?.folders.length ?? 0);
    return listing;
  };
  const unusedAmong = (files: FileRef[], owner: Owner): FileRef[] => {
    if (owner === "shared" && files.length > LARGE_FOLDER_FILES && kinds.has(kindOf(files[0].path))) return [];
    const unused = files.filter(isUnused);
    if (owner === "this") return unused;
    for (const file of files) if (isUsed(file)) kinds.add(kindOf(file.path));
    return unused.filter(({ path }) => !kinds.has(kindOf(path)));
  };
  const search = async (folder: Folder, above: Owner): Promise<Finding> => {
    if (isUsed(folder) || (others.has(folder) && !own.has(folder))) return { isUsed: true, ignored: [] };
    const owner = others.has(folder) ? "shared" : own.has(folder) ? "this" : above;
    const listing = await listingOf(folder);
    if (!listing) {
      // Where sequences keep their files in numbered folders, this one has had no reason to look into the others'.
      const isSibling = owner === "shared" && /^\d+$/.test(folder.name);
      return { isUsed: isSibling, ignored: isSibling ? [] : [{ path: folder.path, count: 0, partial: true }] };
    }
    const files = listing.files.filter(({ path }) => !isLitter(baseName(path)));
    // Where every file is known to be used, as NCore's stores are, the frames need not be gone through.
    if (!paths && !files.every(isUsed)) {
      paths = await pathsIn(recording);
      if (sequences.length > 1) for (const path of paths) kinds.add(kindOf(path));
    }
    const unused = unusedAmong(files, owner);
    const findings: Finding[] = [];
    for (const inner of listing.folders) if (!isLitter(inner.name)) findings.push(await search(inner, owner));
    const ignored = [...grouped(folder, unused), ...findings.flatMap((finding) => finding.ignored)];
    const holdsUsed = unused.length < files.length || findings.some((finding) => finding.isUsed);
    return {
      isUsed: holdsUsed,
      ignored: holdsUsed || own.has(folder) || !folder.path ? ignored : summed(folder, ignored),
    };
  };

  const found: IgnoredFiles[] = [];
  for (const root of roots) for (const entry of (await search(root, "this")).ignored) found.push(entry);
  return found.sort((a, b) => compareNames(a.path, b.path));
}
