import { naming } from "../io/errors";
import { extensionOf, type FileRef, readFile } from "../io/file";
import { refuseImpostor } from "../io/impostors";
import type { StoredPoints } from "./points";
import { utf8Bytes } from "./text";

export interface DecodedCloud extends StoredPoints {
  /** The names given to columns that the file leaves unnamed. */
  guessedColumns?: string[];
}

type Decoder = (bytes: Uint8Array) => DecodedCloud | Promise<DecodedCloud>;

const DECODERS = {
  pcd: async () => (await import("./pcd")).decodePcd,
  ply: async () => (await import("./ply")).decodePly,
  npy: async () => (await import("./npyCloud")).decodeNpyCloud,
} satisfies Record<string, () => Promise<Decoder>>;

function encodingOf(bytes: Uint8Array, path: string): keyof typeof DECODERS {
  const text = new TextDecoder("latin1").decode(utf8Bytes(bytes.subarray(0, 4096)));
  if (text.startsWith("NUMPY", 1)) return "npy";
  if (/^\s*ply\b/i.test(text) || extensionOf(path) === "ply") return "ply";
  if (/^(FIELDS|COLUMNS)\s/im.test(text) || extensionOf(path) === "pcd") return "pcd";
  throw new Error("it is not a point cloud in a supported encoding");
}

/** Decodes a point cloud file that describes itself. Errors name the file. */
export function readCloudFile(file: FileRef, signal?: AbortSignal): Promise<DecodedCloud> {
  return naming(file.path, async () => {
    const bytes = await readFile(file, signal);
    refuseImpostor(bytes);
    return (await DECODERS[encodingOf(bytes, file.path)]())(bytes);
  });
}
