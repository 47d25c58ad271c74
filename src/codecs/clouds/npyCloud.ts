import { arrayLike } from "../../data/arrays";
import type { DecodedCloud } from "../../data/points";
import { checkLimit } from "../../io/limits";
import { type NpyHeader, parseNpy, parseNpyHeader } from "../containers/npy";
import { pointsOfUnnamed } from "./columnGuess";
import { pointsOfColumns } from "./columns";

const MOST_COLUMNS = 64;

/** Where a plain array's coordinates run: along the last axis, or along the first of two (3 x N). */
function columnAxis(shape: number[]): number | undefined {
  const fits = (axis: number): boolean => shape[axis] >= 3 && shape[axis] <= MOST_COLUMNS;
  if (shape.length === 2 && !fits(1) && shape[0] <= 7 && shape[1] > MOST_COLUMNS && fits(0)) return 0;
  return (shape.length === 2 || shape.length === 3) && fits(shape.length - 1) ? shape.length - 1 : undefined;
}

/** Refuses an array that cannot be points. Bytes in three dimensions are an image, and N x 4 x 4 are poses. */
export function checkPointArray({ shape, structured, members }: NpyHeader): void {
  if (structured) {
    pointsOfColumns(members.map(({ name, width }) => ({ name, width, values: new Float32Array(0) })));
    return;
  }
  const isOther = shape.length === 3 && (members[0].type === "u1" || (shape[1] <= 4 && shape[2] <= 4));
  if (isOther || columnAxis(shape) === undefined) {
    throw new Error(
      `it is an array of shape (${shape.join(", ")}), and a point cloud has a row of x, y, z for each point`,
    );
  }
}

export function decodeNpyCloud(bytes: Uint8Array, names?: string[]): DecodedCloud {
  const header = parseNpyHeader(bytes);
  checkPointArray(header);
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
