import { MissingFileError } from "./errors";
import { baseName, type FileRef, fileSize } from "./file";

export interface Listing {
  files: FileRef[];
  folders: Folder[];
}

/** What a transport or an archive supplies for one folder. */
export interface FolderSource {
  list(): Promise<Listing>;
  /** The address of a file below the folder, without asking whether it exists. */
  locate?(relativePath: string): FileRef;
  /** The listing, where having it costs nothing. */
  known?: Listing;
  /** Listing asks no host, so it may be done just to count files. */
  isLocal?: boolean;
  /** The listing leaves things out (a host without listings, a single file given), so `locate` may find more. */
  partial?: boolean;
  /** The listing may leave out names that begin with a dot, as nginx's does. */
  hidesDotFiles?: boolean;
  /** Whether a located file is there, for a transport that has more than one way of saying no. */
  exists?(file: FileRef): Promise<boolean>;
}

const naturalOrder = new Intl.Collator("en", { numeric: true });

/** Orders names as people number them: `2.pcd` before `10.pcd`. */
export function compareNames(a: string, b: string): number {
  return naturalOrder.compare(a, b);
}

/** What operating systems leave in folders and archives. */
export function isLitter(name: string): boolean {
  return name.startsWith("._") || [".DS_Store", "__MACOSX", "Thumbs.db", "desktop.ini", ".git"].includes(name);
}

/** macOS stores accents decomposed, and tables written on Windows may differ from the disk in case. */
function looseName(name: string): string {
  return name.normalize("NFC").toLowerCase();
}

function byName<T extends { path: string }>(entries: T[]): (name: string) => T | undefined {
  const exact = new Map(entries.map((entry) => [baseName(entry.path), entry]));
  let loose: Map<string, T> | undefined;
  return (name) => {
    const entry = exact.get(name);
    if (entry) return entry;
    loose ??= new Map(entries.map((other) => [looseName(baseName(other.path)), other]));
    return loose.get(looseName(name));
  };
}

function partsOf(relativePath: string): string[] {
  return relativePath.split(/[/\\]/).filter((part) => part !== "" && part !== ".");
}

interface Contents extends Listing {
  file(name: string): FileRef | undefined;
  folder(name: string): Folder | undefined;
}

/** A folder on any transport. It is listed once, when first asked. */
export class Folder {
  /** The folder above, where that is part of what was opened. */
  parent: Folder | undefined;
  private contents: Promise<Contents> | undefined;
  private listed: Listing | undefined;

  constructor(
    readonly path: string,
    private readonly source: FolderSource,
  ) {}

  get name(): string {
    return baseName(this.path);
  }

  /** Direct children in natural order, without litter. */
  list(): Promise<Listing> {
    return this.read();
  }

  get isLocal(): boolean {
    return this.source.isLocal ?? false;
  }

  /** The children if they are known without asking, in any order and maybe with litter. */
  peek(): Listing | undefined {
    return this.listed ?? this.source.known;
  }

  /** The file at a relative path, if it exists. Letter case is forgiven. */
  async file(relativePath: string): Promise<FileRef | undefined> {
    const parts = partsOf(relativePath);
    const name = parts.pop();
    if (name === undefined) return undefined;
    let holder: Folder | undefined = this;
    while (holder && parts.length > 0 && !holder.source.partial) holder = await holder.folder(parts.shift() ?? "");
    if (!holder) return undefined;
    const listed = (await (await holder.folder(parts.join("/")))?.read())?.file(name);
    return listed ?? holder.probe([...parts, name]);
  }

  /** The folder at a relative path, if it is listed. */
  async folder(relativePath: string): Promise<Folder | undefined> {
    let folder: Folder | undefined = this;
    for (const part of partsOf(relativePath)) {
      folder = part === ".." ? folder?.parent : (await folder?.read())?.folder(part);
    }
    return folder;
  }

  /** Like `file`, but asks nothing of the transport where it can; a missing file then fails when it is read. */
  async locate(relativePath: string): Promise<FileRef | undefined> {
    const parts = partsOf(relativePath);
    return this.source.locate && !parts.includes("..") ? this.source.locate(parts.join("/")) : this.file(relativePath);
  }

  /** Only "not found" is an answer. A refusal or a dead network is thrown, or it would pass for a missing file. */
  private async probe(parts: string[]): Promise<FileRef | undefined> {
    const { partial, hidesDotFiles, locate, exists = isThere } = this.source;
    const mayBeUnlisted = partial || (hidesDotFiles && parts[parts.length - 1].startsWith("."));
    const file = mayBeUnlisted && !parts.includes("..") ? locate?.(parts.join("/")) : undefined;
    return file && (await exists(file)) ? file : undefined;
  }

  private read(): Promise<Contents> {
    this.contents ??= this.source.list().then(
      (listing) => {
        const tidy = <T extends { path: string }>(entries: T[]): T[] =>
          entries.filter((entry) => !isLitter(baseName(entry.path))).sort((a, b) => compareNames(a.path, b.path));
        const files = tidy(listing.files);
        const folders = tidy(listing.folders);
        for (const folder of folders) folder.parent = this;
        this.listed = { files, folders };
        return { files, folders, file: byName(files), folder: byName(folders) };
      },
      (error) => {
        // The failure may pass.
        this.contents = undefined;
        throw error;
      },
    );
    return this.contents;
  }
}

export async function isThere(file: FileRef): Promise<boolean> {
  try {
    await fileSize(file);
    return true;
  } catch (error) {
    if (error instanceof MissingFileError) return false;
    throw error;
  }
}

export function joinPath(folderPath: string, name: string): string {
  return folderPath === "" ? name : `${folderPath}/${name}`;
}

/** Builds folders over files that are all known already: a drop, or an archive's index. Paths start with `rootPath`. */
export function folderOfFiles(files: Iterable<FileRef>, rootPath = ""): Folder {
  const root: Listing = { files: [], folders: [] };
  const listings = new Map<string, Listing>([[rootPath, root]]);
  const above = (path: string): string => path.slice(0, Math.max(rootPath.length, path.lastIndexOf("/")));
  const listingOf = (path: string): Listing => {
    const known = listings.get(path);
    if (known) return known;
    const listing: Listing = { files: [], folders: [] };
    listings.set(path, listing);
    listingOf(above(path)).folders.push(new Folder(path, { list: async () => listing, known: listing }));
    return listing;
  };
  for (const file of files) listingOf(above(file.path)).files.push(file);
  return new Folder(rootPath, { list: async () => root });
}
