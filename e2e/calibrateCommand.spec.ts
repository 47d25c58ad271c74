// From a wrong overlay to a file that `--calibration` reads, against the pixels that NVIDIA's own library computes.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { dataPath, writeFolder } from "../src/testing/referenceData";
import { exported, readCsv } from "./support/exports";
import { expect, runCli, test } from "./support/fixtures";
import { answersOf, entry, LIDAR, TELE, WIDE } from "./support/street";

const STREET = dataPath("ncore", "street");
const answerOf = (camera: string) => entry(answersOf("street").projections, { camera, mode: "rolling-shutter" });

async function medianMissPx(camera: string, calibration: string) {
  const { frame, index, uv } = answerOf(camera);
  const args = ["projection", STREET, "--camera", camera, "--frame", `${frame}`, "--calibration", calibration];
  const rows = new Map(readCsv(await exported("out.csv", args)).map((row) => [row.index, row]));
  const misses = index.map((point, at) => {
    const row = rows.get(point);
    return row ? Math.hypot(row.u - uv[at][0], row.v - uv[at][1]) : 1000;
  });
  return misses.sort((a, b) => a - b)[misses.length >> 1];
}

/** A folder with `wrong.json`, in which a camera is turned about the rig's z axis, moved up, and late. */
async function planted(camera: string, degrees: number, timeOffsetUs: number) {
  const rig = JSON.parse((await exported("rig.json", ["calibration", STREET, "--camera", camera])).toString());
  const [x, y, z] = rig.sensors[camera].parentFromSensor;
  const [cos, sin] = [Math.cos, Math.sin].map((of) => of((degrees * Math.PI) / 180));
  for (const at of [0, 1, 2]) [x[at], y[at]] = [cos * x[at] - sin * y[at], sin * x[at] + cos * y[at]];
  z[3] += 0.1;
  rig.sensors[camera].timeOffsetUs = timeOffsetUs;
  const folder = writeFolder({ "wrong.json": JSON.stringify(rig) });
  return { folder, wrong: join(folder, "wrong.json"), out: join(folder, "fixed.json") };
}

test("calibrate mends a camera, and its file stands in for the one that it was given", async () => {
  const { wrong, out } = await planted(TELE, 3, 30_000);
  const { code, stdout } = await runCli([
    "calibrate",
    STREET,
    "--calibration",
    wrong,
    "--camera",
    TELE,
    "--json",
    "--out",
    out,
  ]);
  expect(code).toBe(0);
  const [result] = JSON.parse(stdout).sensors;
  expect(result).toMatchObject({ id: TELE, solved: ["rotation", "translation", "time"], against: LIDAR });
  expect(Math.abs(Math.hypot(...result.rotationDeg) - 3)).toBeLessThan(0.2);
  expect(Math.abs(Math.hypot(...result.translationM) - 0.1)).toBeLessThan(0.05);
  expect(Math.abs(result.timeOffsetUs + 30_000)).toBeLessThan(5000);
  expect(Object.keys(result.sigma)).toEqual(["rotationDeg", "translationM", "timeOffsetUs"]);
  // This lens has 32 pixels to a degree.
  expect(await medianMissPx(TELE, out)).toBeLessThan(3.2);
});

test("calibrate solves pairs and names the wrong one, and without enough it writes nothing", async () => {
  const { folder, wrong, out } = await planted(WIDE, 120, 0);
  const { frame, index, uv } = answerOf(WIDE);
  const lines = [1, 7, 12, 18, 23, 29, 38].map(
    (at) => `${frame},${index[at]},${uv[at][0] + (at === 12 ? 40 : 0)},${uv[at][1]}`,
  );
  const pairs = join(folder, "pairs.csv");
  const solve = (count: number) => {
    writeFileSync(pairs, ["frame,index,u,v", ...lines.slice(0, count)].join("\n"));
    return runCli(["calibrate", STREET, "--calibration", wrong, "--camera", WIDE, "--pairs", pairs, "--out", out]);
  };
  expect(await solve(3)).toMatchObject({ code: 1, stdout: expect.stringContaining("It takes 4 pairs") });
  expect(existsSync(out)).toBe(false);
  expect(await solve(7)).toMatchObject({ code: 0, stdout: expect.stringMatching(/pair 3: 40\.\d+ px, wrong/) });
  expect(await medianMissPx(WIDE, out)).toBeLessThan(0.5);
});

test("calibrate refuses what it cannot use in one line, and overwrites no input", async () => {
  const folder = writeFolder({ "given.json": '{"rigscope": 1}' });
  const [given, out] = [join(folder, "given.json"), join(folder, "out.json")];
  for (const [args, cause] of [
    [["--camera", "nope", "--out", out], "no such camera"],
    [["--solve", "lens", "--out", out], "rotation, translation, time"],
    [["--calibration", given, "--out", given], "never overwritten"],
  ] as const) {
    const { code, stdout, stderr } = await runCli(["calibrate", STREET, ...args]);
    expect([code, stdout, stderr.trim().split("\n").length]).toEqual([2, "", 1]);
    expect(stderr).toContain(cause);
  }
  expect(readFileSync(given, "utf8")).toBe('{"rigscope": 1}');
});
