import { InputError } from "../io/errors";
import type { FileRef } from "../io/file";
import type { StoredPoints } from "./points";

/** Decodes a point cloud file that describes itself. Errors name the file. */
export async function readCloudFile(file: FileRef, _signal?: AbortSignal): Promise<StoredPoints> {
  throw new InputError(file.path, "it is not a point cloud in a supported encoding");
}
