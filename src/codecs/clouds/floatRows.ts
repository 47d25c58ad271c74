import type { StoredPoints } from "../../data/points";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { checkLimit } from "../../io/limits";
import { pointsOfColumns } from "./columns";
import { readColumn } from "./records";

/**
 * Headerless rows of little-endian float32, with a name for each column, such as `["x", "y", "z", "intensity"]`.
 * Adjacent columns of one name become one wider field, and those named `_` are left out. An empty file is an error.
 */
export function decodeFloatRows(bytes: Uint8Array, names: readonly string[]): StoredPoints {
  refuseFailedDownload(bytes);
  const stride = names.length * 4;
  if (bytes.length % stride !== 0) {
    throw new Error(
      `its ${bytes.length} bytes are not a whole number of points of ${names.length} float32 values; it is cut short or has another layout`,
    );
  }
  const count = bytes.length / stride;
  checkLimit("pointsPerFrame", count);
  const columns = names.flatMap((name, first) => {
    if (name === "_" || name === names[first - 1]) return [];
    let width = 1;
    while (names[first + width] === name) width++;
    return { name, width, values: readColumn(bytes, { count, stride }, first * 4, "f4", width) };
  });
  return pointsOfColumns(columns);
}
