import type { DecodedCloud } from "../../data/points";
import { naming } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { extensionOf, type FileRef, readFile } from "../../io/file";
import { utf8Bytes } from "../text/text";

type Decoder = (bytes: Uint8Array, columnNames?: string[]) => DecodedCloud | Promise<DecodedCloud>;

export type CloudEncoding = "pcd" | "ply" | "las" | "npy" | "text";

const DECODERS: Record<CloudEncoding, () => Promise<Decoder>> = {
  pcd: async () => (await import("./pcd")).decodePcd,
  ply: async () => (await import("./ply")).decodePly,
  las: async () => (await import("./las")).decodeLas,
  npy: async () => (await import("./npyCloud")).decodeNpyCloud,
  text: async () => (await import("./textCloud")).decodeTextCloud,
};

/** By a file's first bytes. Where they say nothing it goes by the extension, so that the error is that format's. */
export function cloudEncodingOf(path: string, head: Uint8Array): CloudEncoding {
  const text = new TextDecoder("latin1").decode(utf8Bytes(head.subarray(0, 4096)));
  if (text.startsWith("LASF")) return "las";
  if (text.startsWith("NUMPY", 1)) return "npy";
  if (/^\s*ply\s/i.test(text)) return "ply";
  if (/^(FIELDS|COLUMNS)\s/im.test(text) && /^DATA\s/im.test(text)) return "pcd";
  const extension = extensionOf(path).replace("laz", "las");
  return Object.hasOwn(DECODERS, extension) ? (extension as CloudEncoding) : "text";
}

/**
 * Decodes a point cloud file that describes itself. Errors name the file. `columnNames` replaces the guess for a
 * table or array that has no names of its own.
 */
export function readCloudFile(file: FileRef, signal?: AbortSignal, columnNames?: string[]): Promise<DecodedCloud> {
  return naming(file.path, async () => {
    const bytes = await readFile(file, signal);
    refuseFailedDownload(bytes);
    return decodeCloudBytes(bytes, cloudEncodingOf(file.path, bytes), columnNames);
  });
}

export async function decodeCloudBytes(
  bytes: Uint8Array,
  encoding: CloudEncoding,
  columnNames?: string[],
): Promise<DecodedCloud> {
  return (await DECODERS[encoding]())(bytes, columnNames);
}
