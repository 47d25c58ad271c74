import { expect, it } from "vitest";
import { npyFile, npzFile } from "../../testing/arrayFiles";
import { parseNpz } from "./npz";

const array = (...values: number[]) => npyFile("'<f4'", [values.length], Float32Array.from(values));
const TWO = npzFile({ other: array(1), data: array(2, 3) });

it("takes the named array, or the only one", () => {
  expect([...parseNpz(TWO, ["depth", "data"]).values]).toEqual([2, 3]);
  expect([...parseNpz(npzFile({ arr_0: array(7) }), ["data"]).values]).toEqual([7]);
  expect(() => parseNpz(TWO, ["depth"])).toThrow('no array "depth" (its members: other.npy, data.npy)');
});

it("refuses a cut-off archive, and a size that the archive cannot hold", () => {
  expect(() => parseNpz(TWO.subarray(0, 100), ["data"])).toThrow("damaged or cut short");
  const boastful = Buffer.from(TWO);
  boastful.writeUInt32LE(1e9, boastful.lastIndexOf("PK\x01\x02") + 24);
  expect(() => parseNpz(boastful, ["data"])).toThrow("damaged or cut short");
});
