import type { Page } from "@playwright/test";
import { expect } from "./support/fixtures";
import { test } from "./support/sharedPage";
import { boxOf, clickAt, distance, POINTS_ONLY, plus, pointAt, ringsOf, sight, type Xyz } from "./support/sight";
import { answersOf, entry, LIDAR, RADAR, WIDE } from "./support/street";
import {
  boundsOf,
  button,
  control,
  distanceToNearest,
  factsIn,
  linkKeys,
  openSample,
  openTab,
  type Pixels,
  pixelsOf,
  region,
  setKeys,
  settle,
  stage,
} from "./support/viewer";

const drawnIn = (picture: Pixels) => picture.where((colour) => Math.max(...colour) > 20);
const labelsOf = (page: Page) => page.locator("svg.annotations text");
const pathsOf = (page: Page) => page.locator("svg.annotations path");
const sweepJobs = (page: Page) =>
  page.evaluate(() => (window.rigscope.diagnostics().jobsStarted as Record<string, number>).sweep);
/** Nearly straight down on the middle of the street. */
const OVERHEAD = sight([36, 0, 60], [36, 1, 0]);

test("colour styles are offered where their data exists, and need no new work", async ({ page }) => {
  // Nothing is fetched ahead of the last frame, so every job is one that the style asked for.
  await openSample(page, { ...POINTS_ONLY, frame: 29 });
  const styles = control(await openTab(page, "Lidars"), "Colour Style");
  const titles = [
    "Intensity",
    "Intensity γ=1/2",
    "Intensity γ=1/4",
    "Range",
    "Height",
    "Timestamp",
    "Model Row",
    "Model Column",
    "Frame",
  ];
  await expect(styles.locator("option:checked")).toHaveText("Ground and Objects");
  let before = await pixelsOf(stage(page));
  for (const label of titles) {
    const jobs = await sweepJobs(page);
    await styles.selectOption({ label });
    const picture = await pixelsOf(stage(page));
    expect(picture.changedFrom(before, 8).length, label).toBeGreaterThan(5000);
    before = picture;
    await expect(control(page, "Legend")).toBeVisible();
    // The model's rows and columns are read only when they are asked for.
    expect((await sweepJobs(page)) - jobs, label).toBe(label.startsWith("Model") ? 1 : 0);
  }
  await styles.selectOption({ label: "Camera Colours" });
  await setKeys(page, { cameras: undefined });
  const coloured = await pixelsOf(stage(page));
  expect(coloured.where(([red, green, blue]) => green > red + 20 && green > blue + 20).length).toBeGreaterThan(100);

  await openSample(page, { "show@sfm_points": 1 });
  const offered = async (tab: string) =>
    control(await openTab(page, tab), "Colour Style")
      .locator("option")
      .allTextContents();
  const [radar, cloud] = [await offered("Radars"), await offered("Point Clouds")];
  expect(radar).toContain("radial_velocity_m_s");
  expect(cloud).toEqual(expect.arrayContaining(["RGB", "Normal"]));
  for (const title of ["Intensity", "Model Row", "Model Column"]) expect([...radar, ...cloud]).not.toContain(title);
  for (const title of ["Timestamp", "Frame"]) expect(cloud).not.toContain(title);
});

test("each switch of the scene adds or removes its own drawing", async ({ page }) => {
  await openSample(page, { frame: 3, lidars: 0, ...sight([-8, -10, 12], [6, 0, 0]).keys });
  const switches = {
    Sequence: ["Rig Trajectory", "Rig Tripod", "World Tripod"],
    Radars: ["Velocity Arrows", "Enabled"],
    Cuboids: ["Enabled"],
    Lidars: ["Enabled", "Show Lidar"],
  };
  for (const [tab, labels] of Object.entries(switches)) {
    const panel = await openTab(page, tab);
    for (const label of labels) {
      const before = await pixelsOf(stage(page));
      const axes = await pathsOf(page).count();
      await control(panel, label).click();
      const changed = (await pixelsOf(stage(page))).changedFrom(before);
      // Tripods lie over the canvas, so that nothing hides them.
      if (label.endsWith("Tripod")) await expect(pathsOf(page)).toHaveCount(3 - axes);
      else expect(changed.length, `${tab}: ${label}`).toBeGreaterThan(10);
    }
  }
  expect((await settle(page)).pointsDrawn).toBe(0);
  const cameras = await openTab(page, "Cameras");
  await control(cameras, "Camera Names").check();
  await expect(labelsOf(page).filter({ hasText: "camera_" }).first()).toBeVisible();
  await control(region(page, WIDE), "Show Camera").uncheck();
  await expect(page.locator("canvas[data-camera]")).toHaveCount(4);
  await control(cameras, "Enabled").uncheck();
  await expect(page.locator("canvas[data-camera]")).toHaveCount(0);
});

test("the grid runs both ways, also where its lines pass behind the eye", async ({ page }) => {
  const view = sight([4, 3, 6], [24, 3, 0]);
  await openSample(page, { ...POINTS_ONLY, ...view.keys, lidars: 0, grid: undefined, fit: "0,0,0,40,0,0" });
  const picture = await pixelsOf(stage(page));
  const lines = drawnIn(picture);
  expect(distanceToNearest(view.pixelOf([20, 5, 0], picture), lines), "across").toBeLessThan(2);
  expect(distanceToNearest(view.pixelOf([15, 0, 0], picture), lines), "along").toBeLessThan(2);
});

test("a frustum flies to its viewpoint, and Esc comes back", async ({ page }) => {
  // A little ahead of the wide camera at this frame, which is where its image hangs.
  const image: Xyz = [23.3, 0, 1.43];
  const view = sight([19, -0.5, 4], image);
  await openSample(page, { frame: 14, "visible@camera_front_tele_30fov": 0, ...view.keys });
  const before = await pixelsOf(stage(page));
  await clickAt(stage(page), view.pixelOf(image, before));
  await expect(button(page, `Leave ${WIDE}`)).toBeVisible();
  const [red, , blue] = (await pixelsOf(stage(page))).at([before.width / 2 - 30, 0.2 * before.height]);
  expect(blue - red, "the sky of its image is ahead").toBeGreaterThan(30);
  await page.keyboard.press("Escape");
  expect((await pixelsOf(stage(page))).changedFrom(before)).toHaveLength(0);
});

test("the view follows the pose, the position or nothing, and can be reset", async ({ page }) => {
  const place: Xyz = [40, 0, 0];
  await openSample(page, { ...POINTS_ONLY, lidars: 0, "tripod.rig": undefined, ruler: place.join(",") });
  const look = async (frame: number) => {
    await settle(page, frame);
    const { x, y, height } = await boxOf(pathsOf(page).nth(2));
    return { rig: [x, y + height], ring: (await ringsOf(page))[0] };
  };
  const first = await look(0);
  /** How far the rig's upright axis moves on the screen, and how far the ring around a fixed place. */
  const travel = async (follow: string) => {
    await control(page, "Follow").selectOption(follow);
    expect(distance((await look(0)).ring, first.ring), "choosing leaves the view in place").toBeLessThan(0.5);
    const { rig, ring } = await look(12);
    await settle(page, 0);
    return { rig: distance(first.rig, rig), place: distance(first.ring, ring), ring };
  };
  const [pose, position, nothing] = [await travel("pose"), await travel("position"), await travel("nothing")];
  expect(Math.max(pose.rig, position.rig)).toBeLessThan(1);
  expect(Math.min(pose.place, position.place)).toBeGreaterThan(20);
  expect(distance(pose.ring, position.ring), "the rig has turned meanwhile").toBeGreaterThan(20);
  expect(nothing.rig).toBeGreaterThan(20);
  expect(nothing.place).toBeLessThan(0.5);

  await openSample(page, POINTS_ONLY);
  const start = await pixelsOf(stage(page));
  await pointAt(stage(page), [400, 300]);
  await page.mouse.down();
  await pointAt(stage(page), [520, 280]);
  await page.mouse.up();
  expect((await pixelsOf(stage(page))).changedFrom(start).length).toBeGreaterThan(5000);
  await button(page, "Reset view").click();
  expect((await pixelsOf(stage(page))).changedFrom(start)).toHaveLength(0);
});

test("the top view is orthographic, and has range rings", async ({ page }) => {
  await openSample(page, { ...POINTS_ONLY, grid: undefined, frame: 14, ruler: "30,5,0,30,5,8" });
  const [foot, head] = await ringsOf(page);
  expect(distance(foot, head)).toBeGreaterThan(50);
  await button(page, "Top view").click();
  await settle(page);
  const [below, above] = await ringsOf(page);
  expect(distance(below, above)).toBeLessThan(0.1);

  await setKeys(page, { ruler: "20,0,0,26,8,0" });
  const [from, to] = await ringsOf(page);
  const ring = async (text: string) => {
    const label = labelsOf(page).getByText(text, { exact: true });
    return [Number(await label.getAttribute("x")), Number(await label.getAttribute("y"))];
  };
  expect(Math.abs(distance(await ring("10 m"), await ring("20 m")) - distance(from, to))).toBeLessThan(1.5);
});

test("cuboids are filtered by class, searched, and compared", async ({ page }) => {
  await openSample(page, { ...POINTS_ONLY, cuboids: undefined, lidars: 0, frame: 15, ...OVERHEAD.keys });
  const panel = await openTab(page, "Cuboids");
  const tracks = region(page, "Tracks").getByRole("listitem");
  await expect(control(panel, "Source").locator("option")).toHaveText(["AUTOLABEL", "GT_SYNTHETIC"]);
  await control(panel, "Source").selectOption("GT_SYNTHETIC");
  await expect(tracks).toHaveCount(10);
  await expect(labelsOf(page).getByText("automobile", { exact: true }).first()).toBeVisible();
  const all = await pixelsOf(stage(page));

  await control(panel, "automobile").uncheck();
  await expect(tracks).toHaveText(["heavy truck 46", "person 47", "sign 48"]);
  await expect(labelsOf(page)).toHaveCount(3);
  const few = await pixelsOf(stage(page));
  expect(drawnIn(few).length).toBeLessThan(drawnIn(all).length / 2);

  await control(panel, "Compare With").selectOption("AUTOLABEL");
  await expect(tracks).toHaveCount(6);
  expect(drawnIn(await pixelsOf(stage(page))).length).toBeGreaterThan(drawnIn(few).length);
  await control(panel, "Search").fill("48");
  await expect(tracks).toHaveText([/^sign auto-48/, /^sign 48/]);
  await control(panel, "Show Class Names").uncheck();
  await expect(labelsOf(page)).toHaveCount(0);
});

test("the last frames are fused as the timeline moves", async ({ page }) => {
  await openSample(page, POINTS_ONLY);
  const counts: number[] = [];
  for (const frame of [4, 5, 6, 7]) counts.push((await settle(page, frame)).pointsDrawn);
  const panel = await openTab(page, "Lidars");
  await control(panel, "Fuse").selectOption("last");
  await control(panel, "How Many").fill("3");
  expect((await settle(page)).pointsDrawn).toBe(counts[1] + counts[2] + counts[3]);
  expect((await settle(page, 6)).pointsDrawn).toBe(counts[0] + counts[1] + counts[2]);
  await control(panel, "Fuse").selectOption("range");
  await control(panel, "Fused Frames, upper end").fill("7");
  await control(panel, "Fused Frames").fill("4");
  await control(panel, "Step").fill("3");
  expect((await settle(page)).pointsDrawn).toBe(counts[0] + counts[3]);
});

test("fusing shows progress, and carrying leaves the oncoming car one car long", async ({ page }) => {
  // Whatever is higher than 40 cm is dark red.
  const colours = { [`colour@${LIDAR}`]: "height", [`span@${LIDAR}/height`]: "0.3,0.4" };
  await openSample(page, { ...POINTS_ONLY, ...OVERHEAD.keys, ...colours, frame: 15, "cuboids.source": "GT_SYNTHETIC" });
  const lengthOfCarM = async () => {
    const picture = await pixelsOf(stage(page));
    // The car's lane, short of the truck that follows it.
    const [left, top] = OVERHEAD.pixelOf([10, 6.4, 0.75], picture);
    const [right, bottom] = OVERHEAD.pixelOf([55, 4, 0.75], picture);
    const car = boundsOf(
      picture
        .where(([red, , blue]) => red > 100 && blue < 30)
        .filter(([x, y]) => x > left && x < right && y > top && y < bottom),
    );
    return (45 * (car.right - car.left)) / (right - left);
  };
  const panel = await openTab(page, "Lidars");
  const progress = await page.evaluateHandle(() => {
    const values: number[] = [];
    new MutationObserver(() => {
      const bar = document.querySelector<HTMLProgressElement>("progress[aria-label=Fusing]");
      if (bar) values.push(bar.value);
    }).observe(document.body, { subtree: true, childList: true, attributes: true });
    return values;
  });
  await control(panel, "Fuse").selectOption("range");
  expect(await lengthOfCarM()).toBeGreaterThan(25);
  expect(Math.min(...(await progress.jsonValue()))).toBeLessThan(1);
  await expect(panel).toContainText(`30 frames, ${(await settle(page)).pointsDrawn.toLocaleString("en-US")} points`);
  await expect(page.getByRole("progressbar")).toBeHidden();

  await control(panel, "Carry Points With Tracks").check();
  expect(Math.abs((await lengthOfCarM()) - 4.4)).toBeLessThan(0.4);
});

test.describe("against NCore's own answers", () => {
  const view = sight([20, -1, 70], [20, 0, 0]);

  /** Of the places that are in view, those where nothing is drawn. */
  async function missing(page: Page, places: Xyz[]) {
    const picture = await pixelsOf(stage(page));
    const inView = places
      .map((place) => view.pixelOf(place, picture))
      .filter(([x, y]) => x > 0 && x < picture.width && y > 0 && y < picture.height);
    expect(inView.length).toBeGreaterThan(5);
    const drawn = drawnIn(picture);
    return inView.filter((place) => distanceToNearest(place, drawn) > 1);
  }

  test("lidar, radar, cloud and cuboids are drawn where they belong", async ({ page }) => {
    const { points, pointClouds, cuboids } = answersOf("street");
    const lidar = entry(points, { sensor: LIDAR, frame: 14 });
    expect((await openSample(page, { ...POINTS_ONLY, ...view.keys, frame: 14 })).pointsDrawn).toBe(lidar.count);
    expect(await missing(page, lidar.world)).toEqual([]);
    expect((await missing(page, lidar.worldUncompensated)).length).toBeGreaterThan(2);
    await control(await openTab(page, "Lidars"), "Motion Compensation").uncheck();
    expect(await missing(page, lidar.worldUncompensated)).toEqual([]);

    const radar = entry(points, { sensor: RADAR, frame: 11 });
    expect((await setKeys(page, { lidars: 0, radars: 1, [`arrows@${RADAR}`]: 0 })).pointsDrawn).toBe(radar.count);
    expect(await missing(page, radar.world)).toEqual([]);

    expect((await setKeys(page, { radars: 0, "show@sfm_points": 1, "colour@sfm_points": "range" })).pointsDrawn).toBe(
      pointClouds[0].count,
    );
    expect(await missing(page, pointClouds[0].world)).toEqual([]);

    for (const source of ["AUTOLABEL", "GT_SYNTHETIC"]) {
      await setKeys(page, { clouds: 0, cuboids: 1, frame: 15, "cuboids.source": source });
      expect(
        await missing(
          page,
          cuboids.flatMap((cuboid) => (cuboid.source === source ? cuboid.corners : [])),
        ),
      ).toEqual([]);
    }
  });

  test("a depth label becomes points that lie on the road", async ({ page }) => {
    const { id, last } = entry(answersOf("street").labels, { id: `depth.z@${WIDE}` });
    const sensor = `${id} (points)`;
    await openSample(page, { ...POINTS_ONLY, lidars: 0, frame: 29 });
    await openTab(page, "Point Clouds");
    await control(region(page, sensor), "Show Point Cloud").check();
    expect((await settle(page)).pointsDrawn).toBeGreaterThan(0.5 * 480 * 270);
    expect(drawnIn(await pixelsOf(stage(page))).length).toBeGreaterThan(10_000);
    // These samples are of the road, which is at height 0.
    for (const [row, column] of last.rowColumn.slice(9, 12)) {
      const index = 480 * row + column;
      await setKeys(page, { point: `${sensor},3,${index},0,1` });
      await expect(region(page, "Selected point")).toContainText(`${index} of frame 3`);
      const { Position } = await factsIn(region(page, "Selected point"));
      expect(Math.abs(Number(Position.split(",")[2]))).toBeLessThan(0.01);
    }
  });

  test("a double-click makes a point the pivot", async ({ page }) => {
    const point = entry(answersOf("street").points, { sensor: LIDAR, frame: 14 }).world[9];
    const near = sight(plus(point, [-1, 0, 2]), plus(point, [0.2, 0.6, 0]));
    await openSample(page, { ...POINTS_ONLY, ...near.keys, frame: 14 });
    const box = await boxOf(stage(page));
    await clickAt(stage(page), near.pixelOf(point, box), 2);
    expect(distance((await linkKeys(page)).view.split(",").slice(3).map(Number), point)).toBeLessThan(0.002);
    expect(distanceToNearest([box.width / 2, box.height / 2], drawnIn(await pixelsOf(stage(page))))).toBeLessThan(1);
  });
});
