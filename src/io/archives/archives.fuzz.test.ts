import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { tarEntry, tarOf, zipOf } from "../../testing/archives";
import { InputError } from "../errors";
import { blobFile, readFile } from "../file";
import { openArchive } from "./archives";

const numRuns = Number(process.env.FUZZ_RUNS ?? 200);
const FILES = { "set/a.txt": "alpha ".repeat(40), "set/b/c.bin": Uint8Array.from({ length: 300 }, (_, at) => at) };
const PAX = Buffer.concat([
  tarEntry("x", "21 path=set/long.txt\n12 size=240\n", "x"),
  tarEntry("x", "b\0", "L"),
  tarOf(FILES),
]);
const SEEDS = { "stored.zip": zipOf(FILES, 0), "deflated.zip": zipOf(FILES), "pax.tar": PAX, "a.tgz": gzipSync(PAX) };

const edits = fc.array(fc.tuple(fc.nat(9999), fc.oneof(fc.nat(255), fc.constant(255)), fc.nat(3)), { maxLength: 5 });

it.each(Object.entries(SEEDS))("opens a mangled %s or names it in an error", async (name, seed) => {
  const property = fc.asyncProperty(edits, fc.option(fc.nat(seed.length), { freq: 2 }), async (changes, cut) => {
    const bytes = Uint8Array.from(seed.subarray(0, cut ?? undefined));
    for (const [at, value, run] of changes) bytes.fill(value, at % seed.length, (at % seed.length) + run + 1);
    try {
      const { files } = await openArchive(blobFile(name, new Blob([bytes])), {}, { bytes: 1e6 });
      for (const [path, source] of files) {
        const content = await readFile({ path, source });
        // A zip has a checksum for each member, so wrong content never gets out.
        if (name.endsWith(".zip")) expect([0, 240, 300]).toContain(content.length);
        if (name.endsWith(".zip") && content.length === 300) expect(content).toEqual(FILES["set/b/c.bin"]);
      }
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect((error as Error).message).not.toMatch(/bounds|undefined|Invalid (typed )?array|allocation/i);
    }
  });
  await fc.assert(property, { seed: 7, numRuns });
});
