import type { NumericArray } from "../../data/arrays";

/** An element type, and what each file format calls it. */
export interface NumberType {
  array: new (length: number) => NumericArray;
  bytes: number;
  /** NumPy's letter, and in upper case PCD's. */
  letter: "i" | "u" | "f";
  ply: string;
}

export const FLOAT32: NumberType = { array: Float32Array, bytes: 4, letter: "f", ply: "float" };
export const FLOAT64: NumberType = { array: Float64Array, bytes: 8, letter: "f", ply: "double" };

const TYPES: NumberType[] = [
  { array: Int8Array, bytes: 1, letter: "i", ply: "char" },
  { array: Uint8Array, bytes: 1, letter: "u", ply: "uchar" },
  { array: Int16Array, bytes: 2, letter: "i", ply: "short" },
  { array: Uint16Array, bytes: 2, letter: "u", ply: "ushort" },
  { array: Int32Array, bytes: 4, letter: "i", ply: "int" },
  { array: Uint32Array, bytes: 4, letter: "u", ply: "uint" },
  FLOAT32,
];

export function typeOf(values: NumericArray): NumberType {
  return TYPES.find((type) => values instanceof type.array) ?? FLOAT64;
}

/** The bytes behind an array. Browsers and Node run on little-endian machines, which is what the headers state. */
export function bytesOf(values: NumericArray): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}
