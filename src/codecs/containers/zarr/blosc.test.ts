import Blosc from "numcodecs/blosc";
import { describe, expect, it } from "vitest";
import { unpackSample } from "../../../testing/ncoreSample";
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

  it.each([1, 2, 3, 4, 8, 12, 16])("undoes both shuffles of elements of %i bytes, done bit by bit here", (size) => {
    for (const count of [8, 24, 136, 1000]) {
      const plain = Uint8Array.from({ length: count * size + size - 1 }, (_, at) => (at * at * 31 + at) % 251);
      const [byBytes, byBits] = [plain.slice(), plain.slice().fill(0, 0, count * size)];
      for (let at = 0; at < count * size; at++) {
        const [element, byte] = [Math.floor(at / size), at % size];
        byBytes[byte * count + element] = plain[at];
        for (let bit = 0; bit < 8; bit++)
          byBits[((8 * byte + bit) * count + element) >> 3] |= ((plain[at] >> bit) & 1) << (element & 7);
      }
      for (const [shuffle, block] of [
        [1, byBytes],
        [4, byBits],
      ]) {
        // One unsplit LZ4 block that is stored as it is.
        const { length } = plain;
        const sizes = new Uint8Array(Uint32Array.of(length, length, 24 + length, 20, length).buffer);
        expect(decodeBlosc(Uint8Array.of(2, 1, 48 | shuffle, size, ...sizes, ...block), length)).toEqual(plain);
      }
    }
  });

  it("leaves other compressors to the library", async () => {
    expect(decodeBlosc(await new Blosc(5, "zstd").encode(new Uint8Array(4096)), 4096)).toBeUndefined();
  });
});
