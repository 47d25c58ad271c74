import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BARE, dialectFiles, PIXELS } from "../src/testing/layouts/ownRigFiles";
import { writeFolder } from "../src/testing/referenceData";
import { expect, runCli, test } from "./support/fixtures";

const ROS = writeFolder(dialectFiles("ros-urdf"));
const ADD_ONS = ["--calibration", join(ROS, "front.yaml"), "--calibration", join(ROS, "robot.urdf")];

async function expectPixels(folder: string, ...args: string[]) {
  const out = join(writeFolder(), "pixels.csv");
  const result = await runCli(["export", "projection", folder, "--camera", "front", "--out", out, ...args]);
  expect(result).toEqual({ code: 0, stdout: "", stderr: "" });
  const rows = readFileSync(out, "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(",").map(Number));
  expect(rows.map(([index, u, v]) => Math.hypot(u - PIXELS[index][0], v - PIXELS[index][1]) < 0.01)).toEqual(
    Array(5).fill(true),
  );
}

test("add-ons give OpenCV's pixels, and so do the calibration and the rig file that are saved from them", async () => {
  const folder = writeFolder(BARE);
  await expectPixels(folder, ...ADD_ONS);
  const saved = join(writeFolder(), "camchain.yaml");
  await runCli(["export", "calibration", folder, ...ADD_ONS, "--format", "kalibr", "--out", saved]);
  await expectPixels(folder, "--calibration", saved);

  const draft = await runCli(["init", folder]);
  expect(JSON.parse(draft.stdout).sensors.front.files).toBe("front/*.png");
  expect(draft.stderr).toContain("front has no lens and no mount");
  const init = ["init", folder, ...ADD_ONS, "--out", join(folder, "rig.json")];
  expect((await runCli(init)).code).toBe(0);
  await expectPixels(folder);
  expect((await runCli(init)).code).toBe(2);
});

test("an add-on that fails or asks ends an export, and is never overwritten", async () => {
  const folder = writeFolder(BARE);
  const files = writeFolder({ "bad.json": '{"rigscope": 1, "sensor": {}}', "m.txt": "-1 0 0 0\n0 0 -1 0\n0 -1 0 1\n" });
  const [bad, asking, out] = ["bad.json", "m.txt", "out.csv"].map((name) => join(files, name));
  const failures = await Promise.all([
    runCli(["info", folder, "--calibration", bad]),
    runCli(["export", "points", folder, "--calibration", asking, "--out", out]),
    runCli(["export", "calibration", folder, ...ADD_ONS, "--out", ADD_ONS[1]]),
    runCli(["export", "poses", folder, "--trajectory", ADD_ONS[1], "--out", out]),
  ]);
  expect(failures.map(({ code, stderr }) => [code, stderr])).toEqual(
    [
      /bad.json: sensor is not a key/,
      /set direction.m.txt to/,
      /never overwritten/,
      /is a calibration, not a trajectory/,
    ].map((cause) => [2, expect.stringMatching(cause)]),
  );
  const { choices } = JSON.parse((await runCli(["info", folder, "--calibration", asking, "--json"])).stdout);
  expect(choices).toContainEqual({ key: "direction.m.txt", value: "", options: ["lidar-to-front", "front-to-lidar"] });
});
