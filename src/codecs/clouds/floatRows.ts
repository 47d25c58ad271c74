import type { StoredPoints } from "../../data/points";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { checkLimit } from "../../io/limits";
import { pointsOfColumns } from "./columns";
import { readColumn } from "./records";

export type FloatType = "float32" | "float64";
export const FLOAT_BYTES = { float32: 4, float64: 8 };
export const SCALAR_TYPES = { float32: "f4", float64: "f8" } as const;

/**
 * Headerless rows of little-endian floats, with a name for each column, such as `["x", "y", "z", "intensity"]`.
 * Adjacent columns of one name become one wider field, and those named `_` are left out. An empty file is an error.
 */
export function decodeFloatRows(
  bytes: Uint8Array,
  names: readonly string[],
  type: FloatType = "float32",
): StoredPoints {
  refuseFailedDownload(bytes);
  const stride = names.length * FLOAT_BYTES[type];
  if (bytes.length % stride !== 0) {
    throw new Error(
      `its ${bytes.length} bytes are not a whole number of points of ${names.length} ${type} values; it is cut short or has another layout`,
    );
  }
  const count = bytes.length / stride;
  checkLimit("pointsPerFrame", count);
  const columns = names.flatMap((name, first) => {
    if (name === "_" || name === names[first - 1]) return [];
    let width = 1;
    while (names[first + width] === name) width++;
    return {
      name,
      width,
      values: readColumn(bytes, { count, stride }, first * FLOAT_BYTES[type], SCALAR_TYPES[type], width),
    };
  });
  return pointsOfColumns(columns);
}
