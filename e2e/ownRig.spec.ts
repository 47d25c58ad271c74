import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Locator, Page } from "@playwright/test";
import { OBJECT } from "../src/testing/layouts/kitti";
import { readSample } from "../src/testing/ncoreSample";
import { dataPath, lacksData, readAnswers, writeFolder } from "../src/testing/referenceData";
import { filesIn, sendContent, startServer } from "../src/testing/servers/dataHost";
import { fillIn, readCsv } from "./support/exports";
import { expect, startCli, test } from "./support/fixtures";
import { boxOf, onCanvas } from "./support/sight";
import { SMALL_SAMPLE } from "./support/smallSample";
import { NO_DATA } from "./support/street";
import {
  button,
  control,
  distanceToNearest,
  drop,
  enlarged,
  linkKeys,
  openFolder,
  openTab,
  pixelsOf,
  region,
  setKeys,
  settle,
  VIEWPORT,
  type Xy,
} from "./support/viewer";
import { endWorkers } from "./support/workers";

test.use({ viewport: VIEWPORT });

const dialect = (...parts: string[]) => dataPath("cases", "calibration-dialects", ...parts);
const CLOUD = readFileSync(dialect("recording", "lidar", "000000.pcd"));
const IMAGE = readFileSync(dialect("recording", "front", "000000.png"));
const RIG_FILE = dialect("rigscope", "calibration.json");
/** OpenCV's projectPoints for the five of the cloud's seven points that the camera sees. */
const PIXELS: Xy[] = [
  [323.195, 236.745],
  [24.194, 47.323],
  [576.058, 369.24],
  [119.997, 241.81],
  [539.262, 53.262],
];

const framesOf = (folder: string, ending: string, content: Uint8Array) =>
  Object.fromEntries([0, 1, 2].map((at) => [`${folder}/1700000000.${at}00000.${ending}`, content]));
const IMAGES = framesOf("front", "png", IMAGE);
const FRAMES = { ...framesOf("lidar", "pcd", CLOUD), ...IMAGES };
/** The lidar goes 2 m along its x from frame to frame. */
const pathOf = (rowsPerFrame: number) =>
  Array.from(
    { length: 2 * rowsPerFrame + 1 },
    (_, row) => `${(1_700_000_000 + row / rowsPerFrame / 10).toFixed(6)} ${(2 * row) / rowsPerFrame} 0 0 0 0 0 1\n`,
  ).join("");

const fileOf = (name: string, content: string | Uint8Array) => join(writeFolder({ [name]: content }), name);
const problemsOf = async (page: Page) => (await settle(page)).problems.map(({ message }) => message);
const listed = (page: Page) => region(page, "Files laid over the recording").getByRole("listitem");

/** The overlay has a dot at each of these pixels of the image and, unless there are `others`, nowhere else. */
async function expectDots(page: Page, expected: Xy[], { camera = "front", size = [640, 480], others = false } = {}) {
  await setKeys(page, { camera, overlays: "" });
  const bare = await pixelsOf(enlarged(page));
  await setKeys(page, { overlays: "lidar" });
  const dots = (await pixelsOf(enlarged(page))).changedFrom(bare);
  // OpenCV counts from the first pixel's centre.
  const places = expected.map(([u, v]) => onCanvas([u + 0.5, v + 0.5], size as Xy, bare));
  const scale = Math.max(1, bare.height / size[1]);
  for (const place of places) expect(distanceToNearest(place, dots)).toBeLessThan(1.5);
  if (!others) for (const dot of dots) expect(distanceToNearest(dot, places)).toBeLessThan(3 * scale);
}

async function saved(within: Page | Locator, label: string) {
  const target = button(within, label);
  const [download] = await Promise.all([target.page().waitForEvent("download"), target.click()]);
  return readFileSync(await download.path());
}

/** Fills in the Export dialog, and returns the file. */
async function exportOf(page: Page, answers: Record<string, string | number | boolean>) {
  await button(page, "Export").click();
  const dialog = page.getByRole("dialog", { name: "Export" });
  await fillIn(dialog, answers);
  const file = await saved(dialog, "Save");
  await button(dialog, "Close").click();
  return file;
}

async function dropOn(element: Locator, file: string) {
  const { x, y } = await boxOf(element);
  const session = await element.page().context().newCDPSession(element.page());
  const event = { x: x + 20, y: y + 5, data: { items: [], files: [file], dragOperationsMask: 1 } };
  for (const type of ["dragEnter", "dragOver"] as const)
    await session.send("Input.dispatchDragEvent", { type, ...event });
  const veil = await element.page().locator(".drop-veil").textContent();
  await session.send("Input.dispatchDragEvent", { type: "drop", ...event });
  return veil;
}

test("an own folder that is dropped shows lidar on its images, and a fused map", async ({ page }) => {
  await page.goto("./");
  await button(page, "Open the sample").waitFor();
  await drop(page, [writeFolder({ ...FRAMES, ...filesIn(dialect("opencv-yaml")), "slam.tum": pathOf(1) })]);
  await page.locator(".workspace").waitFor();
  expect(await settle(page)).toMatchObject({ frameCount: 3, pointsDrawn: 7, projected: { front: 5 }, problems: [] });
  await expect(region(page, "Next step")).toHaveCount(0);
  expect(await setKeys(page, { "fuse@lidar": "range", "fuse.range@lidar": "0,2" })).toMatchObject({ pointsDrawn: 21 });
  await expectDots(page, PIXELS);

  await openTab(page, "Rig");
  await expect(listed(page)).toHaveText([/front.yml.*the lens of front/, /slam.tum.*the path of lidar, in 3 poses/]);
  await expect(control(page, "Whose path")).toHaveValue("lidar");
  await expect(region(page, "Transform tree")).toContainText(/lidarmoves, 3 poses.*front0.300, -0.120, -0.250/);
});

test("a real cloud, image and calibration open as they are", async ({ page }) => {
  const parts = ["real", "own-rig", "opencalib-crossing"];
  test.skip(lacksData(...parts), NO_DATA);
  const [{ point_count: pointsDrawn, projection }] = readAnswers(...parts, "expected.json").frames;
  const state = await openFolder(page, dataPath(...parts, "data"));
  expect(state).toMatchObject({ pointsDrawn, problems: [] });
  const [[camera, count]] = Object.entries(state.projected);
  // The answer leaves out the image's outermost half pixel.
  expect(Math.abs(count - projection.points_visible)).toBeLessThan(30);
  const pixels = projection.points.map(({ u, v }) => [u, v]);
  await expectDots(page, pixels, { camera, size: [1920, 1200], others: true });
});

test("images alone open, and the view says what they lack", async ({ page }) => {
  expect(await openFolder(page, writeFolder(IMAGES))).toMatchObject({ frameCount: 3, pointsDrawn: 0 });
  await expect(region(page, "Next step")).toContainText("front has no lens");
  await button(page, "Open the Rig tab").click();
  await expect(control(page, "front")).toContainText("no lens");
  await drop(page, [dialect("matrix-4x4", "front.yaml")]);
  await expect(control(page, "front")).toContainText("pinhole lens, 640×480");
  await expect(control(page, "front")).not.toContainText("no lens");
});

test("a typed lens and mount, a dropped path and What If are saved as a rig.json that gives the same pixels", async ({
  page,
}) => {
  await openFolder(page, writeFolder(FRAMES));
  await expect(region(page, "Next step")).toContainText("front has no lens and no mount");
  await button(page, "Rig: 2 to supply or answer").click();
  const card = control(page, "front");
  await button(card, "Lens").click();
  await control(card, "fx, fy").fill("520");
  await button(card, "Apply").click();
  await expect(card.getByRole("alert")).toContainText("fx, fy takes 2 numbers");
  await control(card, "fx, fy").fill("520, 515");
  await control(card, "cx, cy").fill("322.5 236.25");
  await control(card, "Distortion").fill("[−0.21, 0.06, 0.0012, -0.0008]");
  await button(card, "Apply").click();
  await expect(listed(page)).toHaveCount(1);
  await button(card, "Mount").click();
  await control(card, "Translation x y z").fill("0.3 -0.12 -0.25");
  await control(card, "Quaternion w x y z").fill("0.45724494 -0.469760144 0.551647525 -0.515691265");
  await button(card, "Apply").click();
  await expect(listed(page)).toHaveCount(2);
  await expectDots(page, PIXELS);

  // The form gives the same mount back in the other direction.
  await button(card, "Mount").click();
  await control(card, "Takes points").selectOption("from lidar to front");
  await button(card, "Apply").click();
  await expect(button(card, "Apply")).toHaveCount(0);
  await expectDots(page, PIXELS);

  await drop(page, [fileOf("slam.tum", pathOf(1))]);
  await expect(listed(page)).toHaveCount(3);
  await control(page, "Whose path").selectOption("front");
  await expect(listed(page).last()).toContainText("the path of front");
  const before = await pixelsOf(enlarged(page));
  await setKeys(page, { "whatif@front": "0,1,2,0,0,0,0" });
  const shown = await pixelsOf(enlarged(page));
  expect(shown.changedFrom(before).length).toBeGreaterThan(10);
  const rig = await saved(page, "Save rig.json");

  const state = await openFolder(page, writeFolder({ ...FRAMES, "rig.json": rig, "slam.tum": pathOf(1) }));
  expect(state.problems).toEqual([]);
  await setKeys(page, { camera: "front", overlays: "lidar" });
  expect((await pixelsOf(enlarged(page))).changedFrom(shown)).toEqual([]);
  await openTab(page, "Rig");
  await expect(control(page, "Whose path")).toHaveValue("front");
});

test("what the files do not say is asked, and a sensor takes a drop or pasted text", async ({ page }) => {
  await openFolder(page, writeFolder({ ...FRAMES, ...framesOf("rear", "png", IMAGE) }));
  const lens = fileOf("cal.yml", readFileSync(dialect("opencv-yaml", "front.yml"), "utf8"));
  await drop(page, [lens]);
  const question = region(page, "The files do not say").getByRole("combobox");
  await expect(question).toHaveValue("");
  await question.selectOption("rear");
  await expect(question).toHaveCount(0);
  expect((await settle(page)).projected).toMatchObject({ rear: 5 });
  await button(page, "Remove cal.yml").click();
  await expect(listed(page)).toHaveCount(0);
  expect(Object.keys(await linkKeys(page)).filter((key) => /^set|^calibration/.test(key))).toEqual([]);
  await expect(page.locator(".notices .notice")).toHaveCount(0);

  expect(await dropOn(control(page, "front"), lens)).toContain("over front");
  await expect(listed(page)).toContainText(["the lens of front"]);
  const card = control(page, "rear");
  await button(card, "Paste").click();
  await card.getByRole("textbox").fill(readFileSync(RIG_FILE, "utf8"));
  await button(card, "Apply").click();
  await expect(listed(page)).toHaveCount(2);
  await expectDots(page, PIXELS);
  await expectDots(page, PIXELS, { camera: "rear" });
});

test("a bad file changes nothing, even in place of a good one; a cloud opens anew, and Back returns", async ({
  page,
}) => {
  await openFolder(page, writeFolder(FRAMES));
  await settle(page, 2);
  await drop(page, [RIG_FILE]);
  await expect(listed(page)).toHaveCount(1);
  await drop(page, [fileOf("calibration.json", readFileSync(RIG_FILE, "utf8").replace('"fx"', '"fz"'))]);
  await expect(page.getByRole("alert")).toContainText(/calibration.json: sensors.front.lens.f.*Nothing was changed/);
  await drop(page, [fileOf("poses.txt", "0 0 0 0 0 0 0 1\n1 0 0 zero 0 0 0 1\n")]);
  await expect(page.getByRole("alert")).toContainText(/poses.txt: .*line 2/);
  expect(await settle(page)).toMatchObject({ frame: 2, projected: { front: 5 }, problems: [] });

  await drop(page, [fileOf("slam.tum", pathOf(400))]);
  await expect(listed(page)).toHaveCount(2);
  await settle(page);
  await drop(page, [fileOf("calib.pcd", CLOUD)]);
  await expect.poll(async () => (await settle(page)).frameCount).toBe(1);
  expect(Object.keys(await linkKeys(page))).not.toContain("calibration");
  await page.goBack();
  await expect(listed(page)).toContainText(["the lens of front", "in 801 poses"]);
  expect(await settle(page)).toMatchObject({ frame: 2, projected: { front: 5 }, problems: [] });
});

test("a link carries a small file to a fresh page, and asks for a large one", async ({ page, context }) => {
  const folder = writeFolder(FRAMES);
  const path = fileOf("slam.tum", pathOf(400));
  await openFolder(page, folder);
  await drop(page, [RIG_FILE, path]);
  await expect(listed(page)).toHaveCount(2);
  await button(page, "Share").click();
  await expect(page.getByRole("dialog")).toContainText(/holds the whole of “calibration.json”.*cannot hold “slam.tum”/);

  const other = await context.newPage();
  await other.goto(await control(page, "Link").inputValue());
  await other.locator("input[webkitdirectory]").setInputFiles(folder);
  await expect(region(other, "Next step")).toContainText("What you see lacks the trajectory “slam.tum”");
  expect(await problemsOf(other)).toEqual([expect.stringContaining("slam.tum")]);
  await expectDots(other, PIXELS);
  await region(other, "Next step").locator("input").setInputFiles(path);
  await expect(listed(other).last()).toContainText("in 801 poses");
  expect(await problemsOf(other)).toEqual([]);
  await expect(other.locator(".notice")).toHaveCount(0);
});

test("add-ons at addresses outlast a reload and the loss of every worker, and a bad one is reported", async ({
  page,
}) => {
  const files = new Map([
    ["/rig.json", JSON.stringify({ rigscope: 1, sensors: { camera_front_wide_120fov: { timeOffsetUs: 1000 } } })],
    ["/bad.json", '{"rigscope": 2}'],
  ]);
  const host = await startServer((request, response, { pathname }) => {
    response.setHeader("Access-Control-Allow-Origin", "*").setHeader("Access-Control-Allow-Headers", "*");
    const content = files.get(pathname);
    return content ? sendContent(request, response, content, false) : response.writeHead(404).end();
  });
  const keys = ["rig", "bad", "gone"].map((name) => `&calibration=${host.url}/${name}.json`).join("");
  await page.goto(`./#data=sample/street.json&lidars=0&cameras=0${keys}`);
  const expectListed = async () => {
    expect(await problemsOf(page)).toEqual([
      expect.stringContaining("reads version 1"),
      expect.stringContaining("gone.json"),
    ]);
    await openTab(page, "Rig");
    await expect(listed(page)).toContainText(["Gives the clock", "Not used", "Not used"]);
  };
  await expectListed();
  await expect(page.locator(".notices .notice")).toHaveCount(2);
  await page.reload();
  await expectListed();
  host.log.length = 0;
  await endWorkers(page, page.workers());
  await expect.poll(() => host.log.map(({ url }) => url)).toContain("/rig.json");
  await expectListed();
  await host.close();
});

test("Export thins a fused map, and gives poses and the calibration in a form that can hold it", async ({ page }) => {
  await openFolder(page, writeFolder({ ...FRAMES, ...filesIn(dialect("opencv-yaml")), "slam.tum": pathOf(1) }));
  const fused = { Format: "CSV", "Fuse a range of frames": true };
  const placesIn = (file: Buffer) => readCsv(file).map(({ x, y, z }) => [x, y, z]);
  // Of the seven points, one is within 3 m of the lidar.
  expect(placesIn(await exportOf(page, { ...fused, "Range limit, as a number": 3 }))).toEqual(
    [2.5, 4.5, 6.5].map((x) => [x, -1.5, 0.5]),
  );
  const thinned = placesIn(await exportOf(page, { ...fused, "Range limit, as a number": 3, "Voxel, as a number": 4 }));
  expect(thinned.map(([x]) => x)).toEqual([2.5, 4.5]);

  const poses = readCsv(await exportOf(page, { What: "Poses", Of: "front", Format: "CSV" }));
  expect(poses.map(({ timestamp, x, y }) => [timestamp, x, y])).toEqual(
    [0, 1, 2].map((at) => [1_700_000_000 + at / 10, expect.closeTo(2 * at + 0.3, 6), expect.closeTo(-0.12, 6)]),
  );
  for (const Format of ["ros", "kalibr"])
    expect(`${await exportOf(page, { What: "Calibration", Format })}`, Format).toMatch(/520.*322\.5/);
  await button(page, "Export").click();
  await fillIn(page.getByRole("dialog"), { What: "Calibration", Format: "kitti" });
  await button(page, "Save").click();
  await expect(page.getByRole("alert")).toContainText(/cannot hold a lens with distortion.*\. Nothing was saved/);
});

test("Export gives the cuboids of a range of frames", async ({ page }) => {
  await openFolder(page, writeFolder(readSample(SMALL_SAMPLE)));
  await setKeys(page, { frame: 4, lidars: 0, overlays: "" });
  const one = JSON.parse(`${await exportOf(page, { What: "Cuboids" })}`);
  const range = { What: "Cuboids", "A range of frames": true, Frames: 3, "Frames, upper end": 5 };
  const many = JSON.parse(`${await exportOf(page, range)}`);
  expect([...new Set(many.map(({ frame }) => frame))]).toEqual([3, 4, 5]);
  expect(many.filter(({ frame }) => frame === 4)).toEqual(one.map((cuboid) => ({ ...cuboid, frame: 4 })));
});

test("the viewer, Health and Export agree on a calibration that is dropped on KITTI", async ({ page }) => {
  await openFolder(page, writeFolder(OBJECT));
  const [camera] = Object.keys((await settle(page)).projected);
  const view = { camera, size: [100, 60] };
  await expectDots(page, [[40, 35]], view);
  const lens = { model: "opencv-pinhole", fx: 200, fy: 200, cx: 50, cy: 30 };
  await drop(page, [fileOf("longer.json", JSON.stringify({ rigscope: 1, sensors: { [camera]: { lens } } }))]);
  await expect(listed(page)).toContainText([`the lens of ${camera}`]);
  await expectDots(page, [[30, 40]], view);
  const { sensors } = JSON.parse(`${await exportOf(page, { What: "Calibration" })}`);
  expect(sensors[camera].lens).toMatchObject(lens);

  const health = await openTab(page, "Health");
  await button(health, "Check recording").click();
  const report = JSON.parse(`${await saved(page, "Save JSON")}`);
  expect(report.sequences[0].addOns).toEqual([`longer.json gives the lens of ${camera}.`]);
  // The second image is wider, and the dataset has a lens for it. The dropped lens is for all frames.
  expect(report.findings).toContainEqual(expect.objectContaining({ check: "image-size", status: "fail", frame: 1 }));

  await openTab(page, "Rig");
  await button(page, "Remove longer.json").click();
  await expect(listed(page)).toHaveCount(0);
  await expectDots(page, [[40, 35]], view);
  await button(await openTab(page, "Health"), "Check recording").click();
  expect(JSON.parse(`${await saved(page, "Save JSON")}`).findings).toContainEqual(
    expect.objectContaining({ check: "image-size", status: "pass" }),
  );
});

test("the command prints a link that shows its --calibration and --trajectory", async ({ page }) => {
  const flags = ["--calibration", RIG_FILE, "--trajectory", fileOf("slam.tum", pathOf(1)), "--port", "0"];
  const child = startCli([writeFolder(FRAMES), ...flags]);
  try {
    const { value: link } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
    await page.goto(link);
    expect(await problemsOf(page)).toEqual([]);
    await expectDots(page, PIXELS);
    await openTab(page, "Rig");
    await expect(listed(page)).toContainText(["the lens of front", "the path of lidar"]);
  } finally {
    child.kill();
  }
});

test("the files that a dropped rig file names are part of it", async ({ page }) => {
  await openFolder(page, writeFolder(FRAMES));
  const front = { lens: "cameras/front.yaml", parent: "lidar", parentFromSensor: "T_lidar_front.txt" };
  const rig = fileOf("rig.json", JSON.stringify({ rigscope: 1, sensors: { front } }));
  await drop(page, [rig]);
  await expect(page.getByRole("alert")).toContainText('"cameras/front.yaml", which is not beside the rig file');
  await drop(page, [rig, dialect("matrix-4x4", "front.yaml"), dialect("matrix-4x4", "T_lidar_front.txt")]);
  await expect(listed(page)).toHaveText([/rig.json.*the lens of front, the mount of front/]);
  await expectDots(page, PIXELS);
});
