import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { writeFolder } from "../src/testing/referenceData";
import { expect, SAMPLE, test } from "./support/fixtures";
import { POINTS_ONLY, plus, sight } from "./support/sight";
import { answersOf, entry, LIDAR, ncoreFolder, TELE, WIDE } from "./support/street";
import {
  button,
  control,
  distanceToNearest,
  drop,
  openFolder,
  openTab,
  pixelsOf,
  region,
  setKeys,
  settle,
  stage,
  tabTitles,
  tile,
  VIEWPORT,
} from "./support/viewer";

test.use({ viewport: VIEWPORT });

/** A new folder that holds copies of others, under these names. */
function folderOf(copies: Record<string, string>) {
  const root = writeFolder();
  for (const [name, source] of Object.entries(copies)) cpSync(source, join(root, name), { recursive: true });
  return root;
}

test("the sample shows progress, can be cancelled, and opens with overlays on", async ({ page, context }) => {
  await page.goto("./");
  await expect(page.getByText("Your data stays on your machine")).toBeVisible();
  // A host that never answers.
  await context.route("**/sample/*.itar", () => {});
  const asked = context.waitForEvent("request", (request) => request.url().endsWith(".itar"));
  await button(page, "Open the sample").click();
  await asked;
  await expect(page.getByRole("progressbar", { name: "Opening" })).toBeVisible();
  await button(page, "Cancel").click();
  await expect(page.getByRole("progressbar")).toBeHidden();
  expect((await settle(page)).sequenceId).toBeNull();
  await expect(page.getByRole("alert")).toBeHidden();

  await context.unrouteAll({ behavior: "ignoreErrors" });
  await button(page, "Open the sample").click();
  const state = await settle(page);
  expect(state).toMatchObject({ sequenceId: "street", frame: 0, frameCount: 30, problems: [] });
  expect(Object.values(state.projected).filter((count) => count > 500)).toHaveLength(5);
  for (const overlay of ["Lidar", "Cuboids"])
    await expect(button(page, overlay)).toHaveAttribute("aria-pressed", "true");
});

test("a file that is dropped before the start page is drawn opens", async ({ page }) => {
  await page.addInitScript(() =>
    addEventListener("DOMContentLoaded", () => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(["x,y,z\n1,2,3\n4,5,6\n"], "two.csv"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }),
  );
  await page.goto("./");
  await expect.poll(async () => (await settle(page)).pointsDrawn).toBe(2);
});

test("a file opens that is dropped just as another element comes under the pointer", async ({ page }) => {
  await page.goto("./");
  await button(page, "Open the sample").waitFor();
  await page.evaluate(() => {
    const cover = document.createElement("div");
    cover.style.cssText = "position: fixed; inset: 0";
    addEventListener("dragover", () => document.body.append(cover), { once: true });
  });
  await drop(page, [writeFolder({ "two.csv": "x,y,z\n1,2,3\n4,5,6\n" })]);
  await expect.poll(async () => (await settle(page)).pointsDrawn).toBe(2);
  await expect(page.getByText("Drop to open")).toHaveCount(0);
});

test("one folder opens through the picker, and another by a drop", async ({ page }) => {
  const picked = await openFolder(page, SAMPLE);
  expect(picked).toMatchObject({ sequenceId: "street", frameCount: 30, problems: [] });
  expect(Object.keys(picked.projected)).toHaveLength(5);

  const stores = readdirSync(SAMPLE).filter(
    (name) => name.includes(WIDE) || name.includes(LIDAR) || name.includes("ncore4.zarr"),
  );
  await drop(page, [folderOf(Object.fromEntries(stores.map((name) => [`deep/down/${name}`, join(SAMPLE, name)])))]);
  await expect(page.locator("canvas[data-camera]")).toHaveCount(1);
  const dropped = await settle(page);
  expect(dropped.projected).toEqual({ [WIDE]: picked.projected[WIDE] });
  await expect(page.getByText("Drop to open")).toBeHidden();
  expect(await tabTitles(page)).not.toContain("Radars");
});

test.describe("the reference recordings", () => {
  test("a folder of clips offers a searchable picker, and a clip its instances", async ({ page }) => {
    const names = ["street-faults", "two-returns", "edge-cases"];
    const clips = folderOf({ street: SAMPLE, ...Object.fromEntries(names.map((name) => [name, ncoreFolder(name)])) });
    expect((await openFolder(page, clips)).sequenceId).toBeNull();
    const picker = page.getByRole("dialog", { name: "Choose a sequence" });
    await expect(picker.getByRole("listitem")).toHaveCount(3);
    await control(picker, "Search sequences").fill("RETURNS");
    await expect(picker.getByRole("listitem")).toHaveCount(1);
    await page.keyboard.press("Enter");
    expect(await settle(page)).toMatchObject({ sequenceId: "two-returns", frameCount: 5 });
    await button(page, "3 sequences").click();
    await picker.getByTitle("Open street").click();
    expect(await settle(page, 14)).toMatchObject({ sequenceId: "street", frame: 14, problems: [] });

    const choices = region(page, "How it is read");
    const poses = control(choices, "Poses");
    expect((await poses.locator("option").allTextContents()).sort()).toEqual([
      "camera-yaw",
      "default",
      "lidar-pitch",
      "pose-jump",
    ]);
    const before = { wide: await pixelsOf(tile(page, WIDE)), tele: await pixelsOf(tile(page, TELE)) };
    await poses.selectOption("camera-yaw");
    expect((await settle(page)).frame).toBe(14);
    expect((await pixelsOf(tile(page, WIDE))).changedFrom(before.wide).length).toBeGreaterThan(1000);
    expect((await pixelsOf(tile(page, TELE))).changedFrom(before.tele)).toHaveLength(0);
    await poses.selectOption("default");
    expect((await pixelsOf(tile(page, WIDE))).changedFrom(before.wide)).toHaveLength(0);

    await control(choices, "Cuboids").selectOption("none");
    await expect(page.getByRole("tab", { name: "Cuboids" })).toBeHidden();
    for (const label of ["Masks", "World frame", "Rig frame"]) await expect(control(choices, label)).toBeVisible();
  });

  test("edge-cases shows what can be shown and lists the rest", async ({ page }) => {
    const answers = answersOf("edge-cases");
    const { camera, count } = entry(answers.projections, { mode: "rolling-shutter" });
    const state = await openFolder(page, ncoreFolder("edge-cases"));
    expect(state).toMatchObject({ sequenceId: "edge cases ü", frameCount: 6, pointsDrawn: answers.points[0].count });
    expect(Math.abs(state.projected[camera] / count - 1)).toBeLessThan(0.005);
    await expect(button(page, `Enlarge ${camera}`)).toContainText("driver's <b>caméra");
    await expect(button(page, "Enlarge camera_without_pose")).toContainText("no pose");
    expect(state.projected.camera_without_pose).toBe(0);

    // The sweep of frame 2 is empty, and that of frame 5 has no pose.
    expect((await settle(page, 2)).pointsDrawn).toBe(0);
    expect((await settle(page, 4)).pointsDrawn).toBe(entry(answers.points, { frame: 4 }).count);
    const { pointsDrawn, problems } = await settle(page, 5);
    expect(pointsDrawn).toBe(0);
    await page.getByRole("button", { name: /^\d+ problems$/ }).click();
    const list = page.getByRole("dialog", { name: "Problems" }).getByRole("list");
    await expect(list.getByRole("listitem")).toHaveText(problems.map(({ message }) => message));
    for (const name of ["camera_without_frames", "camera_without_pose", "lidar_trailer", "velocity"])
      await expect(list).toContainText(name);
  });

  test("two-returns keeps its precision far from the origin, and offers its second return", async ({ page }) => {
    const { points } = answersOf("two-returns");
    await openFolder(page, ncoreFolder("two-returns"));
    await setKeys(page, {
      ...POINTS_ONLY,
      frame: 2,
      reference: "lidar_top",
      "show@lidar_front": 0,
      "size@lidar_top": 0,
    });
    const lidars = await openTab(page, "Lidars");
    await expect(control(lidars, "Return").locator("option")).toHaveCount(2);
    for (const returnIndex of [0, 1]) {
      const { count, world } = entry(points, { sensor: "lidar_top", frame: 2, returnIndex });
      await control(lidars, "Return").selectOption(String(returnIndex));
      // A pixel is 2 mm here, and float32 has steps of 25 cm.
      for (const stepM of [0, 0.03, 0.11]) {
        const view = sight(plus(world[10], [-0.5, stepM, 0.8]), plus(world[10], [stepM, 0.05, 0]));
        expect((await setKeys(page, view.keys)).pointsDrawn).toBe(count);
        const picture = await pixelsOf(stage(page));
        const drawn = picture.where((colour) => Math.max(...colour) > 20);
        expect(drawn.length).toBeLessThan(0.02 * picture.width * picture.height);
        expect(distanceToNearest(view.pixelOf(world[10], picture), drawn)).toBeLessThan(1.5);
      }
    }
  });
});
