import { describe, expect, it } from "vitest";
import { expectSurvivesDamage } from "../../testing/damage";
import { FUZZ_OPTIONS, fuzz } from "../../testing/fuzz";
import { json, SCENE, scene } from "../../testing/layouts/dgp";
import { openFiles } from "../../testing/recordings";

describe("fuzzing", FUZZ_OPTIONS, () => {
  it("survives damage to the scene file", () => {
    const files = scene();
    return fuzz([files[SCENE]], async (bytes) => {
      const { problems } = await openFiles({ ...files, [SCENE]: bytes });
      expect(json(problems)).not.toMatch(/Cannot (read|convert)|not a function/);
    });
  });

  it.each(["s/calibration/c.json", "s/b3/lidar.json"])("keeps its sensors with any damage to %s", (path) =>
    expectSurvivesDamage(scene(), path, path.includes("calibration") ? ["depth/cam (points)"] : []),
  );
});
