import { describe, expect, it } from "vitest";
import { expectSurvivesDamage } from "../../testing/damage";
import { FUZZ_OPTIONS, fuzz } from "../../testing/fuzz";
import { PHONE, session } from "../../testing/layouts/lamar";
import { openFiles } from "../../testing/recordings";

describe("fuzzing", FUZZ_OPTIONS, () => {
  it.each(["sensors.txt", "trajectories.txt"] as const)("survives damage to %s", (name) =>
    fuzz([PHONE[name]], async (bytes) => {
      const { problems } = await openFiles(session("ios_1", { ...PHONE, [name]: bytes }));
      expect(JSON.stringify(problems)).not.toMatch(/Cannot (read|convert)|not a function/);
    }),
  );

  it("keeps its sensors with any damage to the trajectories", () =>
    expectSurvivesDamage(session("ios_1", PHONE), "HGE/sessions/ios_1/trajectories.txt"));
});
