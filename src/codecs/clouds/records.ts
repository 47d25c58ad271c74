import type { NumericArray } from "../../data/arrays";
import { halfFloat } from "../../data/halfFloat";

/** 64-bit integers become doubles, which hold microseconds since 1970 exactly and nanoseconds to 0.13 µs. */
const ARRAYS = {
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  i8: Float64Array,
  u8: Float64Array,
  f2: Float32Array,
  f4: Float32Array,
  f8: Float64Array,
} as const;

/** Signed, unsigned or floating, and the size in bytes, as NumPy spells them. */
export type ScalarType = keyof typeof ARRAYS;

export function isScalarType(code: string): code is ScalarType {
  return Object.hasOwn(ARRAYS, code);
}

export function sizeOf(type: ScalarType): number {
  return Number(type[1]);
}

export function arrayOf(type: ScalarType, length: number): NumericArray {
  return new ARRAYS[type](length);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export interface RecordLayout {
  count: number;
  /** Bytes from one record to the next. */
  stride: number;
  bigEndian?: boolean;
}

/** Refuses a header that claims more than its file holds. Call it before allocating. */
export function checkLength(needed: number, held: number, what: string): void {
  if (needed <= held) return;
  const [wanted, found] = [needed, Math.max(0, held)].map((bytes) => bytes.toLocaleString("en-US"));
  throw new Error(
    `it is cut short or its header is wrong: ${wanted} bytes are needed for ${what}, and ${found} are there`,
  );
}

export function readScalar(view: DataView, at: number, type: ScalarType, little: boolean): number {
  switch (type) {
    case "f8":
      return view.getFloat64(at, little);
    case "f4":
      return view.getFloat32(at, little);
    case "f2":
      return halfFloat(view.getUint16(at, little));
    case "u1":
      return view.getUint8(at);
    case "i1":
      return view.getInt8(at);
    case "u2":
      return view.getUint16(at, little);
    case "i2":
      return view.getInt16(at, little);
    case "u4":
      return view.getUint32(at, little);
    case "i4":
      return view.getInt32(at, little);
    case "u8":
    case "i8": {
      const high = readScalar(view, little ? at + 4 : at, type === "i8" ? "i4" : "u4", little);
      return high * 2 ** 32 + view.getUint32(little ? at : at + 4, little);
    }
  }
}

/** `width` adjacent values at `offset` in each of a run of packed, unaligned records. */
export function readColumn(
  bytes: Uint8Array,
  { count, stride, bigEndian }: RecordLayout,
  offset: number,
  type: ScalarType,
  width = 1,
): NumericArray {
  const values = arrayOf(type, count * width);
  const view = viewOf(bytes);
  const size = sizeOf(type);
  const little = !bigEndian;
  // Copying the bits keeps a colour that is packed into a float, which can be a NaN.
  const words = size === 4 ? new Int32Array(values.buffer) : undefined;
  for (let part = 0; part < width && count > 0; part++) {
    let at = offset + part * size;
    if (words) for (let to = part; to < words.length; to += width, at += stride) words[to] = view.getInt32(at, little);
    else
      for (let to = part; to < values.length; to += width, at += stride)
        values[to] = readScalar(view, at, type, little);
  }
  return values;
}
