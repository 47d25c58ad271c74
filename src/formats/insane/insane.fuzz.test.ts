import { describe, it } from "vitest";
import { expectSurvivesDamage } from "../../testing/damage";
import { FUZZ_OPTIONS } from "../../testing/fuzz";
import { FLIGHT, LIST, MARS, TRUTH } from "../../testing/layouts/insane";

describe("fuzzing", FUZZ_OPTIONS, () => {
  it.each([TRUTH, LIST, MARS])("opens with any damage to %s", async (path) => {
    await expectSurvivesDamage(FLIGHT, path, path === LIST ? ["nav_cam"] : []);
  });
});
