import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Locator, Page } from "@playwright/test";
import { CAR, OBJECT } from "../src/testing/layouts/kitti";
import { dataset } from "../src/testing/layouts/nuscenes";
import { writeFolder } from "../src/testing/referenceData";
import { expect, ROOT, runCli, test } from "./support/fixtures";
import {
  button,
  control,
  drop,
  enlarged,
  linkKeys,
  openFolder,
  openSample,
  openTab,
  pixelsOf,
  type Rgb,
  region,
  setKeys,
  settle,
  stage,
  VIEWPORT,
} from "./support/viewer";

test.use({ viewport: VIEWPORT });

const SAMPLE = [join(ROOT, "public/sample"), "--detections", join(ROOT, "public/sample-detector.json")];

async function compared(...args: string[]) {
  const { code, stdout, stderr } = await runCli(["compare", ...args, "--json"]);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const figureRows = (page: Page) =>
  page
    .locator(".review-figures tbody tr")
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent?.trim())));

test("the sample's ten worst mistakes take ten keys, and the tab's figures and list are the command's", async ({
  page,
}) => {
  const out = join(writeFolder(), "mistakes.csv");
  const answer = compared(...SAMPLE, "--min-score", "0.3", "--match", "iou:0.5", "--out", out);
  await openSample(page, { "review.match": "iou:0.5", cameras: 0, lidars: 0 });
  const panel = await openTab(page, "Review");
  await button(panel, "Try the simulated detector").click();
  await region(page, "Worst first").waitFor();
  await settle(page);
  await control(panel, "Least Score").fill("0.3");
  const { classes, worst } = await answer;
  expect(await figureRows(page)).toEqual(
    classes.map((one: Record<string, number>) =>
      [one.classId, one.truePositives, one.falsePositives, one.misses, one.averagePrecision.toFixed(3)].map(String),
    ),
  );
  for (let row = 0; row < 10; row++) await page.keyboard.press("n");
  expect(await linkKeys(page)).toMatchObject({
    frame: `${worst[9].frame}`,
    track: `${worst[9].source},${worst[9].trackId}`,
  });
  await page.keyboard.press("Shift+N");
  expect((await settle(page)).frame).toBe(worst[8].frame);

  const saving = page.waitForEvent("download");
  await button(panel, "Save CSV").click();
  const [saved, written] = [await (await saving).path(), out].map((path) =>
    readFileSync(path, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split(',"http')),
  );
  expect(saved.map(([cells]) => cells)).toEqual(written.map(([cells]) => cells));
  await page.goto("about:blank");
  await page.goto(`http${saved[1][1].slice(0, -1)}`);
  expect(await linkKeys(page)).toMatchObject({
    frame: `${worst[0].frame}`,
    track: `${worst[0].source},${worst[0].trackId}`,
    detections: "sample-detector.json",
    "review.score": "0.3",
  });
});

test("a dropped folder is judged in 3D and on the camera, and the slider starts no job", async ({ page }) => {
  const aside = CAR.replace("-1.0 1.5 10.0", "3.0 1.5 16.0");
  const found = join(
    writeFolder({ "found/000000.txt": `${CAR} 0.4\n${aside} 0.2\n`, "found/000007.txt": "" }),
    "found",
  );
  await openFolder(page, writeFolder({ ...OBJECT, "training/label_2/000000.txt": CAR }));
  await drop(page, [found]);
  await region(page, "Worst first").waitFor();
  expect(await figureRows(page)).toEqual([["Car", "1", "1", "0", "0.994"]]);
  const [HIT, MISS, FALSE] = [
    ([r, g, b]: Rgb) => g > r + 80 && g > b + 80,
    ([r, g, b]: Rgb) => r > b + 80 && g > b + 80 && r > g,
    ([r, g, b]: Rgb) => r > g + 90 && b > g + 10,
  ];
  const drawn = async (canvas: Locator) => {
    const pixels = await pixelsOf(canvas);
    return [HIT, MISS, FALSE].map((colour) => pixels.where(colour).length > 30);
  };
  const jobs = () => page.evaluate(() => window.rigscope.diagnostics().jobsStarted);
  for (const [canvas, camera] of [
    [stage(page), undefined],
    [enlarged(page), "image_2"],
  ] as const) {
    await setKeys(page, { camera, "review.score": 0, view: "-5,0,12,13,0,0", "tripod.rig": 0, lidars: 0 });
    expect(await drawn(canvas)).toEqual([true, false, true]);
    const before = await jobs();
    await control(page, "Least Score").fill("0.5");
    expect(await drawn(canvas)).toEqual([false, true, false]);
    expect(await jobs()).toEqual(before);
  }
  expect(await figureRows(page)).toEqual([["Car", "0", "0", "1", "0.000"]]);

  await drop(page, [join(writeFolder({ "000003.txt": CAR }), "000003.txt")]);
  await expect(page.getByText(/000003.txt: it fits no frame of this recording/).first()).toBeVisible();
});

test("compare pools a dataset's scenes, shards them, and leaves out those that the results are not for", async () => {
  const box = (x: number, detection_score: number) => ({
    translation: [x, 0, 0],
    size: [2, 5, 1.5],
    rotation: [1, 0, 0, 0],
    detection_name: "car",
    detection_score,
  });
  const root = writeFolder(dataset());
  const folder = writeFolder({
    "all.json": JSON.stringify({ results: { s0: [box(20, 0.9), box(40, 0.8)], s1: [], other: [box(99, 0.7)] } }),
    "one.json": JSON.stringify({ results: { other: [] } }),
  });
  const given = (name: string) => [root, "--detections", join(folder, name)];
  const [all, second, one, refused] = await Promise.all([
    compared(...given("all.json")),
    compared(...given("all.json"), "--shard", "2/2"),
    compared(...given("one.json")),
    runCli(["compare", ...given("one.json"), "--sequence", "scene-1"]),
  ]);
  expect(all.classes).toMatchObject([{ classId: "car", truePositives: 2, falsePositives: 1, misses: 1 }]);
  // The key frame is the third sweep.
  expect(all.worst).toMatchObject([
    { kind: "false", frame: 0, score: 0.8 },
    { kind: "miss", frame: 2, trackId: "i", sequence: "scene-1" },
  ]);
  expect(second).toMatchObject({
    classes: [{ truePositives: 1, misses: 0, averagePrecision: expect.closeTo(1, 9) }],
    worst: [],
  });
  expect(one).toMatchObject({ classes: [{ misses: 1 }], skipped: [{ id: "scene-1" }] });
  expect(refused).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(/^rigscope: .*one.json: it fits no frame.*\n$/),
  });
});
