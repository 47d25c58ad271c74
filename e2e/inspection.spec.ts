import type { Locator, Page } from "@playwright/test";
import { expect } from "./support/fixtures";
import { test } from "./support/sharedPage";
import {
  boxOf,
  centreOf,
  clickAt,
  distance,
  onCanvas,
  POINTS_ONLY,
  plus,
  pointAt,
  ringsOf,
  sight,
  type Xyz,
} from "./support/sight";
import { answersOf, entry, FISHEYE, IMAGE_SIZES, LIDAR, ncoreFolder, TELE, WIDE } from "./support/street";
import {
  button,
  control,
  enlarged,
  factsIn,
  openFolder,
  openSample,
  openTab,
  pixelsOf,
  region,
  setKeys,
  settle,
  stage,
  tile,
} from "./support/viewer";

const numbersIn = (text: string) => (text.match(/-?[\d.]+/g) ?? []).map(Number);
const closeTo = (point: Xyz) => sight(plus(point, [-1, 0, 2]), plus(point, [0.1, -0.3, 0]));

async function copied(within: Locator, name: string) {
  await button(within, name).click();
  await expect(button(within, name)).toBeHidden();
  return JSON.parse(await within.page().evaluate(() => navigator.clipboard.readText()));
}

async function openFold(page: Page, cameraId: string, name: string) {
  await openTab(page, "Cameras");
  const fold = region(page, cameraId).locator("details", { has: page.locator("summary", { hasText: name }) });
  await fold.locator("summary").click();
  return fold;
}

test("what-if moves one camera's overlay, marks it, and gives the corrected transform", async ({ page }) => {
  await openSample(page, { frame: 15, camera: WIDE, lidars: 0, "cuboids.hide": "automobile,heavy_truck,person" });
  const plain = await pixelsOf(enlarged(page));
  const signAt = async () => centreOf((await pixelsOf(enlarged(page))).changedFrom(plain));
  await setKeys(page, { overlays: "cuboids" });
  const stored = await signAt();
  const calibration = await copied(await openFold(page, WIDE, "Calibration"), "Copy calibration");
  expect(calibration).toMatchObject({ sensor: WIDE, shutter: "top-to-bottom", lens: { width: 960, height: 540 } });
  const whatIf = await openTab(page, "Calibration");

  // The sign is ahead, up and to the right. Each change, with the way that the box must go on the screen.
  const changes: [string, string, [number, number]][] = [
    ["Yaw", "2", [-1, 0]],
    ["Pitch", "2", [0, 1]],
    ["Roll", "4", [-0.85, -0.5]],
    ["Shift Right", "40", [-1, 0]],
    ["Shift Down", "40", [0, -1]],
    ["Shift Forward", "50", [0.5, -0.85]],
  ];
  for (const [label, value, way] of changes) {
    await control(whatIf, label).fill(value);
    const [x, y] = await signAt();
    const moved = distance([x, y], stored);
    expect(moved, label).toBeGreaterThan(3);
    expect(((x - stored[0]) * way[0] + (y - stored[1]) * way[1]) / moved, label).toBeGreaterThan(0.9);
    await control(whatIf, label).fill("0");
  }
  expect(await signAt()).toEqual(stored);
  await control(whatIf, "Time Offset").fill("60");
  expect((await signAt())[1], "later, the sign is nearer and higher").toBeLessThan(stored[1] - 3);
  await button(whatIf, "Reset").click();
  await control(whatIf, "Readout Time").fill("100");
  expect(distance(await signAt(), stored)).toBeGreaterThan(1);
  await button(whatIf, "Reset").click();
  await expect(page.getByText("what-if")).toHaveCount(0);

  await setKeys(page, { overlays: "lidar" });
  const tele = await pixelsOf(tile(page, TELE));
  await control(whatIf, "Yaw").fill("2");
  await control(whatIf, "Shift Forward").fill("10");
  await expect(button(page, `Enlarge ${WIDE}`)).toContainText("what-if");
  await expect(button(page, `Enlarge ${TELE}`)).not.toContainText("what-if");
  expect((await pixelsOf(tile(page, TELE))).changedFrom(tele)).toHaveLength(0);
  const { rigFromSensor } = await copied(whatIf, "Copy corrected transform");
  const [cos, sin] = [Math.cos(Math.PI / 90), Math.sin(Math.PI / 90)];
  const expected = calibration.rigFromSensor.map(([x, y, z, shift]: number[]) => [
    cos * x - sin * z,
    y,
    sin * x + cos * z,
    shift + 0.1 * z,
  ]);
  expect(distance(rigFromSensor.flat(), expected.flat())).toBeLessThan(1e-7);
});

test.describe("against NCore's own answers", () => {
  test("a point in the 3D view is read by hovering and by clicking", async ({ page }) => {
    const { index, world, intensity } = entry(answersOf("street").points, { sensor: LIDAR, frame: 14 });
    const view = closeTo(world[11]);
    await openSample(page, { ...POINTS_ONLY, ...view.keys, frame: 14 });
    const place = view.pixelOf(world[11], await boxOf(stage(page)));
    await pointAt(stage(page), place);
    await expect(region(page, "Hovered point")).toContainText(`${index[11]} of frame 14`);
    await clickAt(stage(page), place);
    await page.mouse.move(0, 0);
    const facts = await factsIn(region(page, "Selected point"));
    expect(facts.Point).toBe(`${index[11]} of frame 14`);
    expect(distance(numbersIn(facts.Position), world[11])).toBeLessThan(0.001);
    expect(Number(facts.intensity)).toBeCloseTo(intensity[11], 3);
    expect(Math.abs(numbersIn(facts.Time)[0] - 1_450_000)).toBeLessThanOrEqual(50_000);
    expect(distance((await ringsOf(page))[0], place)).toBeLessThan(0.5);
    await page.keyboard.press("Escape");
    await expect(region(page, "Selected point")).toBeHidden();
  });

  test("a point picked in a camera is marked in the 3D view, and the other way round", async ({ page }) => {
    const { index, uv } = entry(answersOf("street").projections, { camera: WIDE, mode: "rolling-shutter" });
    // On the road, away from the inspector's cards.
    const sample = uv.findIndex(([u, v]) => u > 400 && u < 700 && v > 330);
    await openSample(page, { frame: 14, overlays: "lidar", radars: 0, cuboids: 0 });
    const unmarked = { wide: await pixelsOf(tile(page, WIDE)), rear: await pixelsOf(tile(page, FISHEYE)) };
    await tile(page, WIDE).click();
    await page.mouse.move(0, 0);
    await clickAt(enlarged(page), onCanvas(uv[sample], IMAGE_SIZES[WIDE], await pixelsOf(enlarged(page))));
    const facts = await factsIn(region(page, "Selected point"));
    expect(facts.Point).toBe(`${index[sample]} of frame 14`);

    const position = numbersIn(facts.Position) as Xyz;
    const view = closeTo(position);
    await page.mouse.move(0, 0);
    await setKeys(page, { camera: undefined, ...view.keys });
    const place = view.pixelOf(position, await boxOf(stage(page)));
    expect(distance((await ringsOf(page))[0], place)).toBeLessThan(0.5);

    await button(region(page, "Selected point"), "Clear").click();
    await pointAt(stage(page), place);
    await expect(region(page, "Hovered point")).toContainText(facts.Point);
    const ring = (await pixelsOf(tile(page, WIDE))).changedFrom(unmarked.wide);
    expect(distance(centreOf(ring), onCanvas(uv[sample], IMAGE_SIZES[WIDE], unmarked.wide))).toBeLessThan(0.5);
    expect((await pixelsOf(tile(page, FISHEYE))).changedFrom(unmarked.rear)).toHaveLength(0);
  });

  test("a selected track states its facts, and is marked everywhere", async ({ page }) => {
    const { cuboids } = answersOf("street");
    const view = sight([30, -2, 20], [30, 0, 0]);
    await openSample(page, {
      frame: 15,
      overlays: "cuboids",
      lidars: 0,
      radars: 0,
      "cuboids.source": "GT_SYNTHETIC",
      ...view.keys,
    });
    const unmarked = await pixelsOf(tile(page, WIDE));
    const card = region(page, "Cuboid");
    const expectFactsOf = async (trackId: string) => {
      const { classId, corners, pointsInside } = entry(cuboids, { trackId });
      await expect(card.getByRole("heading")).toHaveText(`${classId} ${trackId}`);
      await expect(card).not.toContainText("…");
      const facts = await factsIn(card);
      const edges = [4, 2, 1].map((corner) => distance(corners[0], corners[corner]));
      expect(distance(numbersIn(facts.Size).sort(), edges.sort())).toBeLessThan(0.01);
      expect(distance(numbersIn(facts.Centre), centreOf(corners))).toBeLessThan(0.002);
      expect(Number(facts["Points inside"].replace(",", ""))).toBe(pointsInside);
      return facts;
    };

    await clickAt(
      stage(page),
      view.pixelOf(centreOf(entry(cuboids, { trackId: "45" }).corners), await boxOf(stage(page))),
    );
    await page.mouse.move(0, 0);
    expect((await expectFactsOf("45")).Speed).toBe("12.00 m/s (43 km/h)");
    await expect(page.getByTitle("Track 45")).toBeVisible();
    // Its trail runs the length of the view, and it is left of the middle in the camera.
    const marked = await page.locator("svg.annotations path").all();
    const widths = await Promise.all(marked.map(async (path) => (await boxOf(path)).width));
    expect(Math.max(...widths)).toBeGreaterThan(400);
    const marks = (await pixelsOf(tile(page, WIDE))).changedFrom(unmarked);
    expect(marks.length).toBeGreaterThan(50);
    expect(marks.filter(([x]) => x > unmarked.width / 2)).toEqual([]);

    await openTab(page, "Cuboids");
    await page.getByTitle("Select 48 (sign)").click();
    await page.mouse.move(0, 0);
    expect((await expectFactsOf("48")).Speed).toBe("0.00 m/s (0 km/h)");
  });

  test("the ruler measures between two known points", async ({ page }) => {
    const { world } = entry(answersOf("street").points, { sensor: LIDAR, frame: 14 });
    // One on the road and one on the sign.
    const [from, to] = [world[11], world[12]];
    await openSample(page, { ...POINTS_ONLY, frame: 14 });
    await button(page, "Ruler").click();
    for (const end of [from, to]) {
      const view = closeTo(end);
      await setKeys(page, view.keys);
      await clickAt(stage(page), view.pixelOf(end, await boxOf(stage(page))));
      await expect(region(page, "Ruler")).toContainText(end === from ? "second point" : "Distance");
    }
    const facts = await factsIn(region(page, "Ruler"));
    expect(numbersIn(facts.Distance)[0]).toBeCloseTo(distance(from, to), 2);
    expect(numbersIn(facts.Vertical)[0]).toBeCloseTo(to[2] - from[2], 2);
    expect(numbersIn(facts.Horizontal)[0]).toBeCloseTo(distance(from.slice(0, 2), to.slice(0, 2)), 2);
    await page.keyboard.press("Escape");
    await expect(region(page, "Ruler")).toBeHidden();
  });

  test("without a rig, the copied calibration has the camera's pose in the world", async ({ page }) => {
    const { cameraToWorldAtEnd } = entry(answersOf("sfm-directory").images, { frame: 1 });
    await openFolder(page, ncoreFolder("sfm-directory"));
    await settle(page, 1);
    const { worldFromSensor } = await copied(await openFold(page, "camera1", "Calibration"), "Copy calibration");
    expect(distance(worldFromSensor.flat(), cameraToWorldAtEnd.flat())).toBeLessThan(1e-4);
  });
});
