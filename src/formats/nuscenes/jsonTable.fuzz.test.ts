import { describe, expect, it } from "vitest";
import { FUZZ_OPTIONS, fuzz } from "../../testing/fuzz";
import { numbered, select } from "../../testing/layouts/jsonTable";

describe("fuzzing", FUZZ_OPTIONS, () => {
  it("survives mutated tables", () =>
    fuzz(
      [JSON.stringify(numbered(8))],
      (bytes) => select(bytes, 48),
      ({ problems }) => {
        for (const problem of problems) expect(problem).toMatch(/^t\.json: (?!Cannot read)/);
      },
    ));
});
