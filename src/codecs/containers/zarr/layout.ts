import { checkLimit } from "../../../io/limits";

export const ELEMENT_BYTES = {
  bool: 1,
  int8: 1,
  uint8: 1,
  int16: 2,
  uint16: 2,
  float16: 2,
  int32: 4,
  uint32: 4,
  float32: 4,
  int64: 8,
  uint64: 8,
  float64: 8,
} as const;

export type ElementType = keyof typeof ELEMENT_BYTES;

export interface Codec {
  name: string;
  configuration?: Record<string, unknown>;
}

/** What an array's metadata says, in the terms of zarr v3 whichever version wrote it. */
export interface ArrayLayout {
  type: ElementType;
  shape: number[];
  chunkShape: number[];
  /** Empty where a chunk is its elements in row order, little-endian. */
  codecs: Codec[];
}

export interface ArrayDocument extends ArrayLayout {
  chunkKey(coordinates: number[]): string;
  fillValue: number;
}

interface V2Array {
  dtype: string;
  shape: number[];
  chunks: number[];
  order?: string;
  fill_value?: unknown;
  dimension_separator?: string;
  filters?: { id: string }[] | null;
  compressor?: { id: string } | null;
}

interface V3Array {
  data_type: string;
  shape: number[];
  chunk_grid?: { configuration?: { chunk_shape: number[] } };
  chunk_key_encoding?: { name: string; configuration?: { separator?: string } };
  fill_value?: unknown;
  codecs?: Codec[];
}

/** NCore writes one chunk to an array, or a few. */
const MAX_CHUNKS = 65_536;
const V2_KINDS: Record<string, string> = { i: "int", u: "uint", f: "float" };

export function productOf(lengths: number[]): number {
  return lengths.reduce((product, length) => product * length, 1);
}

function elementType(name: string, stated: unknown): ElementType {
  if (!Object.hasOwn(ELEMENT_BYTES, name))
    throw new Error(`its element type ${JSON.stringify(stated)} is not supported`);
  return name as ElementType;
}

function checkedSizes(document: ArrayDocument): ArrayDocument {
  const { shape, chunkShape, type } = document;
  const areLengths = (list: number[]): boolean =>
    Array.isArray(list) && list.every((n) => Number.isInteger(n) && n >= 0);
  if (!areLengths(shape) || !areLengths(chunkShape) || shape.length !== chunkShape.length)
    throw new Error("its shape is malformed");
  const count = productOf(shape);
  if (count > 0 && chunkShape.includes(0)) throw new Error("its chunks have no size");
  checkLimit("decompressedBytes", Math.max(count, productOf(chunkShape)) * ELEMENT_BYTES[type]);
  return document;
}

export function parseV2Array(document: unknown): ArrayDocument {
  const { dtype, shape, chunks, order, filters, compressor, fill_value, dimension_separator } = document as V2Array;
  const size = Number(String(dtype).slice(2));
  const kind = String(dtype)[1];
  // NCore keeps an encoded image as one byte string, which is a vector of bytes in all but name.
  const isByteString = kind === "S" && shape?.length === 0;
  const steps = [...(filters ?? []), ...(compressor ? [compressor] : [])];
  const codecs: Codec[] = steps.map(({ id, ...configuration }) => ({ name: `numcodecs.${id}`, configuration }));
  if (String(dtype)[0] === ">") codecs.unshift({ name: "bytes", configuration: { endian: "big" } });
  if (order === "F" && shape?.length > 1)
    codecs.unshift({ name: "transpose", configuration: { order: shape.map((_, axis) => shape.length - 1 - axis) } });
  return checkedSizes({
    type: isByteString ? "uint8" : elementType(kind === "b" ? "bool" : `${V2_KINDS[kind]}${size * 8}`, dtype),
    shape: isByteString ? [size] : shape,
    chunkShape: isByteString ? [size] : chunks,
    codecs,
    chunkKey: (coordinates) => coordinates.join(dimension_separator ?? ".") || "0",
    fillValue: Number(fill_value ?? 0),
  });
}

export function parseV3Array(document: unknown): ArrayDocument {
  const { data_type, shape, chunk_grid, chunk_key_encoding: keys, fill_value, codecs = [] } = document as V3Array;
  if (codecs.some((codec) => codec.name === "sharding_indexed")) throw new Error("sharded arrays are not supported");
  const separator = keys?.configuration?.separator;
  return checkedSizes({
    type: elementType(data_type, data_type),
    shape,
    chunkShape: chunk_grid?.configuration?.chunk_shape ?? [],
    codecs: codecs.filter((codec) => codec.name !== "bytes" || codec.configuration?.endian === "big"),
    chunkKey: (coordinates) =>
      keys?.name === "v2" ? coordinates.join(separator ?? ".") || "0" : ["c", ...coordinates].join(separator ?? "/"),
    fillValue: Number(fill_value ?? 0),
  });
}

/** The coordinates of every chunk, in row order. */
export function chunkGrid({ shape, chunkShape }: ArrayLayout): number[][] {
  if (shape.includes(0)) return [];
  const counts = shape.map((length, axis) => Math.ceil(length / chunkShape[axis]));
  const total = productOf(counts);
  if (total === 1) return [counts.fill(0)];
  if (total > MAX_CHUNKS) throw new Error(`it claims ${total} chunks, and the limit is ${MAX_CHUNKS}`);
  return Array.from({ length: total }, (_, index) =>
    counts.map((count, axis) => Math.floor(index / productOf(counts.slice(axis + 1))) % count),
  );
}
