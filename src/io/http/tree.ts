import { InputError, MissingFileError, NetworkError } from "../errors";
import { type FileRef, fileSize } from "../file";
import { Folder, isThere, joinPath, type Listing } from "../folder";
import { isHuggingFace, isWithheld, RefusedError } from "./failures";
import type { Entry, Host, Parts } from "./hosts/host";
import { Listings } from "./listings";
import { isPresigned } from "./presigned";
import { isText, type RemoteFile, shownAddress } from "./remoteFile";

/** What the top of a zarr store holds. The consolidated documents make listings needless. */
const ZARR_ROOT = [".zmetadata.cbor.xz", ".zattrs", ".zgroup", "zarr.json.cbor.zlib", "zarr.json"];
const NO_SUCH_NAME = "rigscope-no-such-file";

function isForbidden(error: unknown): boolean {
  return error instanceof RefusedError && error.status === 403;
}

/** The folders and files of one host, for one opening. */
export class RemoteTree {
  private readonly opening = Math.random();
  private readonly listings: Listings;
  private forbidsMissing: boolean | undefined;

  constructor(
    private readonly host: Host,
    private readonly token: string | undefined,
  ) {
    this.listings = new Listings(host, token);
  }

  /** A folder that lists one file and can reach its siblings. */
  async openFile(path: Parts, exactUrl: string | undefined, signal?: AbortSignal): Promise<Folder> {
    const folder = path.slice(0, -1);
    const shown = this.nameOf(folder);
    const file = this.file(folder, shown, path.slice(-1), exactUrl ? { url: exactUrl } : {});
    await fileSize(file, signal);
    const exists = async (sibling: FileRef): Promise<boolean> => {
      const found = await this.exists(sibling);
      if (found || !this.forbidsMissing || !isPresigned(exactUrl ?? "") || !/\.json$/i.test(file.path)) return found;
      const cause =
        "a presigned address covers one file; give a presigned address for each store in place of the manifest";
      throw new InputError(sibling.path, cause);
    };
    const locate = (relative: string): FileRef => this.file(folder, shown, relative.split("/"));
    return new Folder(shown, { list: async () => ({ files: [file], folders: [] }), locate, exists, partial: true });
  }

  /** A listed folder, or a zarr store on a host without listings. */
  async openFolder(folder: Parts, signal?: AbortSignal): Promise<Folder> {
    const shown = this.nameOf(folder);
    const url = this.host.fileUrl([...folder, ""]);
    try {
      const entries = await this.listings.children(folder, signal);
      // A bucket has no folders, only keys that begin alike.
      if (entries.length === 0 && this.host.listsDeep)
        throw new MissingFileError(shownAddress(url), "nothing is there");
      return this.folder(folder, shown, entries);
    } catch (error) {
      const isUnlisted = error instanceof MissingFileError || isForbidden(error) || isWithheld(error);
      if (!isUnlisted || isHuggingFace(url)) throw error;
      const files = await this.zarrRoot(folder, shown, ZARR_ROOT).catch((second) => {
        throw isWithheld(second) && isWithheld(error) ? error : second;
      });
      if (files.length > 0) {
        return new Folder(shown, {
          ...this.reach(folder, shown),
          list: async () => ({ files, folders: [] }),
          partial: true,
        });
      }
      const status = isForbidden(error) ? "access was denied, 403" : "not found";
      throw new MissingFileError(
        shownAddress(url),
        `this folder cannot be listed (${status}); check the address, turn listings on, or give the address of a manifest, a store or an archive`,
      );
    }
  }

  private nameOf(folder: Parts): string {
    return folder.at(-1) ?? this.host.name;
  }

  private file(folder: Parts, shown: string, below: Parts, known: Partial<RemoteFile> = {}): FileRef {
    const remote = { url: this.host.fileUrl([...folder, ...below]), opening: this.opening, ...known };
    if (this.token) remote.token = this.token;
    return { path: joinPath(shown, below.join("/")), source: { kind: "remote", remote } };
  }

  private reach(
    folder: Parts,
    shown: string,
  ): { locate(path: string): FileRef; exists(file: FileRef): Promise<boolean> } {
    return { locate: (path) => this.file(folder, shown, path.split("/")), exists: (file) => this.exists(file) };
  }

  private folder(folder: Parts, shown: string, known?: Entry[]): Folder {
    const list = async (): Promise<Listing> => {
      const listing: Listing = { files: [], folders: [] };
      const entries = known ?? (await this.listings.children(folder));
      for (const { parts, isFolder, size } of entries) {
        // A bucket lists the compressed size of text that is stored compressed.
        const facts: Partial<RemoteFile> = { exists: true, size: isText(parts[0]) ? undefined : size };
        // Only buckets and Hugging Face list sizes, and they honour ranges.
        if (facts.size !== undefined) facts.ignoresRanges = false;
        if (isFolder) listing.folders.push(this.folder([...folder, ...parts], joinPath(shown, parts[0])));
        else listing.files.push(this.file(folder, shown, parts, facts));
      }
      const showsZarr = entries.some(({ parts }) => ZARR_ROOT.includes(parts[0]));
      if (this.host.hidesDotFiles && /\.zarr$/i.test(shown) && !showsZarr) {
        listing.files.push(...(await this.zarrRoot(folder, shown, ZARR_ROOT.slice(0, 3))));
      }
      return listing;
    };
    return new Folder(shown, { ...this.reach(folder, shown), list, hidesDotFiles: this.host.hidesDotFiles });
  }

  private async zarrRoot(folder: Parts, shown: string, names: string[]): Promise<FileRef[]> {
    const files = names.map((name) => this.file(folder, shown, [name]));
    const found = await Promise.all(files.map((file) => this.exists(file)));
    return files.filter((_, at) => found[at]);
  }

  private async exists(file: FileRef): Promise<boolean> {
    try {
      return await isThere(file);
    } catch (error) {
      if (isForbidden(error) && (await this.answersMissingWith403(file))) return false;
      throw error;
    }
  }

  /** A bucket that may not be listed answers 403 for a missing key. Asking for a name that cannot exist shows that. */
  private async answersMissingWith403({ source }: FileRef): Promise<boolean> {
    if (source.kind !== "remote" || isHuggingFace(source.remote.url)) return false;
    const url = source.remote.url.replace(/(\?.*)?$/, `.${NO_SUCH_NAME}$1`);
    this.forbidsMissing ??= await fileSize(this.file([], "", [NO_SUCH_NAME], { url })).then(
      () => false,
      (error) => (error instanceof NetworkError ? Promise.reject(error) : isForbidden(error)),
    );
    return this.forbidsMissing === true;
  }
}
