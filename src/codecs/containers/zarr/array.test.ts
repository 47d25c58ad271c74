import { zlibSync } from "fflate";
import { describe, expect, it } from "vitest";
import { memoryFolder } from "../../../testing/recordings";
import { readNumbers } from "./array";
import { openHierarchy } from "./hierarchy";
import { folderKeys } from "./keys";

async function arrayOf(documents: Record<string, object>, chunks: Record<string, ArrayBufferView>) {
  const files = [
    ...Object.entries(documents).map(([key, document]) => [key, JSON.stringify(document)]),
    ...Object.entries(chunks).map(([key, values]) => [`a #1%/${key}`, new Uint8Array(values.buffer)]),
  ];
  return (await openHierarchy(folderKeys(memoryFolder(Object.fromEntries(files))), expect.fail)).array("a #1%");
}

const v2 = (layout: object, chunks: Record<string, ArrayBufferView> = {}) =>
  arrayOf({ ".zattrs": {}, "a #1%/.zarray": layout }, chunks);
const valuesOf = async (array: ReturnType<typeof v2>, row?: number) => [...(await readNumbers(await array, { row }))];

describe("zarr arrays", () => {
  it("joins padded chunks, whole or one row", async () => {
    const array = v2(
      { dtype: "<i2", shape: [3, 3], chunks: [2, 2] },
      {
        "0.0": Int16Array.of(1, 2, 4, 5),
        "0.1": Int16Array.of(3, 0, 6, 0),
        "1.0": Int16Array.of(7, 8, 0, 0),
        "1.1": Int16Array.of(-9, 0, 0, 0),
      },
    );
    expect(await valuesOf(array)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, -9]);
    expect(await valuesOf(array, 1)).toEqual([4, 5, 6]);
    expect(await valuesOf(array, 2)).toEqual([7, 8, -9]);
  });

  it("reads column order, big-endian numbers and other compressors", async () => {
    const columns = v2(
      { dtype: "|u1", shape: [2, 3], chunks: [2, 3], order: "F" },
      { "0.0": Uint8Array.of(1, 4, 2, 5, 3, 6) },
    );
    expect(await valuesOf(columns)).toEqual([1, 2, 3, 4, 5, 6]);
    const layout = { dtype: ">u2", shape: [2], chunks: [2], compressor: { id: "zlib", level: 1 } };
    expect(await valuesOf(v2(layout, { 0: zlibSync(Uint8Array.of(1, 0, 0, 2)).slice() }))).toEqual([256, 2]);
  });

  it("converts half floats and 64-bit integers", async () => {
    const read = (dtype: string, values: Uint16Array | BigInt64Array) =>
      valuesOf(v2({ dtype, shape: [values.length], chunks: [values.length] }, { 0: values }));
    const halves = Uint16Array.of(0x3c00, 0xc100, 1, 0x7bff, 0x7c00, 0x7e00);
    expect(await read("<f2", halves)).toEqual([1, -2.5, 2 ** -24, 65504, Number.POSITIVE_INFINITY, Number.NaN]);
    expect(await read("<i8", BigInt64Array.of(-3n, 1712615518099999n))).toEqual([-3, 1712615518099999]);
  });

  it("reads zarr v3 without consolidated metadata", async () => {
    const document = {
      node_type: "array",
      data_type: "float32",
      shape: [1, 2],
      chunk_grid: { configuration: { chunk_shape: [1, 2] } },
      codecs: [{ name: "bytes", configuration: { endian: "little" } }],
    };
    const array = arrayOf({ "zarr.json": {}, "a #1%/zarr.json": document }, { "c/0/0": Float32Array.of(0.5, 2) });
    expect(await valuesOf(array)).toEqual([0.5, 2]);
  });

  it("reads an empty array, which has no chunks", async () => {
    expect(await valuesOf(v2({ dtype: "<f4", shape: [1, 0], chunks: [1, 1] }), 0)).toEqual([]);
  });

  it.each([
    [{ dtype: "<f4", shape: [4], chunks: [4] }, /has 2 bytes instead of 16/],
    [{ dtype: "|u1", shape: [4], chunks: [2] }, /chunk 1 is missing/],
    [{ dtype: "<f4", shape: [1e12], chunks: [1e12] }, /the limit is/],
    [{ dtype: "|u1", shape: [1e6], chunks: [1] }, /1000000 chunks/],
    [{ dtype: "<f4", shape: [-1], chunks: [1] }, /shape is malformed/],
    [{ dtype: "<c8", shape: [1], chunks: [1] }, /"<c8" is not supported/],
    [{ dtype: "|u1", shape: [2], chunks: [2], compressor: { id: "novel" } }, /novel/],
  ])("refuses %j", async (layout, cause) => {
    await expect(valuesOf(v2(layout, { 0: new Uint8Array(2) }))).rejects.toThrow(cause);
  });
});
