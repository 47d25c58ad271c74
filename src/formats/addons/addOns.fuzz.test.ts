import { describe, it } from "vitest";
import { expectSurvivesDamage } from "../../testing/damage";
import { FUZZ_OPTIONS } from "../../testing/fuzz";
import { BARE, dialectFiles } from "../../testing/layouts/ownRig";

const TUM = "# t x y z qx qy qz qw\n1.5 1 2 3 0 0 0.6 0.8\n";

describe("fuzzing", FUZZ_OPTIONS, () => {
  it.each([
    ["rigscope", "calibration.json"],
    ["ros-urdf", "robot.urdf"],
    ["kalibr", "camchain-imucam.yaml"],
    ["opencv-xml", "front.xml"],
    ["kitti", "calib.txt"],
    ["matrix-3x4", "lidar_to_front.txt"],
    ["rigscope", "slam.tum"],
  ])("opens %s with any damage to %s", async (dialect, name) => {
    await expectSurvivesDamage({ ...BARE, ...dialectFiles(dialect), "slam.tum": TUM }, name);
  });
});
