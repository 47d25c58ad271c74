import { encode } from "cbor-x";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { storedXz } from "../../e2e/bench/xz.mjs";
import { blobFile, type FileRef, readFile } from "../io/file";
import { readSample } from "../testing/ncoreSample";
import { openItar } from "./itar";

const FUZZ = { seed: 7, numRuns: Number(process.env.RIGSCOPE_FUZZ_RUNS ?? 150) };
const radar = readSample()["street.ncore4-radar_front.zarr.itar"];
const open = (...parts: Uint8Array[]) => openItar(blobFile("a.itar", new Blob(parts as BlobPart[])));

function ending(cbor: Uint8Array, indexStart: number) {
  const index = storedXz(cbor);
  const trailer = Buffer.alloc(512);
  trailer.write("itar\x01");
  trailer.writeBigUInt64LE(BigInt(indexStart), 8);
  trailer.writeUInt32LE(index.length, 16);
  return Buffer.concat([index, trailer]);
}

/** Damage must give an error that names the file, or an archive whose members can all be read. */
async function expectSoundOrRefused(...parts: Uint8Array[]) {
  const archive = await open(...parts).catch((error) => void expect(error.message).toMatch(/^a\.itar: /));
  for (const key of archive?.keys.slice(0, 5) ?? []) expect(await archive?.read(key)).toBeInstanceOf(Uint8Array);
}

describe("openItar", () => {
  it("finds members by the index", async () => {
    const archive = await open(radar);
    expect(JSON.parse(new TextDecoder().decode(await archive.read(".zattrs"))).sequence_id).toBe("street");
    expect(await archive.read("absent")).toBeUndefined();
  });

  it("reaches past 4 GiB, with one read of at most a MiB to open", async () => {
    const start = 5 * 2 ** 30;
    const tail = Buffer.concat([
      Buffer.from("far"),
      ending(encode({ items: ["key"], offset_datas: [BigInt(start)], sizes: [3] }), start + 3),
    ]);
    const lengths: number[] = [];
    const read = async (offset: number, length: number) => {
      lengths.push(length);
      return new Uint8Array(length).map((_, at) => tail[offset + at - start] ?? 0);
    };
    const reader = { size: async () => start + tail.length, read };
    const archive = await openItar({ path: "big.itar", source: { kind: "reader", reader } });
    expect(lengths).toEqual([1 << 20]);
    expect(new TextDecoder().decode(await readFile(archive.member("key") as FileRef))).toBe("far");
  });

  it.each([
    ["cut off", radar.subarray(0, 300_000), /incomplete: it has no index/],
    ["without its start", radar.subarray(300_000), /incomplete: it is shorter than its index says/],
    ["empty", new Uint8Array(0), /empty/],
    ["an LFS pointer", Buffer.from("version https://git-lfs.github.com/spec/v1\noid sha256:0\n"), /Git LFS pointer/],
    ["a web page", Buffer.from("<!DOCTYPE html><title>Log in</title>"), /HTML page/],
    ["pointing outside", ending(encode({ items: ["k"], offset_datas: [0], sizes: [9] }), 0), /k lies beyond/],
    ["claiming a huge list", ending(Uint8Array.of(0x9a, 5, 0, 0, 0), 0), /index is damaged/],
  ])("names the cause when the file is %s", async (_, bytes, cause) => {
    await expect(open(bytes)).rejects.toThrow(cause);
  });

  it("survives changed bytes in the packed index and the trailer", async () => {
    const indexStart = Number(Buffer.from(radar).readBigUInt64LE(radar.length - 504));
    const trailerStart = radar.length - 512;
    const place = fc.oneof(
      fc.integer({ min: indexStart, max: trailerStart }),
      fc.integer({ min: trailerStart, max: trailerStart + 19 }),
    );
    const edits = fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(edits, async (changes) => {
      const bytes = radar.slice();
      for (const [at, value] of changes) bytes[at] = value;
      await expectSoundOrRefused(bytes);
    });
    await fc.assert(property, FUZZ);
    expect((await open(radar)).keys).toContain(".zattrs");
  });

  it("survives any CBOR in a well-formed xz stream", async () => {
    const valid = [...encode({ items: ["a", "b"], offset_datas: [0, 512], sizes: [10, 20] })];
    const edited = fc
      .tuple(fc.nat(valid.length - 1), fc.nat(255))
      .map(([at, value]) => Uint8Array.from(valid.with(at, value)));
    const list = fc.array(fc.oneof(fc.nat(2000), fc.double(), fc.string()), { maxLength: 2 });
    const shaped = fc.record({ items: list, offset_datas: list, sizes: list }).map((index) => encode(index));
    const property = fc.asyncProperty(fc.oneof(edited, shaped, fc.uint8Array({ minLength: 1 })), (cbor) =>
      expectSoundOrRefused(new Uint8Array(1024), ending(cbor, 1024)),
    );
    await fc.assert(property, FUZZ);
  });
});
