import { InputError, MissingFileError, NetworkError } from "../errors";
import type { Folder } from "../folder";
import { parseUrl } from "../urls";
import { isHuggingFace, isWithheld, RefusedError, RegionError } from "./failures";
import { gcsAddress } from "./hosts/gcs";
import type { Address } from "./hosts/host";
import { huggingFaceAddress } from "./hosts/huggingFace";
import { s3Address } from "./hosts/s3";
import { siteAddress } from "./hosts/site";
import { isPresigned } from "./presigned";
import { shownAddress } from "./remoteFile";
import { RemoteTree } from "./tree";

export interface RemoteAccess {
  /** For gated Hugging Face datasets. It goes to that origin only, and never into a link, storage or a log. */
  token?: string;
  /** Tried when S3 says that a bucket is in another region, and not in which. */
  region?: string;
  signal?: AbortSignal;
}

/** In the short forms a key is written as it is, up to S3's `?region=`. */
function escapeKey(text: string): string {
  if (!/^(s3|gs|hf):/i.test(text)) return text;
  const [region = ""] = (/^s3:/i.test(text) && /\?region=[^/?#]*$/.exec(text)) || [];
  return text.slice(0, text.length - region.length).replace(/[#?]/g, encodeURIComponent) + region;
}

export function addressOf(text: string, region?: string): Address {
  const escaped = escapeKey(text);
  const url = parseUrl(escaped);
  if (!url || !/^(https?|s3|gs|hf):$/.test(url.protocol) || url.hostname === "") {
    throw new InputError(shownAddress(text), "an address must begin with https://, http://, s3://, gs:// or hf://");
  }
  if (url.username || url.password) {
    throw new InputError(
      shownAddress(text),
      "an address cannot hold a user name or a password; use a presigned address",
    );
  }
  return huggingFaceAddress(url) ?? s3Address(url, region) ?? gcsAddress(url) ?? siteAddress(url);
}

function tokenFor({ host }: Address, given = ""): string | undefined {
  const token = given.trim();
  if (token === "" || !isHuggingFace(host.fileUrl([]))) return undefined;
  // `fetch` would refuse it with a message that quotes it.
  if (!/^[!-~]+$/.test(token)) throw new Error("The Hugging Face token holds spaces or odd characters; copy it again.");
  return token;
}

/** The folder that an absolute URL stands for. A file gives a folder that lists it alone and can reach its siblings. */
export async function openUrl(url: string, access: RemoteAccess = {}): Promise<Folder> {
  try {
    return await openAddress(url, addressOf(url.trim()), access);
  } catch (error) {
    // A signature covers the host's name.
    const region = error instanceof RegionError && !isPresigned(url) && (error.region ?? access.region);
    if (!region) throw error;
    return openAddress(url, addressOf(url.trim(), region), access);
  }
}

async function openAddress(url: string, address: Address, { token, signal }: RemoteAccess): Promise<Folder> {
  const { host, path, exactUrl } = address;
  const tree = new RemoteTree(host, tokenFor(address, token));
  const asFile = (): Promise<Folder> => tree.openFile(path, exactUrl, signal);
  const asFolder = (): Promise<Folder> => tree.openFolder(path, signal);
  if (address.isFolder || path.length === 0) return asFolder();
  if (isPresigned(url)) return asFile();
  const looksLikeFile = /\.(?!zarr$)[a-z][a-z0-9]*$/i.test(path[path.length - 1]);
  const [likely, unlikely] = looksLikeFile ? [asFile, asFolder] : [asFolder, asFile];
  try {
    return await likely();
  } catch (error) {
    if (
      !(
        error instanceof MissingFileError ||
        error instanceof RefusedError ||
        (likely === asFolder && isWithheld(error))
      )
    )
      throw error;
    return unlikely().catch((second) => {
      signal?.throwIfAborted();
      throw second instanceof NetworkError ? second : error;
    });
  }
}
