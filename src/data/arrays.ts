import { spareLike } from "../io/spares";

export type NumericArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** An image-shaped array with its exact stored values, row by row, channels interleaved. */
export interface Raster {
  width: number;
  height: number;
  channels: number;
  values: NumericArray;
  /** The shape after (height, width) where the source states one, such as [] or [1]; for export. */
  shapeSuffix?: number[];
}

/** Whether a mask is set at the pixel whose values start at `at`: any colour channel counts, and alpha does not. */
export function isMasked({ values, channels }: Raster, at: number): boolean {
  return Boolean(values[at] || (channels >= 3 && (values[at + 1] || values[at + 2])));
}

/** A zeroed array of the same element type. */
export function arrayLike<T extends NumericArray>(like: T, length: number): T {
  return new (like.constructor as new (length: number) => T)(length);
}

/** The rows of `values` at `indices`, `width` numbers to a row, as a spare array. */
export function gatherRows<T extends NumericArray>(values: T, width: number, indices: Uint32Array): T {
  const gathered = spareLike(values, indices.length * width);
  // Words are copied by a loop of their own, which then meets one type of array only.
  if (values.BYTES_PER_ELEMENT >= 4)
    gatherWords(wordsOf(values), (width * values.BYTES_PER_ELEMENT) / 4, indices, wordsOf(gathered));
  else
    for (let row = 0, at = 0; row < indices.length; row++)
      for (let column = 0; column < width; column++) gathered[at++] = values[indices[row] * width + column];
  return gathered;
}

function wordsOf({ buffer, byteOffset, byteLength }: NumericArray): Int32Array {
  return new Int32Array(buffer, byteOffset, byteLength / 4);
}

function gatherWords(words: Int32Array, width: number, indices: Uint32Array, out: Int32Array): void {
  for (let row = 0, at = 0; row < indices.length; row++)
    for (let from = indices[row] * width, end = from + width; from < end; from++) out[at++] = words[from];
}

/** Quantiles of the finite values, from an even sample of at most 20,000. NaN when there are none. */
export function sampleQuantiles(
  values: ArrayLike<number>,
  shares: number[],
  keep: (value: number) => boolean = Number.isFinite,
): number[] {
  // An odd step does not lock onto one lidar row or image column.
  const step = Math.floor(values.length / 20_000) | 1;
  const sample: number[] = [];
  for (let at = 0; at < values.length; at += step) if (keep(values[at])) sample.push(values[at]);
  const sorted = Float64Array.from(sample).sort();
  return shares.map((share) => sorted[Math.round(share * (sorted.length - 1))] ?? Number.NaN);
}
