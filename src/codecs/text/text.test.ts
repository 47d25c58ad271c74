import { gzipSync } from "node:zlib";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { blobFile } from "../../io/file";
import { encodingVariants } from "../../testing/textVariants";
import { readJson } from "./json";
import { decodeText, parseJson } from "./text";

const Rig = v.object({
  name: v.string(),
  cameras: v.array(v.object({ K: v.pipe(v.array(v.number()), v.length(2)), skew: v.optional(v.number()) })),
});
const read = (content: string | Uint8Array) => readJson(blobFile("rig.json", new Blob([content as BlobPart])), Rig);

describe("decodeText", () => {
  it("reads a Windows code page, and UTF-8 that is cut inside a character", () => {
    expect(decodeText(Buffer.from("caméra 1", "latin1"))).toBe("caméra 1");
    expect(decodeText(Buffer.from("é é").subarray(0, 4))).toBe("é ");
  });

  it("drops the marks inside joined files, and doubled carriage returns", () => {
    expect(decodeText(Buffer.from("\ufeff1\r\r\n\ufeff2\r\n\x1a"))).toBe("1\n2\n");
  });
});

describe("parseJson", () => {
  it("forgives trailing commas, comments and Python's NaN, but not inside strings", () => {
    const text = '{"a": [NaN, -Infinity, 1, /* x */ ], // note\n "b": "NaN, ] // \\" ,}", }';
    expect(parseJson(text)).toEqual({ a: [null, null, 1], b: 'NaN, ] // " ,}' });
  });
});

describe("readJson", () => {
  const rig = { name: "tête", cameras: [{ K: [1.5, 2], skew: 3 }] };
  const text = `${JSON.stringify(rig, null, "\t")}\n`;

  it.each(Object.entries(encodingVariants(text)))("reads a file with %s", async (_, content) => {
    expect(await read(content)).toEqual(rig);
  });

  it("reads keys in another letter case", async () => {
    expect(await read('{"NAME": "tête", "Cameras": [{"k": [1.5, 2], "SKEW": 3}]}')).toEqual(rig);
  });

  it.each([
    ["the file is empty", ""],
    ["it is not valid JSON, or is cut short", text.slice(0, 30)],
    ["it is a Git LFS pointer", "version https://git-lfs.github.com/spec/v1\noid sha256:0\n"],
    ["it is an HTML page", "<!DOCTYPE html><title>404</title>"],
    ["it is compressed with gzip", gzipSync(text)],
    ["it begins with zero bytes", new Uint8Array(100)],
    ["cameras is missing", '{"name": "a"}'],
    ['cameras.0.K.1 should be number, but is "2"', '{"name": "a", "cameras": [{"K": [1, "2"]}]}'],
    ["cameras.0.K should have 2 entries, but has 1", '{"name": "a", "cameras": [{"K": [1]}]}'],
  ])("names the file and says: %s", async (cause, content) => {
    await expect(read(content)).rejects.toThrow(`rig.json: ${cause}`);
  });
});
