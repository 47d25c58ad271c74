import type { Page } from "@playwright/test";
import { expect } from "./support/fixtures";
import { test } from "./support/sharedPage";
import {
  boxOf,
  centreOf,
  clickAt,
  distance,
  POINTS_ONLY,
  plus,
  pointAt,
  ringsOf,
  sight,
  type Xyz,
} from "./support/sight";
import { answersOf, entry, LIDAR, ncoreFolder } from "./support/street";
import {
  control,
  factsIn,
  openFolder,
  openSample,
  openTab,
  pixelsOf,
  region,
  setKeys,
  stage,
  type Xy,
} from "./support/viewer";

const TRUTH = { frame: 15, "cuboids.source": "GT_SYNTHETIC" };
const cornersOf = (trackId: string) => entry(answersOf("street").cuboids, { trackId }).corners;
const texts = (page: Page) => page.locator("svg.annotations text");

async function measure(page: Page, ends: Xy[]) {
  for (const [at, end] of ends.entries()) {
    await clickAt(stage(page), end);
    await expect(region(page, "Ruler")).toContainText(at === 0 ? "second point" : "Distance");
  }
  return factsIn(region(page, "Ruler"));
}

test("the ruler and the cards take carried points where they are drawn", async ({ page }) => {
  const centre = centreOf(cornersOf("45"));
  const view = sight(plus(centre, [0, -0.2, 14]), centre);
  const fused = { [`fuse@${LIDAR}`]: "range", [`fuse.range@${LIDAR}`]: "0,29", [`fuse.carry@${LIDAR}`]: 1 };
  // Whatever is higher than 40 cm is dark red.
  const colours = { [`colour@${LIDAR}`]: "height", [`span@${LIDAR}/height`]: "0.3,0.4", shading: 0 };
  await openSample(page, { ...POINTS_ONLY, ...TRUTH, ...view.keys, ...fused, ...colours, ruler: "" });
  const picture = await pixelsOf(stage(page));
  const car = picture
    .where(([red, green]) => red === 0x7a && green === 0x04)
    .filter(([x, y]) => Math.abs(y - picture.height / 2) < 20 && Math.abs(x - picture.width / 2) < 160)
    .sort((a, b) => a[0] - b[0]);
  const ends = [car[0], car[car.length - 1]];
  // From above, the outermost points are those of the roof.
  const roof: Xyz = [centre[0], centre[1], Math.max(...cornersOf("45").map(([, , z]) => z))];
  const metresPerPixel = 1 / distance(view.pixelOf(roof, picture), view.pixelOf(plus(roof, [1, 0, 0]), picture));
  const { Horizontal } = await measure(page, ends);
  expect(Math.abs(Number.parseFloat(Horizontal) - distance(ends[0], ends[1]) * metresPerPixel)).toBeLessThan(0.1);
  expect(Math.abs(Number.parseFloat(Horizontal) - 4.4)).toBeLessThan(0.2);

  await setKeys(page, { ruler: undefined });
  await clickAt(stage(page), ends[0]);
  await expect(region(page, "Selected point")).toContainText("Carried from");
  await page.mouse.move(0, 0);
  await expect.poll(async () => (await ringsOf(page)).length).toBe(1);
  expect(distance((await ringsOf(page))[0], ends[0])).toBeLessThan(3);
});

test("from above, the ruler takes a cuboid's corners and gives the length on the ground", async ({ page }) => {
  const corners = cornersOf("42");
  const centre = centreOf(corners);
  await openSample(page, { ...POINTS_ONLY, ...TRUTH, cuboids: undefined, "cuboids.labels": 0, ruler: "" });
  // A lower corner, and the upper one across the car from it.
  const from = corners.reduce((lowest, corner) => (corner[2] < lowest[2] ? corner : lowest));
  const across = (corner: Xyz) => distance(corner.slice(0, 2), from.slice(0, 2));
  const [to] = corners.filter((corner) => corner[2] > centre[2] && Math.abs(across(corner) - 1.9) < 0.01);
  const view = sight(plus(centre, [-9, -3, 6]), centre);
  await setKeys(page, view.keys);
  const size = await boxOf(stage(page));
  const facts = await measure(page, [view.pixelOf(from, size), view.pixelOf(to, size)]);
  expect(facts).toMatchObject({ Horizontal: "1.900 m", Distance: `${distance(from, to).toFixed(3)} m` });
  await expect(texts(page)).toHaveText([facts.Distance]);
  await setKeys(page, { top: 1 });
  await expect(texts(page)).toHaveText(["1.900 m"]);
});

test("the hover card keeps clear of the point that it describes", async ({ page }) => {
  await openSample(page, { ...POINTS_ONLY, ...sight([0, 0, 1.5], [0, 5, 2]).keys });
  const { x, width } = await boxOf(stage(page));
  for (const across of [100, width - 100]) {
    const points = (await pixelsOf(stage(page))).where(([, green]) => green > 60);
    const [place] = points.sort((a, b) => distance(a, [across, 90]) - distance(b, [across, 90]));
    await pointAt(stage(page), place);
    await expect
      .poll(async () => {
        const card = await boxOf(region(page, "Hovered point"));
        return x + place[0] < card.x || x + place[0] > card.x + card.width;
      })
      .toBe(true);
  }
});

test("a hidden class hides its trail, and a search says where its tracks are", async ({ page }) => {
  await openSample(page, { ...POINTS_ONLY, ...TRUTH, cuboids: undefined, track: "GT_SYNTHETIC,45" });
  await expect(page.locator("svg.annotations path")).toHaveCount(2);
  const panel = await openTab(page, "Cuboids");
  await control(panel, "automobile").uncheck();
  await expect(page.locator("svg.annotations path")).toHaveCount(0);
  await control(panel, "Search").fill("45");
  await expect(region(page, "Tracks")).toContainText("0 tracks found; 1 more in hidden classes");
});

test("a box counts the points of the lidars on show", async ({ page }) => {
  await openFolder(page, ncoreFolder("two-returns"));
  await setKeys(page, { frame: 2, "show@lidar_front": 0 });
  await (await openTab(page, "Cuboids")).getByTitle("Select 41 ").click();
  await page.mouse.move(0, 0);
  const inside = async () => (await factsIn(region(page, "Cuboid")))["Points inside"];
  await expect.poll(inside).toBe("457");
  await setKeys(page, { "show@lidar_front": undefined });
  await expect.poll(inside).toBe("503");
  expect((await factsIn(region(page, "Cuboid")))["of lidar_front"]).toBe("46");
});
