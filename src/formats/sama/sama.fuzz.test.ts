import { describe, expect, it } from "vitest";
import { expectSurvivesDamage } from "../../testing/damage";
import { FUZZ_OPTIONS, fuzz } from "../../testing/fuzz";
import { CALIBRATION, FOCAL, json, LEVEL, POSES, scene } from "../../testing/layouts/sama";
import { openFiles } from "../../testing/recordings";

describe("fuzzing", FUZZ_OPTIONS, () => {
  it("survives damage to a calibration", () => {
    const record = { ...LEVEL, ...FOCAL };
    return fuzz([json(record), `${Object.keys(record)}\n${Object.values(record)}`], async (bytes) => {
      const { problems } = await openFiles(scene({ [CALIBRATION]: bytes }));
      expect(json(problems)).not.toMatch(/Cannot (read|convert)|not a function/);
    });
  });

  it.each([CALIBRATION, POSES])("keeps its sensors with any damage to %s", (path) =>
    expectSurvivesDamage(scene(), path),
  );
});
