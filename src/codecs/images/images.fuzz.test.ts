import { crc32 } from "node:zlib";
import jpeg from "jpeg-js";
import { describe, expect, it } from "vitest";
import type { Raster } from "../../data/arrays";
import { joinBytes } from "../../testing/cloudFiles";
import { FUZZ_OPTIONS, fuzz } from "../../testing/fuzz";
import { imageHeader } from "./imageHeader";
import { decodePng, decodePngRgba, encodePng } from "./png";
import { decodePnm } from "./pnm";

const pixels = Uint8Array.from({ length: 4 * 6 * 5 }, (_, at) => at * 37);
const png = encodePng(6, 5, pixels);
const pnms = [joinBytes("P5\n# note\n6 5\n65535\n", pixels), joinBytes("P6 6 5 255\n", pixels), "P2 2 2 9\n1 2\n3 4\n"];

/** Lets a mutation through to the decoder, which a wrong checksum would turn away at once. */
function withChecksums(bytes: Uint8Array) {
  const copy = Buffer.from(bytes);
  for (let at = 8; at + 12 <= copy.length; ) {
    const end = at + 8 + copy.readUInt32BE(at);
    if (end + 4 <= copy.length) copy.writeUInt32BE(crc32(copy.subarray(at + 4, end)), end);
    at = end + 4;
  }
  return copy;
}

function isWhole({ width, height, channels, values }: Raster) {
  expect(values.length).toBe(width * height * channels);
}

describe("fuzzing", FUZZ_OPTIONS, () => {
  it("image headers", () => {
    const seeds = [png, jpeg.encode({ width: 6, height: 5, data: pixels }).data, ...pnms];
    return fuzz(seeds, imageHeader, ({ width, height }) => expect(width * height).toBeGreaterThan(0));
  });

  it("PGM and PPM", () => fuzz(pnms, decodePnm, isWhole));

  it("PNG values", () => fuzz([png], (bytes) => decodePng(withChecksums(bytes)), isWhole));

  it("PNG pictures", () => fuzz([png], (bytes) => decodePngRgba(withChecksums(bytes))));
});
