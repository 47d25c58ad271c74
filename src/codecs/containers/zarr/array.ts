import type { ArrayMetadata } from "zarrita";
import type { NumericArray } from "../../../data/arrays";
import { withFileBytes } from "../../../io/borrow";
import { mapLimited } from "../../../io/concurrency";
import { messageOf, naming } from "../../../io/errors";
import { describeFailedDownload } from "../../../io/failedDownloads";
import type { FileRef } from "../../../io/file";
import { recycle, spareCopy } from "../../../io/spares";
import { decodeBlosc } from "./blosc";
import { type Elements, emptyElements, storageTypeOf, toNumbers } from "./elements";
import { type ArrayLayout, chunkGrid, ELEMENT_BYTES, productOf } from "./layout";

/** All that is needed to read an array, as plain data that any worker can be handed. */
export interface ArrayRef extends ArrayLayout {
  path: string;
  /** In row order; undefined where the store lacks one. */
  chunks: (FileRef | undefined)[];
  /** What a chunk that is lacking holds. Without this it is an error. */
  fillValue?: number;
}

export interface ArrayRequest {
  /** Only this index of the first axis. */
  row?: number;
  signal?: AbortSignal;
}

interface Chunk {
  data: Elements;
  stride: number[];
}

function rowMajorStrides(shape: number[]): number[] {
  return shape.map((_, axis) => productOf(shape.slice(axis + 1)));
}

/** The result keeps nothing of `stored`. */
async function decodeChunk(array: ArrayLayout, stored: Uint8Array): Promise<Chunk> {
  const expectedBytes = productOf(array.chunkShape) * ELEMENT_BYTES[array.type];
  const unpacked = array.codecs.at(-1)?.name.endsWith("blosc") ? decodeBlosc(stored, expectedBytes) : undefined;
  const bytes = unpacked ?? spareCopy(stored);
  const codecs = unpacked ? array.codecs.slice(0, -1) : array.codecs;
  if (codecs.length === 0 && bytes.length !== expectedBytes)
    throw new Error(`it has ${bytes.length} bytes instead of ${expectedBytes}`);
  const { Array: ZarrArray } = await import("zarrita");
  const metadata: ArrayMetadata = {
    zarr_format: 3,
    node_type: "array",
    shape: array.chunkShape,
    data_type: storageTypeOf(array.type),
    chunk_grid: { name: "regular", configuration: { chunk_shape: array.chunkShape } },
    chunk_key_encoding: { name: "default" },
    codecs: codecs.map(({ name, configuration = {} }) => ({ name, configuration })),
    fill_value: 0,
    attributes: {},
  };
  // A store of this one chunk: zarrita resolves keys as URLs, which breaks on names with `#`, `%` or `?`.
  const single = new ZarrArray({ get: async () => bytes }, "/", metadata);
  const { data, stride } = await single.getChunk(array.chunkShape.map(() => 0));
  if (data.length !== productOf(array.chunkShape)) throw new Error("it does not have the size of its array");
  return { data: data as Elements, stride };
}

async function readChunk(array: ArrayRef, index: number, signal?: AbortSignal): Promise<Chunk> {
  const file = array.chunks[index];
  const which = array.chunks.length > 1 ? `chunk ${index}` : "its chunk";
  if (!file) {
    if (array.fillValue === undefined) throw new Error(`${which} is missing`);
    const data = emptyElements(array.type, productOf(array.chunkShape), array.fillValue);
    return { data, stride: rowMajorStrides(array.chunkShape) };
  }
  return withFileBytes(file, signal, (bytes) =>
    decodeChunk(array, bytes).catch((error: unknown) => {
      throw new Error(`${which} cannot be decoded: ${describeFailedDownload(bytes) ?? messageOf(error)}`);
    }),
  );
}

/** Copies the part of a chunk that lies inside `shape`. `corner` is where the chunk begins, and may be negative. */
function place(chunk: Chunk, chunkShape: number[], corner: number[], out: Elements, shape: number[]): void {
  const outStride = rowMajorStrides(shape);
  const copy = (axis: number, from: number, to: number): void => {
    const end = Math.min(chunkShape[axis], shape[axis] - corner[axis]);
    for (let at = Math.max(0, -corner[axis]); at < end; at++) {
      const source = from + at * chunk.stride[axis];
      const target = to + (corner[axis] + at) * outStride[axis];
      if (axis < shape.length - 1) copy(axis + 1, source, target);
      else out[target] = chunk.data[source];
    }
  };
  copy(0, 0, 0);
}

/** The elements in row order, as they are stored: 64-bit integers as BigInts, half floats as their bits. */
export function readElements(array: ArrayRef, { row, signal }: ArrayRequest = {}): Promise<Elements> {
  return naming(array.path, async () => {
    const { chunkShape } = array;
    const shape = row === undefined ? array.shape : [1, ...array.shape.slice(1)];
    const wanted = chunkGrid(array).flatMap((coordinates, index) => {
      const corner = coordinates.map((at, axis) => at * chunkShape[axis] - (axis === 0 ? (row ?? 0) : 0));
      return row === undefined || (corner[0] <= 0 && corner[0] + chunkShape[0] > 0) ? { index, corner } : [];
    });
    const chunks = await mapLimited(wanted, 8, ({ index }) => readChunk(array, index, signal));
    if (chunks.length === 1 && `${chunkShape}` === `${shape}` && `${chunks[0].stride}` === `${rowMajorStrides(shape)}`)
      return chunks[0].data;
    const out = emptyElements(array.type, productOf(shape));
    for (let at = 0; at < chunks.length; at++) place(chunks[at], chunkShape, wanted[at].corner, out, shape);
    for (const { data } of chunks) recycle(data);
    return out;
  });
}

/** The values in row order. Booleans become bytes, half floats float32, and 64-bit integers float64. */
export async function readNumbers(array: ArrayRef, request?: ArrayRequest): Promise<NumericArray> {
  return toNumbers(await readElements(array, request), array.type);
}

/** The file that is this vector of bytes, where it is stored whole and uncompressed. */
export function rawFileOf({ codecs, chunks, shape, chunkShape }: ArrayRef): FileRef | undefined {
  return codecs.length === 0 && chunks.length === 1 && shape[0] === chunkShape[0] ? chunks[0] : undefined;
}

/** The files that hold the chunks of some arrays. */
export function chunkFiles(arrays: (ArrayRef | undefined)[]): FileRef[] {
  return arrays.flatMap((array) => array?.chunks ?? []).filter((chunk) => chunk !== undefined);
}
