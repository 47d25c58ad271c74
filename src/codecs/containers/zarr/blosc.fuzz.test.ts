import fc from "fast-check";
import Blosc from "numcodecs/blosc";
import { describe, expect, it } from "vitest";
import { FUZZ, FUZZ_OPTIONS } from "../../../testing/fuzz";
import { decodeBlosc } from "./blosc";

/** Repeated patterns, so that there is something to compress. */
const contents = fc
  .array(fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 40 }), fc.nat(3000)), { maxLength: 5 })
  .map((runs) => Buffer.concat(runs.map(([pattern, length]) => Buffer.alloc(length, pattern))));

describe("fuzzing", FUZZ_OPTIONS, () => {
  it("undoes the C library's encoding, with any shuffle and block size", async () => {
    const settings = fc.tuple(fc.nat(9), fc.constantFrom("lz4", "lz4hc"), fc.nat(2), fc.constantFrom(0, 256, 1000));
    const property = fc.asyncProperty(contents, settings, async (bytes, setting) => {
      const chunk = await new Blosc(...setting).encode(bytes);
      expect(Buffer.compare(decodeBlosc(chunk, bytes.length), bytes)).toBe(0);
    });
    await fc.assert(property, FUZZ);
  });

  it("survives changed bytes: it names the damage or gives the expected size", async () => {
    const property = fc.asyncProperty(contents, fc.nat(80), fc.nat(255), async (bytes, at, value) => {
      const chunk = await new Blosc(5, "lz4", 2).encode(bytes);
      chunk[at % chunk.length] = value;
      let length: number | undefined;
      try {
        length = decodeBlosc(chunk, bytes.length)?.length;
      } catch (error) {
        expect(error.message).toMatch(/corrupt|cut short|claims/);
      }
      expect([bytes.length, undefined]).toContain(length);
    });
    await fc.assert(property, FUZZ);
  });
});
