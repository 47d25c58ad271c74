import { afterEach, expect, it, vi } from "vitest";
import { warmUpSweeps } from "./warmUp";

afterEach(() => void vi.unstubAllGlobals());

it("warms up on sweeps that land in their picture, until it is too late", async () => {
  const covered: number[] = [];
  vi.stubGlobal("ImageData", function (this: { data: Uint8ClampedArray }, data: Uint8ClampedArray) {
    this.data = data;
  });
  vi.stubGlobal("createImageBitmap", async ({ data }: ImageData) => {
    covered.push(data.filter((value, at) => at % 4 === 3 && value > 0).length);
    return { close() {} };
  });
  await warmUpSweeps(() => covered.length === 2);
  expect(covered.map((pixels) => pixels > 1000)).toEqual([true, true]);
});
