import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Md5 } from "./md5";

test("gives Node's digest, however the stream is cut", () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array({ maxLength: 200, size: "max" }), { maxLength: 6 }), (pieces) => {
      const [ours, theirs] = [new Md5(), createHash("md5")];
      for (const piece of pieces) {
        ours.update(piece);
        theirs.update(piece);
      }
      expect(ours.finish()).toBe(theirs.digest("hex"));
    }),
    { seed: 1, numRuns: 500 },
  );
});
