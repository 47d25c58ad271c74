import { expect, it } from "vitest";
import { decimalsOf, writeSample } from "./digits";

it.each([
  ["lat", [49.01446912, 49.9], "49.014469"],
  ["gps_longitude", [-122.41941551, 8], "-122.419416"],
  ["easting", [456789.1234, 456795], "456789.12"],
  ["pressure", [101325.26, 101300], "101325.3"],
  ["lateral", [12.345678, 0], "12.35"],
  ["bias", [0.00001234567, 1], "0.00001235"],
  ["speed", [0, Number.NaN, 30], "0"],
])("%s has the digits that matter", (name, values, written) => {
  expect(writeSample(values[0], decimalsOf({ name, values: Float64Array.from(values) }))).toBe(written);
});
