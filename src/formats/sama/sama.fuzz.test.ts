import { describe, expect, it } from "vitest";
import { FUZZ_OPTIONS, fuzz } from "../../testing/fuzz";
import { CALIBRATION, FOCAL, json, LEVEL, scene } from "../../testing/layouts/sama";
import { openFiles } from "../../testing/recordings";

describe("fuzzing", FUZZ_OPTIONS, () => {
  it("survives damage to a calibration", () => {
    const record = { ...LEVEL, ...FOCAL };
    return fuzz([json(record), `${Object.keys(record)}\n${Object.values(record)}`], async (bytes) => {
      const { problems } = await openFiles(scene({ [CALIBRATION]: bytes }));
      expect(json(problems)).not.toMatch(/Cannot (read|convert)|not a function/);
    });
  });
});
