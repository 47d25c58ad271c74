import { naming } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { type FileRef, fileSize, readRange } from "../../io/file";
import { areUnitVectors, guessColumnNames } from "./columnGuess";
import { readColumn } from "./records";

/** Stretches of a headerless file of float32 values. */
export interface FloatSample {
  fileBytes: number;
  /** `first` is the place of a piece's first value in the file. */
  pieces: { first: number; values: Float32Array }[];
}

const PIECE_BYTES = 24 << 10;
/** Beyond the usual ones, points with descriptors of 32, 64 and 128 values. */
const WIDTHS = [...Array.from({ length: 22 }, (_, at) => at + 3), 35, 67, 131];
const KINDS = 128;
/** How many values a column must show before they count for more than the file's overall mix. */
const PRIOR_WEIGHT = 4;
/** What each column costs, so that chance patterns in a handful of points do not argue for a wider row. */
const BITS_PER_COLUMN = 1;
/** A multiple of the true width explains the values as well, and slightly better where lasers fire in turn. */
const NEARLY_AS_GOOD = 0.85;

/** The start, the middle and the end, because a sweep can begin with thousands of empty rays. */
export function sampleFloats(file: FileRef, signal?: AbortSignal): Promise<FloatSample> {
  return naming(file.path, async () => {
    const fileBytes = await fileSize(file, signal);
    const whole = fileBytes <= 3 * PIECE_BYTES;
    const starts = whole ? [0] : [0, 0.5, 1].map((share) => Math.floor((share * (fileBytes - PIECE_BYTES)) / 4));
    const parts = await Promise.all(
      starts.map((first) => readRange(file, first * 4, whole ? fileBytes : PIECE_BYTES, signal)),
    );
    refuseFailedDownload(parts[0]);
    const pieces = parts.map((bytes, at) => ({
      first: starts[at],
      values: readColumn(bytes, { count: bytes.length >> 2, stride: 4 }, 0, "f4") as Float32Array,
    }));
    return { fileBytes, pieces };
  });
}

/** The sample's whole rows, as one array for each column. */
export function sampleColumns({ pieces }: FloatSample, width: number): Float32Array[] {
  const columns = Array.from({ length: width }, (): number[] => []);
  for (const { first, values } of pieces) {
    for (let row = (width - (first % width)) % width; row + width <= values.length; row += width) {
      for (let column = 0; column < width; column++) columns[column].push(values[row + column]);
    }
  }
  return columns.map((column) => Float32Array.from(column));
}

/** A value's sign, its power of two, and whether it is whole: what tells a coordinate from an intensity or a ring. */
function kindOf(value: number): number {
  if (value === 0 || Number.isNaN(value)) return value === 0 ? 0 : 1;
  const power = Math.min(24, Math.max(-6, Math.floor(Math.log2(Math.abs(value)))));
  return (power + 7) * 4 + (value < 0 ? 2 : 0) + (Number.isInteger(value) ? 1 : 0);
}

/** For each width, the bits per value that a compressor would save by keeping separate statistics for each column. */
function savings({ pieces }: FloatSample): Map<number, number> {
  const kinds = pieces.map(({ values }) => Uint8Array.from(values, kindOf));
  const total = kinds.reduce((sum, piece) => sum + piece.length, 0);
  const shares = new Float64Array(KINDS);
  for (const piece of kinds) for (const kind of piece) shares[kind] += 1 / total;
  const savingOf = (width: number): number => {
    const counts = new Uint32Array(width * KINDS);
    const seen = new Uint32Array(width);
    let bits = -BITS_PER_COLUMN * width;
    kinds.forEach((piece, index) => {
      for (let at = 0; at < piece.length; at++) {
        const column = (pieces[index].first + at) % width;
        const kind = piece[at];
        bits += Math.log2(
          (counts[column * KINDS + kind]++ / shares[kind] + PRIOR_WEIGHT) / (seen[column]++ + PRIOR_WEIGHT),
        );
      }
    });
    return bits / total;
  };
  return new Map(WIDTHS.map((width) => [width, savingOf(width)]));
}

/** The widths that divide a file into whole rows. */
export function fittingWidths(fileBytes: number): number[] {
  return WIDTHS.filter((width) => fileBytes % (width * 4) === 0);
}

/** Other data, read as float32, scatters over seventy orders of magnitude. */
function areCoordinates(values: Float32Array): boolean {
  const wild = values.filter((value) => Math.abs(value) > 1e8 || (value !== 0 && Math.abs(value) < 1e-25));
  return wild.length <= values.length / 5;
}

/** How many values make a row. The size alone cannot say: a file of rows of 6 often divides by 3 and 4 too. */
export function guessFloatWidth(sample: FloatSample): number {
  const saved = savings(sample);
  const saving = (width: number): number => saved.get(width) ?? 0;
  const bestOf = (widths: number[]): number | undefined => {
    const best = widths.toSorted((a, b) => saving(b) - saving(a))[0];
    return widths.find((width) => best % width === 0 && saving(width) >= NEARLY_AS_GOOD * saving(best)) ?? best;
  };
  const fitting = bestOf(fittingWidths(sample.fileBytes));
  const evident = bestOf(WIDTHS) ?? 3;
  const contradicted =
    saving(evident) > 0.05 && (fitting === undefined || saving(fitting) < NEARLY_AS_GOOD * saving(evident));
  const width = contradicted ? evident : fitting;
  if (width === undefined || !sampleColumns(sample, width).slice(0, 3).every(areCoordinates)) {
    throw new Error("its bytes are not rows of float32 coordinates");
  }
  return width;
}

/** Whether the values after x, y and z make one vector of unit length, as a learned descriptor does. */
export function holdsDescriptors(columns: Float32Array[]): boolean {
  return columns.length > 16 && areUnitVectors(columns.slice(3));
}

/** The names that `decodeFloatRows` takes, for rows of this width. */
export function guessFloatColumns(sample: FloatSample, width: number): string[] {
  const columns = sampleColumns(sample, width);
  if (holdsDescriptors(columns)) return columns.map((_, at) => "xyz"[at] ?? "descriptor");
  const names = guessColumnNames(columns);
  const isRing = (value: number): boolean => Number.isInteger(value) && value >= 0 && value < 256;
  // The fifth value of nuScenes and the sets that follow it.
  if (width === 5 && columns[4].every(isRing) && new Set(columns[4]).size > 4) names[4] = "ring";
  return names;
}
