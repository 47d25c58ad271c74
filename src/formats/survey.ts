import {
  type Archive,
  archiveFolder,
  archiveKind,
  archiveStem,
  groupParts,
  openArchive,
} from "../io/archives/archives";
import { mapLimited } from "../io/concurrency";
import { baseName, extensionOf, type FileRef } from "../io/file";
import type { Folder, Listing } from "../io/folder";
import { LIMITS } from "../io/limits";
import { attempt, type Format, type OpenContext } from "./format";

interface Stop {
  folder: Folder;
  depth: number;
  /** How many archives it lies in. */
  nesting: number;
}

interface Packed {
  file: FileRef;
  holder: Stop;
  /** The format that recognised the holder, if that one decides what is searched below. */
  keeper?: Format;
}

const FIRST_FILES = 50;

/** People keep a download beside what they unpacked from it. */
async function liesUnpackedIn(holder: Folder, { files }: Archive): Promise<boolean> {
  const paths = [...files.keys()].filter((path) => path.includes("/"));
  for (const path of [paths[0], paths[paths.length - 1]]) {
    const folder = path && (await holder.folder(path.slice(0, path.lastIndexOf("/"))));
    if (!folder || !(await folder.file(baseName(path)))) return false;
  }
  return true;
}

/** A walk through folders and archives, level by level, that asks each format about each folder. */
export class Survey {
  readonly claims = new Map<Format, Folder[]>();
  /** The folders that no layout holds. */
  readonly unclaimed: Folder[] = [];
  readonly extensions = new Map<string, number>();
  /** The first few files that were seen. */
  readonly firstFiles: FileRef[] = [];
  /** What is wrong with the archives that a folder was made from. */
  readonly flaws = new Map<Folder, string[]>();
  private readonly allowance = { bytes: LIMITS.unpackedBytes };
  private readonly seen = { folders: 0, entries: 0, archives: 0 };
  /** Tar archives that were merely come across. They are slow to open, so they wait until nothing else is found. */
  private readonly postponed: Packed[] = [];

  constructor(
    private readonly formats: readonly Format[],
    private readonly context: OpenContext,
  ) {}

  async run(roots: Folder[]): Promise<void> {
    await this.walk(roots.map((folder) => ({ folder, depth: 0, nesting: 0 })));
    while (this.claims.size === 0 && this.postponed.length > 0)
      await this.walk(await this.enter(this.postponed.splice(0)));
    const [first, ...others] = this.postponed;
    if (!first) return;
    const more = others.length > 0 ? `, nor ${others.length} more like it` : "";
    this.context.problem(`${first.file.path}: this archive was not looked into${more}; open it by itself to see it.`);
  }

  private async walk(start: Stop[]): Promise<void> {
    const { context } = this;
    for (let level = start; level.length > 0; ) {
      const tooDeep = level.find((stop) => stop.depth > LIMITS.folderDepth);
      if (tooDeep) {
        context.problem(
          `${tooDeep.folder.path}: folders are nested more than ${LIMITS.folderDepth} deep; the rest is skipped`,
        );
      }
      const stops = level.filter((stop) => stop.depth <= LIMITS.folderDepth);
      const visits = await mapLimited(stops, 8, (stop) => this.visit(stop));
      const next: Stop[] = [];
      const packed: Packed[] = [];
      visits.forEach((visit, at) => {
        if (visit) this.record(stops[at], visit.listing, visit.format, next, packed);
      });
      level = [...next, ...(await this.enter(packed))];
    }
  }

  private async visit({ folder, nesting }: Stop): Promise<{ listing: Listing; format?: Format } | undefined> {
    const { context, seen } = this;
    context.signal?.throwIfAborted();
    context.progress(`Looking through ${++seen.folders} ${seen.folders === 1 ? "folder" : "folders"}`);
    const listing = await attempt(context, () => folder.list());
    if (!listing) return undefined;
    // An archive's files were counted when it was opened.
    this.count((nesting > 0 ? 0 : listing.files.length) + listing.folders.length);
    for (const format of this.formats) {
      if (await attempt(context, () => format.recognise(folder, listing))) return { listing, format };
    }
    return { listing };
  }

  private count(entries: number): void {
    this.seen.entries += entries;
    if (this.seen.entries <= LIMITS.files) return;
    throw new Error(
      `There are more than ${LIMITS.files.toLocaleString("en-US")} files to look through. Open a subfolder.`,
    );
  }

  private record(
    stop: Stop,
    { files, folders }: Listing,
    format: Format | undefined,
    next: Stop[],
    packed: Packed[],
  ): void {
    if (format && !this.claims.get(format)?.push(stop.folder)) this.claims.set(format, [stop.folder]);
    const keeper = format && format.specificity >= 0 ? format : undefined;
    if (!keeper) this.unclaimed.push(stop.folder);
    this.firstFiles.push(...files.slice(0, Math.max(0, FIRST_FILES - this.firstFiles.length)));
    for (const file of files) {
      const extension = extensionOf(file.path);
      this.extensions.set(extension, (this.extensions.get(extension) ?? 0) + 1);
    }
    if (keeper && !keeper.searchesOn) return;
    for (const folder of folders) {
      if (!keeper || keeper.searchesOn?.(folder)) next.push({ ...stop, folder, depth: stop.depth + 1 });
    }
    const archives = files.filter((file) => archiveKind(file.path));
    // The top of a drop has no name.
    const wereGiven =
      stop.depth === 0 && (stop.folder.path === "" || archives.length === files.length + folders.length);
    const unpacked = new Set(folders.map((folder) => folder.name));
    for (const file of archives.filter(({ path }) => !unpacked.has(archiveStem(path)))) {
      (wereGiven || archiveKind(file.path) === "zip" ? packed : this.postponed).push({ file, holder: stop, keeper });
    }
  }

  private async enter(packed: Packed[]): Promise<Stop[]> {
    const opened = await mapLimited(
      packed,
      packed.every(({ file }) => archiveKind(file.path) === "zip") ? 4 : 1,
      (one) => this.open(one),
    );
    // By path, because files that are given one by one each come with a folder of their own.
    const places = new Map<string, Packed & { archives: Archive[] }>();
    opened.forEach((archive, at) => {
      const { path } = packed[at].holder.folder;
      if (archive && !places.get(path)?.archives.push(archive))
        places.set(path, { ...packed[at], archives: [archive] });
    });
    return [...places.values()].flatMap(({ holder, keeper, archives }) =>
      groupParts(archives)
        .map((parts) => this.folderOf(parts, holder.folder))
        .filter((folder) => !keeper || keeper.searchesOn?.(folder))
        .map((folder) => ({ folder, depth: holder.depth + 1, nesting: holder.nesting + 1 })),
    );
  }

  private folderOf(parts: Archive[], holder: Folder): Folder {
    const folder = archiveFolder(parts, holder);
    this.flaws.set(
      folder,
      parts.flatMap((part) => part.flaws),
    );
    return folder;
  }

  private async open({ file, holder }: Packed): Promise<Archive | undefined> {
    const { context } = this;
    const skip = (why: string): undefined => void context.problem(`${file.path}: ${why}`);
    if (holder.nesting >= LIMITS.archiveDepth) return skip(`archives are nested more than ${LIMITS.archiveDepth} deep`);
    if (++this.seen.archives > LIMITS.archives) {
      const isFirst = this.seen.archives === LIMITS.archives + 1;
      return isFirst
        ? skip(`only the first ${LIMITS.archives} archives are looked into; open this one by itself`)
        : undefined;
    }
    const doing = `${archiveKind(file.path) === "tgz" ? "Unpacking" : "Reading"} ${baseName(file.path)}`;
    context.progress(doing);
    const monitor = { signal: context.signal, progress: (done: number) => context.progress(doing, done) };
    const archive = await attempt(context, async () => {
      const content = await openArchive(file, monitor, this.allowance);
      return (await liesUnpackedIn(holder.folder, content)) ? undefined : content;
    });
    this.count(archive?.files.size ?? 0);
    if (!archive) return undefined;
    const flaws = archive.flaws.map((flaw) => `${file.path}: ${flaw}`);
    for (const flaw of flaws) context.problem(flaw);
    return { ...archive, flaws };
  }
}
