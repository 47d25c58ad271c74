import { type NumericArray, sampleQuantiles } from "../../data/arrays";
import type { DecodedCloud } from "../../data/points";
import { pointsOfColumns } from "./columns";

/** The usual length of a vector whose parts are these columns, and the share of them longer than 1. */
function lengths(parts: NumericArray[]): { median: number; shareAboveOne: number } {
  const step = Math.floor(parts[0].length / 2000) | 1;
  const sample: number[] = [];
  for (let row = 0; row < parts[0].length; row += step) {
    const length = Math.sqrt(parts.reduce((total, part) => total + part[row] ** 2, 0));
    // Where no normal could be estimated, tools write NaN or zeros.
    if (length > 0) sample.push(length);
  }
  const shareAboveOne = sample.filter((length) => length > 1.02).length / sample.length;
  return { median: sampleQuantiles(sample, [0.5])[0], shareAboveOne };
}

/** Vectors that were averaged after they were normalised can be much shorter than 1, but never longer. */
export function areUnitVectors(parts: NumericArray[]): boolean {
  const { median, shareAboveOne } = lengths(parts);
  const [least, most] = sampleQuantiles(
    parts.flatMap((part) => sampleQuantiles(part, [0, 1])),
    [0, 1],
  );
  // Grey in colours from 0 to 1 has about this length too, but is never negative, and seldom exactly unit.
  return shareAboveOne === 0 && most <= 1.02 && median > (least < 0 ? 0.9 : 0.995);
}

function all(values: NumericArray, holds: (value: number) => boolean): boolean {
  const step = Math.floor(values.length / 20_000) | 1;
  for (let row = 0; row < values.length; row += step) if (!holds(values[row])) return false;
  return true;
}

const isByte = (value: number): boolean => Number.isInteger(value) && value >= 0 && value <= 255;
const isShare = (value: number): boolean => value >= 0 && value <= 1;

function areColours(parts: NumericArray[]): boolean {
  // A constant column beside varying ones is a flag or an alpha, such as the ring and return of a lidar.
  const constant = parts.filter((part) => all(part, (value) => value === part[0])).length;
  if (constant % 3 !== 0 && parts[0].length > 100) return false;
  return [isByte, isShare].some((holds) => parts.every((part) => all(part, holds)));
}

/** Names for columns that have none: x, y and z, and then what their values suggest. */
export function guessColumnNames(columns: NumericArray[]): string[] {
  const names = columns.map((_, at) => "xyz"[at] ?? `column${at + 1}`);
  const free = (at: number): boolean => names[at]?.startsWith("column");
  const claim = (parts: string[], starts: number[], fits: (values: NumericArray[]) => boolean): void => {
    const start = starts.find(
      (at) => parts.every((_, part) => free(at + part)) && fits(columns.slice(at, at + parts.length)),
    );
    if (start !== undefined) names.splice(start, parts.length, ...parts);
  };
  claim(["nx", "ny", "nz"], [3, 4, 6, 7], areUnitVectors);
  // With one column to spare, intensity comes before colour, as in PTS, unless the last column is an alpha.
  const endsInAlpha = columns.length === 7 && all(columns[6], (value) => value === 255);
  claim(["red", "green", "blue"], columns.length % 3 === 1 && !endsInAlpha ? [4, 3, 7, 6] : [3, 6, 4], areColours);
  claim(["intensity"], [3], () => true);
  return names;
}

/** Points from columns that the file leaves unnamed: under the user's names, where `_` drops one, or else guessed. */
export function pointsOfUnnamed(arrays: NumericArray[], names = guessColumnNames(arrays)): DecodedCloud {
  if (names.length !== arrays.length) throw new Error(`it has ${arrays.length} columns, but ${names.length} are named`);
  const columns = names.flatMap((name, at) => (name === "_" ? [] : { name, width: 1, values: arrays[at] }));
  return { ...pointsOfColumns(columns), columnNames: names };
}
