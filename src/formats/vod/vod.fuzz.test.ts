import { describe, it } from "vitest";
import { expectSurvivesDamage } from "../../testing/damage";
import { FUZZ_OPTIONS } from "../../testing/fuzz";
import { dataset } from "../../testing/layouts/vod";

describe("fuzzing", FUZZ_OPTIONS, () => {
  it("opens with any damage to a pose file", async () => {
    await expectSurvivesDamage(dataset({ "00007": 0 }, ["lidar"]), "vod/lidar/training/pose/00007.json");
  });
});
