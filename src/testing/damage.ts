import fc from "fast-check";
import { expect } from "vitest";
import { FUZZ, FUZZ_RUNS, mutations } from "./fuzz";
import { openFiles } from "./recordings";

/** Whatever happens to one of its files, a recording opens, and no problem on its list is a crash in disguise. */
export async function expectSurvivesDamage(files: Record<string, string | Uint8Array>, path: string) {
  const property = fc.asyncProperty(mutations([files[path]]), async (bytes) => {
    const { problems } = await openFiles({ ...files, [path]: bytes });
    for (const { message } of problems)
      expect(message).not.toMatch(/Cannot read|is not (a function|iterable)|Invalid \w+ length/);
  });
  // Each run opens a whole recording.
  await fc.assert(property, { ...FUZZ, numRuns: Math.ceil(FUZZ_RUNS / 5) });
}
