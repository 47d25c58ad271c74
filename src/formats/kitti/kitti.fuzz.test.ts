import { describe, it } from "vitest";
import { expectSurvivesDamage } from "../../testing/damage";
import { FUZZ_OPTIONS } from "../../testing/fuzz";
import { TEXTS } from "../../testing/layouts/kitti";

describe("fuzzing", FUZZ_OPTIONS, () => {
  it.each(TEXTS)("opens with any damage to %s", (path, files) =>
    expectSurvivesDamage(files, path, path.endsWith("timestamps.txt") ? ["velodyne_points"] : []),
  );
});
