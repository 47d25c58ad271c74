import { viewOf } from "../../io/bytes";
import { naming } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { type FileRef, fileSize, readRange } from "../../io/file";
import { areUnitVectors, guessColumnNames } from "./columnGuess";
import { FLOAT_BYTES, type FloatType, SCALAR_TYPES } from "./floatRows";
import { readColumn } from "./records";

/** Stretches of a headerless file of floating-point values. */
export interface FloatSample {
  fileBytes: number;
  type: FloatType;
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
/** Below this a pattern may be chance: bits per value, and bits in all. */
const LEAST_SAVING = 0.05;
const LEAST_BITS = 30;

interface Stretch {
  offset: number;
  bytes: Uint8Array;
}

/** The start, the middle and the end, because a sweep can begin with thousands of empty rays. */
function stretchesOf(fileBytes: number, pieceBytes: number): { offset: number; length: number }[] {
  if (fileBytes <= 3 * pieceBytes) return [{ offset: 0, length: fileBytes }];
  return [0, 0.5, 1].map((share) => ({
    offset: 8 * Math.floor((share * (fileBytes - pieceBytes)) / 8),
    length: pieceBytes,
  }));
}

/** Other data, read as float32, scatters over seventy orders of magnitude. */
function isWild(value: number): boolean {
  return Math.abs(value) > 1e8 || (value !== 0 && Math.abs(value) < 1e-25);
}

/**
 * The low half of a float64 is no float32 that anyone measured. It is noise, or all but empty where the value was once
 * a float32. A float32 file can have one such column, such as a packed colour, but not two of x, y and z.
 */
function typeOf(stretches: Stretch[]): FloatType {
  const seen = { values: 0, odd: 0, empty: 0, wild: 0, wildTwice: 0 };
  for (const { bytes } of stretches) {
    const view = viewOf(bytes);
    for (let at = 0, wasWild = false; at + 8 <= bytes.length; at += 8) {
      const size = Math.abs(view.getFloat64(at, true));
      if (view.getUint32(at + 4, true) << 1 === 0 || Number.isNaN(size)) continue;
      const wild = isWild(view.getFloat32(at, true));
      seen.values++;
      if (size < 1e-20 || size > 1e19) seen.odd++;
      if (view.getUint32(at, true) << 3 === 0) seen.empty++;
      if (wild) seen.wild++;
      if (wild && wasWild) seen.wildTwice++;
      wasWild = wild;
    }
  }
  const { values, odd, empty, wild, wildTwice } = seen;
  if (odd > values / 50) return "float32";
  const isNoise = wild > values / 10 && wildTwice > wild / 10;
  return isNoise || (values >= 24 && empty > 0.9 * values) ? "float64" : "float32";
}

function sampleOf(fileBytes: number, stretches: Stretch[], type = typeOf(stretches)): FloatSample {
  const stride = FLOAT_BYTES[type];
  const pieces = stretches.map(({ offset, bytes }) => {
    const values = readColumn(bytes, { count: Math.floor(bytes.length / stride), stride }, 0, SCALAR_TYPES[type]);
    return { first: offset / stride, values: values instanceof Float32Array ? values : new Float32Array(values) };
  });
  return { fileBytes, type, pieces };
}

/** Reads a little of a file. Its number type is recognised unless it is given. */
export function sampleFloats(file: FileRef, signal?: AbortSignal, type?: FloatType): Promise<FloatSample> {
  return naming(file.path, async () => {
    const fileBytes = await fileSize(file, signal);
    const stretches = await Promise.all(
      stretchesOf(fileBytes, PIECE_BYTES).map(async ({ offset, length }) => ({
        offset,
        bytes: await readRange(file, offset, length, signal),
      })),
    );
    refuseFailedDownload(stretches[0].bytes);
    return sampleOf(fileBytes, stretches, type);
  });
}

export function sampleFloatBytes(bytes: Uint8Array, type?: FloatType, pieceBytes = PIECE_BYTES): FloatSample {
  const stretches = stretchesOf(bytes.length, pieceBytes).map(({ offset, length }) => ({
    offset,
    bytes: bytes.subarray(offset, offset + length),
  }));
  return sampleOf(bytes.length, stretches, type);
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

type Saving = (width: number) => number;

/** For each width, the bits per value that a compressor would save by keeping separate statistics for each column. */
function savings({ pieces }: FloatSample, widths: number[]): Saving {
  const kinds = pieces.map(({ values }) => Uint8Array.from(values, kindOf));
  const total = kinds.reduce((sum, piece) => sum + piece.length, 0);
  const shares = new Float64Array(KINDS);
  for (const piece of kinds) for (const kind of piece) shares[kind] += 1 / total;
  const savingOf = (width: number): number => {
    const counts = new Uint32Array(width * KINDS);
    const seen = new Uint32Array(width);
    let bits = -BITS_PER_COLUMN * width;
    kinds.forEach((piece, index) => {
      // One logarithm for a run of values, because it costs more than all the rest.
      let odds = 1;
      for (let at = 0, column = pieces[index].first % width; at < piece.length; at++) {
        const kind = piece[at];
        odds *= (counts[column * KINDS + kind]++ / shares[kind] + PRIOR_WEIGHT) / (seen[column]++ + PRIOR_WEIGHT);
        if (++column === width) column = 0;
        if ((at & 31) < 31 && at < piece.length - 1) continue;
        bits += Math.log2(odds);
        odds = 1;
      }
    });
    return bits / (total || 1);
  };
  const saved = new Map(widths.map((width) => [width, savingOf(width)]));
  return (width) => saved.get(width) ?? 0;
}

/** The widths that divide a file into whole rows. */
export function fittingWidths({ fileBytes, type }: FloatSample): number[] {
  return WIDTHS.filter((width) => fileBytes % (width * FLOAT_BYTES[type]) === 0);
}

export function areCoordinates(values: Float32Array, mostWild = 1 / 5): boolean {
  return values.filter(isWild).length <= values.length * mostWild;
}

/** The narrowest of the widths that explain the values best. */
function bestOf(widths: number[], saving: Saving): number | undefined {
  const best = widths.toSorted((a, b) => saving(b) - saving(a))[0];
  return widths.find((width) => best % width === 0 && saving(width) >= NEARLY_AS_GOOD * saving(best)) ?? best;
}

/** How many values make a row. The size alone cannot say: a file of rows of 6 often divides by 3 and 4 too. */
export function guessFloatWidth(sample: FloatSample): number {
  const saving = savings(sample, WIDTHS);
  const fitting = bestOf(fittingWidths(sample), saving);
  const evident = bestOf(WIDTHS, saving) ?? 3;
  const contradicted =
    saving(evident) > LEAST_SAVING && (fitting === undefined || saving(fitting) < NEARLY_AS_GOOD * saving(evident));
  const width = contradicted ? evident : fitting;
  if (
    width === undefined ||
    !sampleColumns(sample, width)
      .slice(0, 3)
      .every((values) => areCoordinates(values))
  ) {
    throw new Error("its bytes are not rows of float32 or float64 coordinates");
  }
  return width;
}

/**
 * The width that the values show, where that is clearly not the expected one. The file's size has no say, so a file
 * that is cut short keeps its width.
 */
export function contradictingWidth(sample: FloatSample, expected: number, among = WIDTHS): number | undefined {
  const widths = [...new Set([...among, expected])].sort((a, b) => a - b);
  const saving = savings(sample, widths);
  const evident = bestOf(widths, saving) ?? expected;
  const values = sample.pieces.reduce((total, piece) => total + piece.values.length, 0);
  if (evident === expected || saving(evident) < Math.max(LEAST_SAVING, LEAST_BITS / values)) return undefined;
  if (expected % evident === 0) return evident;
  // Lasers that fire in turn make a multiple of the true width somewhat better than it.
  return saving(expected) < (evident % expected === 0 ? 0.6 : NEARLY_AS_GOOD) * saving(evident) ? evident : undefined;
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
