import { checkLimit } from "../io/limits";
import { arrayLike } from "./arrays";
import type { DecodedCloud } from "./cloudFile";
import { pointsOfUnnamed } from "./columnGuess";
import { pointsOfColumns, positionColumns } from "./columns";
import { type NpyHeader, parseNpy, parseNpyHeader } from "./npy";

const MOST_COLUMNS = 64;

/** Where a plain array's coordinates run: along the last axis, or along the first of two (3 x N). */
function columnAxis(shape: number[]): number | undefined {
  const fits = (axis: number): boolean => shape[axis] >= 3 && shape[axis] <= MOST_COLUMNS;
  if (shape.length === 2 && !fits(1) && shape[0] <= 7 && shape[1] > MOST_COLUMNS && fits(0)) return 0;
  return (shape.length === 2 || shape.length === 3) && fits(shape.length - 1) ? shape.length - 1 : undefined;
}

/** Whether an array could be points. Arrays of bytes in three dimensions are images, and N x 4 x 4 are poses. */
export function holdsPoints({ shape, structured, members }: NpyHeader): boolean {
  if (structured) {
    return (
      positionColumns(members.map((member) => member.name)) !== undefined || members.some(({ width }) => width === 3)
    );
  }
  if (shape.length === 3 && (members[0].type === "u1" || (shape[1] <= 4 && shape[2] <= 4))) return false;
  return columnAxis(shape) !== undefined;
}

export function decodeNpyCloud(bytes: Uint8Array, names?: string[]): DecodedCloud {
  const header = parseNpyHeader(bytes);
  if (!header.structured && !holdsPoints(header)) {
    throw new Error(
      `it is an array of shape (${header.shape.join(", ")}), and a cloud has a row of x, y, z for each point`,
    );
  }
  const axis = header.structured ? -1 : (columnAxis(header.shape) ?? -1);
  const count = header.shape.reduce((total, extent, at) => (at === axis ? total : total * extent), 1);
  checkLimit("pointsPerFrame", count);
  const { shape, values, columns } = parseNpy(bytes);
  if (header.structured) return pointsOfColumns(columns);
  const [pointStep, columnStep] = axis === 0 ? [1, count] : [shape[axis], 1];
  const arrays = Array.from({ length: shape[axis] }, (_, column) => {
    const array = arrayLike(values, count);
    for (let point = 0; point < count; point++) array[point] = values[point * pointStep + column * columnStep];
    return array;
  });
  return pointsOfUnnamed(arrays, names);
}
