import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Locator, Page } from "@playwright/test";
import { readSample } from "../src/testing/ncoreSample";
import { dataPath, writeFolder } from "../src/testing/referenceData";
import { exported, readCsv } from "./support/exports";
import { expect, test } from "./support/fixtures";
import { boxOf, centreOf, clickAt, distance, onCanvas, pointAt, sight, type Xyz } from "./support/sight";
import { SMALL_SAMPLE } from "./support/smallSample";
import { answersOf, entry, IMAGE_SIZES, WIDE } from "./support/street";
import {
  button,
  control,
  drop,
  enlarged,
  factsIn,
  linkKeys,
  openFolder,
  openTab,
  pixelsOf,
  region,
  setKeys,
  settle,
  stage,
  VIEWPORT,
  type Xy,
} from "./support/viewer";

test.use({ viewport: VIEWPORT });

const SOLVE_MS = 120_000;
const WHAT_IF = `whatif@${WIDE}`;
/** Where NCore's own library puts some points of one sweep, with the true calibration. */
const TRUTH = entry(answersOf("street").projections, { camera: WIDE, mode: "rolling-shutter" });
const AT_TRUTH = { camera: WIDE, frame: TRUTH.sensorFrame, [`at@${WIDE}`]: TRUTH.frame, lidars: 0, overlays: "lidar" };
const PIXELS_PER_DEG = 8;

const whatIfOf = async (page: Page) => (await linkKeys(page))[WHAT_IF]?.split(",").map(Number);
const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function saved(page: Page, format: string) {
  await control(region(page, "Save"), "Format").selectOption(format);
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Save calibration").click()]);
  const path = join(writeFolder(), download.suggestedFilename());
  await download.saveAs(path);
  return path;
}

/** How far the command puts each point from its true pixel. */
async function errorsPx(args: string[], indices: number[], pixels: Xy[]) {
  const rows = readCsv(await exported("pixels.csv", ["projection", ...args]));
  return indices.map((index, at) => {
    const row = rows.find((one) => one.index === index);
    return row ? distance([row.u, row.v], pixels[at]) : Number.POSITIVE_INFINITY;
  });
}

async function scoreIn(panel: Locator) {
  await expect(control(panel, "Alignment")).toHaveText(/\d/, { timeout: SOLVE_MS });
  return Number.parseFloat(await control(panel, "Alignment").innerText());
}

test("a turned camera is solved, compared, and saved as a file that gives the true pixels", async ({ page }) => {
  const store = "street.ncore4-camera-yaw.zarr.itar";
  const fault = readFileSync(dataPath("ncore", "street-faults", store));
  const folder = writeFolder({ ...readSample(SMALL_SAMPLE), [store]: fault });
  await openFolder(page, folder);
  await control(await openTab(page, "Sequence"), "Poses").selectOption("camera-yaw");
  await setKeys(page, { ...AT_TRUTH, overlays: "lidar,cuboids" });
  const wrong = await pixelsOf(enlarged(page));
  const panel = await openTab(page, "Calibration");
  const wrongScore = await scoreIn(panel);

  await button(panel, "Solve").click();
  await expect(panel.getByRole("progressbar")).toBeVisible();
  await button(panel, "Cancel").click();
  expect(await whatIfOf(page)).toBeUndefined();
  await button(panel, "Solve").click();
  const automatic = region(page, "Automatic");
  await expect(automatic).toContainText("Solved and applied", { timeout: SOLVE_MS });
  expect(await factsIn(automatic)).toMatchObject({
    Yaw: expect.stringMatching(/^.1\.[45]\d ± 0\.\d\d°$/),
    "Held-out score": expect.stringContaining("after"),
  });
  expect(await scoreIn(panel)).toBeGreaterThan(wrongScore + 3);

  const wiped = await pixelsOf(enlarged(page));
  await control(panel, "Before and After").uncheck();
  const solved = await pixelsOf(enlarged(page));
  const sidesOf = (places: Xy[]) => [-1, 1].map((side) => places.filter(([x]) => side * (x - wiped.width / 2) > 60));
  // The browser smooths a clipped line a little differently.
  expect(sidesOf(wiped.changedFrom(wrong, 120)).map(({ length }) => length > 0)).toEqual([false, true]);
  expect(sidesOf(wiped.changedFrom(solved)).map(({ length }) => length > 0)).toEqual([true, false]);

  const shot = [folder, "--poses", "camera-yaw", "--camera", WIDE, "--frame", `${TRUTH.frame}`];
  const errors = await errorsPx([...shot, "--calibration", await saved(page, "rigscope")], TRUTH.index, TRUTH.uv);
  expect(median(errors)).toBeLessThan(0.1 * PIXELS_PER_DEG);
  await control(region(page, "Save"), "Format").selectOption("kitti");
  await button(panel, "Save calibration").click();
  await expect(panel.getByRole("alert")).toContainText("the kitti form cannot hold");

  await button(panel, "Undo").click();
  expect((await pixelsOf(enlarged(page))).changedFrom(wrong)).toHaveLength(0);
  await expect(automatic).toContainText("no longer this result");
});

test("keys and dragging move the overlay, are undone, and its colouring can be changed", async ({ page }) => {
  await openFolder(page, writeFolder(readSample(SMALL_SAMPLE)));
  await setKeys(page, { ...AT_TRUTH, overlays: "", "cuboids.hide": "automobile,heavy_truck,person" });
  const plain = await pixelsOf(enlarged(page));
  const drawn = async () => (await pixelsOf(enlarged(page))).changedFrom(plain);
  const panel = await openTab(page, "Calibration");
  await control(panel, "Drag the Overlay").check();
  await setKeys(page, { overlays: "cuboids" });
  const sign = centreOf(await drawn());
  await pointAt(enlarged(page), sign);
  await page.mouse.down();
  await pointAt(enlarged(page), [sign[0] - 30, sign[1] + 20]);
  await page.mouse.up();
  expect(distance(centreOf(await drawn()), [sign[0] - 30, sign[1] + 20])).toBeLessThan(2);
  await page.keyboard.press("Control+z");
  expect(await whatIfOf(page)).toBeUndefined();

  await page.keyboard.press("Shift+L");
  await page.keyboard.press("i");
  expect(await whatIfOf(page)).toEqual([0, -0.05, -0.5, 0, 0, 0, 0]);
  expect(centreOf(await drawn())[0]).toBeGreaterThan(sign[0] + 2);
  await button(panel, "Undo").click();
  expect(await whatIfOf(page)).toEqual([0, 0, -0.5, 0, 0, 0, 0]);

  await setKeys(page, { overlays: "lidar" });
  const [byRange, covered] = [await pixelsOf(enlarged(page)), (await drawn()).length];
  await control(panel, "Lidar Overlay").selectOption("intensity");
  expect((await drawn()).length / covered).toBeCloseTo(1, 2);
  expect((await pixelsOf(enlarged(page))).changedFrom(byRange).length).toBeGreaterThan(0.9 * covered);
  await control(panel, "Lidar Overlay").selectOption("edges");
  const edges = await drawn();
  expect(edges.length).toBeGreaterThan(500);
  const [, nearRoad] = onCanvas([0, 440], IMAGE_SIZES[WIDE], plain);
  expect(edges.filter(([x, y]) => y > nearRoad && Math.abs(x - plain.width / 2) < 100)).toEqual([]);
});

test("exact pairs with a wrong one bring a camera back from far off", async ({ page }) => {
  await openFolder(page, writeFolder(readSample(SMALL_SAMPLE)));
  await setKeys(page, AT_TRUTH);
  const panel = await openTab(page, "Calibration");
  await button(panel, "Pick pairs").click();
  await settle(page);
  const size = await pixelsOf(enlarged(page));
  const pairs = panel.getByRole("listitem");
  for (const [at, answer] of [2, 8, 14, 20, 26, 32, 38].entries()) {
    const [u, v] = TRUTH.uv[answer];
    await clickAt(enlarged(page), onCanvas([u, v], IMAGE_SIZES[WIDE], size));
    await expect(panel).toContainText("Now click its pixel");
    await clickAt(enlarged(page), onCanvas([at === 3 ? u + (u < 480 ? 60 : -60) : u, v], IMAGE_SIZES[WIDE], size));
    await expect(pairs.nth(at).getByTitle(`point ${TRUTH.index[answer]} of`)).toBeVisible();
  }
  await control(panel, "Yaw, as a number").fill("70");
  await control(panel, "Shift Down, as a number").fill("150");
  await expect(pairs.nth(3)).toContainText(/(59\.\d|60\.\d) px, wrong/, { timeout: SOLVE_MS });
  await expect(pairs.filter({ hasText: /0\.[0-4] px$/ })).toHaveCount(6);
  await button(panel, "Apply pairs").click();
  const [, pitch, yaw, roll, ...shiftM] = (await whatIfOf(page)) ?? [0, 0, 0, 0];
  expect(Math.hypot(pitch, yaw, roll)).toBeLessThan(0.5 / PIXELS_PER_DEG);
  expect(Math.hypot(...shiftM)).toBeLessThan(0.02);

  await button(panel, "Remove pair 4").click();
  await expect(pairs).toHaveCount(6);
  await button(panel, "Undo").click();
  await expect(pairs).toHaveCount(7);
});

test("pairs from the sweep's picture and the 3D view give a camera its first mount", async ({ page }) => {
  const dialect = (...parts: string[]) => dataPath("cases", "calibration-dialects", ...parts);
  const { lens } = JSON.parse(readFileSync(dialect("rigscope", "calibration.json"), "utf8")).sensors.front;
  const lensFile = join(
    writeFolder({ "lens.json": JSON.stringify({ rigscope: 1, sensors: { front: { lens } } }) }),
    "lens.json",
  );
  // The cloud's first five points, and OpenCV's pixels for them.
  const points: Xyz[] = [
    [10, -1.5, -0.75],
    [4, 1.5, 1],
    [5, -3.5, -2],
    [25, 6, -1.5],
    [2.5, -1.5, 0.5],
  ];
  const pixels: Xy[] = [
    [323.195, 236.745],
    [24.194, 47.323],
    [576.058, 369.24],
    [119.997, 241.81],
    [539.262, 53.262],
  ];
  await openFolder(page, dialect("recording"));
  await drop(page, [lensFile]);
  await page.getByRole("tabpanel", { name: "Rig" }).waitFor();
  const view = sight([-10, 0, 3], [5, 0, 0]);
  await setKeys(page, view.keys);
  const panel = await openTab(page, "Calibration");
  await expect(panel).toContainText("It has no mount");
  await button(panel, "Pick pairs").click();
  const picture = page.getByRole("img", { name: "The sweep as a picture" });
  await expect(page.getByText("lidar 0, by range")).toBeVisible();
  for (const [at, [x, y, z]] of points.entries()) {
    if (at === 3) await control(panel, "Points From").selectOption("scene");
    await settle(page);
    if (at < 3) {
      const { width, height } = await boxOf(picture);
      const perRadian = width / (Math.PI / 2);
      const [left, up] = [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))];
      await clickAt(picture, [width / 2 - perRadian * left, height / 2 - perRadian * up]);
    } else {
      await clickAt(stage(page), view.pixelOf([x, y, z], await boxOf(stage(page))));
    }
    await expect(panel).toContainText("Now click its pixel");
    const corner: Xy = [pixels[at][0] + 0.5, pixels[at][1] + 0.5];
    await clickAt(enlarged(page), onCanvas(corner, [640, 480], await pixelsOf(enlarged(page))));
  }
  await button(panel, "Apply pairs").click();
  await expect(button(panel, "Solve")).toBeVisible();
  expect((await settle(page)).projected.front).toBe(5);
  expect((await linkKeys(page)).calibration).toContain("inline:typed mount of front");
  const shot = [dialect("recording"), "--camera", "front", "--calibration", await saved(page, "rigscope")];
  expect(Math.max(...(await errorsPx(shot, [0, 1, 2, 3, 4], pixels)))).toBeLessThan(0.2);

  await button(panel, "Solve").click();
  await expect(region(page, "Automatic")).toContainText("Not solved, and nothing was changed.", { timeout: SOLVE_MS });
  await button(panel, "Undo").click();
  await expect(panel).toContainText("It has no mount");
  await expect(panel.getByRole("listitem")).toHaveCount(5);
});
