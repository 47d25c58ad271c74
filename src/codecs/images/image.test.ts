import { crc32, deflateSync } from "node:zlib";
import fc from "fast-check";
import jpeg from "jpeg-js";
import { describe, expect, it } from "vitest";
import { gap } from "../../testing/recordings";
import { decodeRaster, decodeRgba } from "./image";
import { encodePng } from "./png";

const CHANNELS: Record<number, number> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
/** The first column and row of each of Adam7's passes, and its steps across and down. */
const PASSES = ["0088", "4088", "0448", "2044", "0224", "1022", "0112"].map((pass) => [...pass].map(Number));

function chunk(type: string, content: ArrayLike<number>) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), Uint8Array.from(content), Buffer.alloc(4)]);
  bytes.writeUInt32BE(content.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** Written from the PNG specification, with each byte stored as its difference from the one above. */
function png(type: number, depth: number, width: number, values: number[], extra: Buffer[] = [], interlaced = false) {
  const channels = CHANNELS[type];
  const height = values.length / channels / width;
  const lines: number[] = [];
  for (const [left, top, across, down] of interlaced ? PASSES : [[0, 0, 1, 1]]) {
    let above: number[] = [];
    for (let y = top; y < height && left < width; y += down) {
      let bits = "";
      for (let x = left; x < width; x += across)
        for (let at = 0; at < channels; at++)
          bits += values[(y * width + x) * channels + at].toString(2).padStart(depth, "0");
      const line = (bits.match(/.{1,8}/g) ?? []).map((byte) => Number.parseInt(byte.padEnd(8, "0"), 2));
      lines.push(2, ...line.map((byte, at) => byte - (above[at] ?? 0)));
      above = line;
    }
  }
  const header = chunk("IHDR", [0, 0, 0, width, 0, 0, 0, height, depth, type, 0, 0, Number(interlaced)]);
  const pixels = chunk("IDAT", deflateSync(Uint8Array.from(lines)));
  return Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), header, ...extra, pixels, chunk("IEND", [])]);
}

const rasterOf = async (bytes: Uint8Array | string) => {
  const raster = await decodeRaster(typeof bytes === "string" ? Buffer.from(bytes, "latin1") : bytes);
  return { ...raster, values: [...raster.values] };
};
const looksOf = async (bytes: Uint8Array) => [...(await decodeRgba(bytes)).data];

describe("a PNG", () => {
  const DEPTHS = { 0: [1, 2, 4, 8, 16], 2: [8, 16], 3: [1, 2, 4, 8], 4: [8, 16], 6: [8, 16] };
  const KINDS = Object.entries(DEPTHS).flatMap(([type, depths]) => depths.map((depth) => [Number(type), depth]));

  it.each(KINDS)("of colour type %i with %i bits gives its stored values, interlaced or not", async (type, depth) => {
    const side = fc.integer({ min: 1, max: 11 });
    const property = fc.asyncProperty(side, side, fc.boolean(), fc.nat(), async (width, height, interlaced, seed) => {
      const channels = CHANNELS[type];
      const values = fc.sample(fc.nat(2 ** depth - 1), { seed, numRuns: width * height * channels });
      // All of the palette is one colour, and the first pixel's value is declared transparent.
      const palette = type === 3 ? [chunk("PLTE", Array(3 * 2 ** depth).fill(77))] : [];
      const clear = type === 3 ? [0] : values.slice(0, channels).flatMap((value) => [value >> 8, value & 255]);
      const extra = [chunk("gAMA", [0, 0, 177, 143]), ...palette, ...(type < 4 ? [chunk("tRNS", clear)] : [])];
      expect(await rasterOf(png(type, depth, width, values, extra, interlaced))).toEqual({
        width,
        height,
        channels,
        values,
      });
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it("looks as its palette and its bit depth say", async () => {
    const extra = [chunk("PLTE", [1, 2, 3, 4, 5, 6]), chunk("tRNS", [0])];
    expect(await looksOf(png(3, 1, 2, [1, 0], extra))).toEqual([4, 5, 6, 255, 1, 2, 3, 255]);
    expect(await looksOf(png(0, 1, 2, [1, 0]))).toEqual([255, 255, 255, 255, 0, 0, 0, 255]);
    expect(await looksOf(png(2, 16, 1, [65535, 0x8080, 0]))).toEqual([255, 128, 0, 255]);
    expect(await looksOf(encodePng(1, 2, Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8)))).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  });

  it.each([0, 3])("of colour type %i is refused, not misread, when cut short or changed", async (type) => {
    const values = fc.sample(fc.nat(255).noBias(), { seed: 1, numRuns: 64 });
    const sound = png(type, 8, 8, values, type === 3 ? [chunk("PLTE", Array(768).fill(0))] : []);
    await expect(rasterOf(sound.subarray(0, -20))).rejects.toThrow(/cut short/);
    const changed = Buffer.from(sound);
    changed[changed.length - 30] ^= 1;
    await expect(rasterOf(changed)).rejects.toThrow(/damaged/);
  });

  it("is refused when it holds fewer rows than it claims", async () => {
    const short = png(0, 8, 2, [1, 2, 3, 4]);
    chunk("IHDR", [0, 0, 0, 2, 0, 0, 0, 9, 8, 0, 0, 0, 0]).copy(short, 8);
    await expect(rasterOf(short)).rejects.toThrow(/damaged|cut short/);
  });
});

describe("a PGM or PPM", () => {
  it.each([
    ["P5\n# made 1 2\n2 1\n255\n\n ", 1, [10, 32]],
    ["P5 2 1 65535 \x01\x02\xff\xfe", 1, [258, 65534]],
    ["P6 2 1 255\n\x80\x9f\0abc", 3, [128, 159, 0, 97, 98, 99]],
    ["P2\r\n2 1\r\n1023\r\n 1000\r\n7\r\n", 1, [1000, 7]],
    ["P3 2 1 255 1 2 3\t4 5 6", 3, [1, 2, 3, 4, 5, 6]],
  ])("%j gives its values", async (text, channels, values) => {
    expect(await rasterOf(text)).toEqual({ width: 2, height: 1, channels, values });
  });

  it("with 12 bits in 16 is not shown as black", async () => {
    expect(await looksOf(Buffer.from("P2 2 1 65535 4095 1028"))).toEqual([255, 255, 255, 255, 64, 64, 64, 255]);
  });

  it.each([
    ["P5 2 2 255\nabc", /cut short/],
    ["P2 1 1 255\n", /cut short/],
    ["P2 2 1 255\n7 x", /damaged/],
    ["P5 0 2 255\n", /no pixels/],
    ["P5 99999 99999 255\n", /the limit is/],
    ["", /empty/],
    ["GIF89a", /not a JPEG, PNG/],
  ])("%j is refused", async (text, cause) => {
    await expect(rasterOf(text)).rejects.toThrow(cause);
  });
});

it("a JPEG gives three channels, and is refused when cut short", async () => {
  const { data } = jpeg.encode(
    { width: 16, height: 8, data: Buffer.alloc(512, Uint8Array.of(200, 100, 50, 255)) },
    100,
  );
  const raster = await rasterOf(data);
  expect(raster).toMatchObject({ width: 16, height: 8, channels: 3 });
  expect(gap(raster.values.slice(-3), [200, 100, 50])).toBeLessThan(3);
  await expect(rasterOf(data.subarray(0, 300))).rejects.toThrow(/JPEG image is damaged or cut short/);
});
