import type { FileRef } from "../../../io/file";
import { compareNames, type Folder } from "../../../io/folder";
import { frameNameOf, frameNumberOf, type NumberedFiles, numberedFiles } from "../numberedFiles";
import { FRAME_FILE, STREAM_FOLDER } from "./names";

/** KITTI comes as one archive per kind of file, each holding the same tree. The group is what their names share. */
const DOWNLOAD = /^(data_(?:object|tracking|odometry)|\d{4}_\d\d_\d\d)_\w+(?:\.zip)?$/i;

function familyOf(folder: Folder): string | undefined {
  return DOWNLOAD.exec(folder.name)?.[1];
}

/** A folder together with its counterparts in the other downloads, where those were unpacked side by side. */
export class MergedFolder {
  private constructor(
    readonly parts: Folder[],
    private readonly numberOf = frameNumberOf,
  ) {}

  static async of(folder: Folder | undefined): Promise<MergedFolder> {
    const parts = folder ? [folder] : [];
    let inner = folder?.name;
    for (let download = folder?.parent; download?.parent; download = download.parent) {
      const family = familyOf(download);
      for (const other of family ? (await download.parent.list()).folders : []) {
        const part = other !== download && familyOf(other) === family ? await other.folder(inner ?? "") : undefined;
        if (part) parts.push(part);
      }
      inner = `${download.name}/${inner}`;
    }
    return new MergedFolder(parts);
  }

  async files(path: string): Promise<FileRef[]> {
    return (await Promise.all(this.parts.map((part) => part.file(path)))).flatMap((file) => file ?? []);
  }

  async file(path: string): Promise<FileRef | undefined> {
    return (await this.files(path))[0];
  }

  async numbered(path: string, extensions: readonly string[]): Promise<NumberedFiles> {
    return numberedFiles(await Promise.all(this.parts.map((part) => part.folder(path))), extensions, this.numberOf);
  }

  /** The names of the scans and images in `velodyne` and `image_N`. */
  async frameNames(): Promise<string[]> {
    const names = new Set<string>();
    for (const part of this.parts) {
      for (const stream of (await part.list()).folders.filter(({ name }) => STREAM_FOLDER.test(name))) {
        for (const { path } of (await stream.list()).files) if (FRAME_FILE.test(path)) names.add(frameNameOf(path));
      }
    }
    return [...names];
  }

  /** The same folder, in which these names count as the numbers from `first` on, in their natural order. */
  numbering(names: string[], first: number): MergedFolder {
    const numbers = new Map(names.toSorted(compareNames).map((name, at) => [name, first + at]));
    return new MergedFolder(this.parts, (name) => numbers.get(name) ?? frameNumberOf(name));
  }

  async folderNames(path = ""): Promise<string[]> {
    const listings = await Promise.all(this.parts.map(async (part) => (await part.folder(path))?.list()));
    return [...new Set(listings.flatMap((listing) => listing?.folders.map(({ name }) => name) ?? []))].sort();
  }
}
