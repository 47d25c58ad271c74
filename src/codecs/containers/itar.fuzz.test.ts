import { encode } from "cbor-x";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FUZZ, FUZZ_OPTIONS } from "../../testing/fuzz";
import { ending, open, radar } from "../../testing/layouts/itar";

/** Damage must give an error that names the file, or an archive whose members can all be read. */
async function expectSoundOrRefused(...parts: Uint8Array[]) {
  const archive = await open(...parts).catch((error) => void expect(error.message).toMatch(/^a\.itar: /));
  for (const key of archive?.keys.slice(0, 5) ?? []) expect(await archive?.read(key)).toBeInstanceOf(Uint8Array);
}

describe("fuzzing", FUZZ_OPTIONS, () => {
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
