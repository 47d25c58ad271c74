import { it } from "vitest";
import { npyFile, npzFile } from "../../testing/arrayFiles";
import { FUZZ_OPTIONS, fuzz } from "../../testing/fuzz";
import { parseNpz } from "./npz";

it("survives damage", FUZZ_OPTIONS, () => {
  const array = npyFile("'<f4'", [2], Float32Array.of(2, 3));
  return fuzz([npzFile({ other: array, data: array })], (bytes) => parseNpz(bytes, ["data"]));
});
