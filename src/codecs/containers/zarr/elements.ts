import type { NumericArray } from "../../../data/arrays";
import { halfFloat } from "../../../data/halfFloat";
import type { ElementType } from "./layout";

export type Elements = NumericArray | BigInt64Array | BigUint64Array;

const CONTAINERS = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float64: Float64Array,
};

/** The type that holds the same bits and that every runtime has an array for. */
export function storageTypeOf(type: ElementType): keyof typeof CONTAINERS {
  return type === "bool" ? "uint8" : type === "float16" ? "uint16" : type;
}

export function emptyElements(type: ElementType, length: number, fillValue = 0): Elements {
  const elements = new CONTAINERS[storageTypeOf(type)](length);
  if (fillValue === 0) return elements;
  if (type === "float16") throw new Error("a half-float fill value other than 0 is not supported");
  return elements instanceof BigInt64Array || elements instanceof BigUint64Array
    ? elements.fill(BigInt(fillValue))
    : elements.fill(fillValue);
}

let halfFloats: Float32Array | undefined;

/** Writes each element less `base`. 64-bit integers are read as two halves, many times faster than as BigInts. */
export function writeOffsets<T extends Float32Array | Float64Array>(elements: Elements, base: number, out: T): T {
  if (elements instanceof BigInt64Array || elements instanceof BigUint64Array) {
    const halves = new Int32Array(elements.buffer, elements.byteOffset, elements.length * 2);
    const signed = elements instanceof BigInt64Array;
    for (let at = 0; at < out.length; at++) {
      const high = halves[2 * at + 1];
      out[at] = (signed ? high : high >>> 0) * 4294967296 - base + (halves[2 * at] >>> 0);
    }
  } else {
    for (let at = 0; at < out.length; at++) out[at] = elements[at] - base;
  }
  return out;
}

export function toNumbers(elements: Elements, type: ElementType): NumericArray {
  if (elements instanceof BigInt64Array || elements instanceof BigUint64Array)
    return writeOffsets(elements, 0, new Float64Array(elements.length));
  if (type !== "float16") return elements;
  halfFloats ??= Float32Array.from({ length: 65536 }, (_, bits) => halfFloat(bits));
  const values = new Float32Array(elements.length);
  for (let at = 0; at < values.length; at++) values[at] = halfFloats[elements[at]];
  return values;
}
