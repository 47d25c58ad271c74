import Blosc from "numcodecs/blosc";
import { describe, expect, it } from "vitest";
import { unpackSample } from "../../testing/ncoreSample";
import { decodeBlosc } from "./blosc";

describe("decodeBlosc", () => {
  it("agrees with the C library on the sample's arrays, whose elements have 1, 2, 4 and 8 bytes", async () => {
    const files = Object.entries(await unpackSample(/lidar|labels/));
    const chunks = files.filter(([path]) => /(\/[12]?99999\/.*|(depth|normal).*\/data)\/0[.0]*$/.test(path));
    expect(new Set(chunks.map(([, chunk]) => chunk[3]))).toEqual(new Set([1, 2, 4, 8]));
    for (const [path, chunk] of chunks) {
      const expected = await new Blosc().decode(chunk);
      expect(Buffer.compare(decodeBlosc(chunk, expected.length), expected), path).toBe(0);
    }
  });

  it("leaves other compressors to the library", async () => {
    expect(decodeBlosc(await new Blosc(5, "zstd").encode(new Uint8Array(4096)), 4096)).toBeUndefined();
  });
});
