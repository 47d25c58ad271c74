import { describe, it } from "vitest";
import { expectSurvivesDamage } from "../../testing/damage";
import { FUZZ_OPTIONS } from "../../testing/fuzz";
import { BENCH, BENCH_FILES } from "../../testing/layouts/erfoud";

describe("fuzzing", FUZZ_OPTIONS, () => {
  it.each(["all_metadata.txt", "nav_cam-calibration.yaml"])("opens with any damage to %s", async (name) => {
    const { [`${BENCH}/raw/left/00000.pgm`]: _, [`${BENCH}/raw/right/00000.pgm`]: __, ...small } = BENCH_FILES;
    await expectSurvivesDamage(small, `${BENCH}/${name}`);
  });
});
