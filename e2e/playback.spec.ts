import type { Page } from "@playwright/test";
import { expect } from "./support/fixtures";
import { test } from "./support/sharedPage";
import { boxOf } from "./support/sight";
import { answersOf, LIDAR, ncoreFolder, TELE, WIDE } from "./support/street";
import {
  button,
  control,
  linkKeys,
  openFolder,
  openSample,
  openTab,
  pixelsOf,
  region,
  settle,
  stage,
  tile,
} from "./support/viewer";

const frameOf = async (page: Page) => (await settle(page)).frame;
const transport = (page: Page) => page.locator(".transport");
const tileFrame = (page: Page, cameraId: string) => button(page, `Enlarge ${cameraId}`).locator(".camera-name .unit");

/** Resolves with the frames that were on screen, once playback has gone back to an earlier one. */
function framesUntilItLoops(page: Page) {
  return page.evaluate(async () => {
    const frames = [window.rigscope.getState().frame];
    for (;;) {
      await new Promise(requestAnimationFrame);
      const { frame } = window.rigscope.getState();
      const last = frames[frames.length - 1];
      if (frame < last) return frames;
      if (frame > last) frames.push(frame);
    }
  });
}

test("the newest seek wins, and a tile never mixes two frames", async ({ page }) => {
  // Only frames that are not in memory yet can arrive in pieces.
  await page.goto("about:blank");
  await openSample(page, { overlays: "lidar,cuboids" });
  const { passing, whole, afterSeeks, last } = await page.evaluate(async () => {
    const fingerprints = () =>
      [...document.querySelectorAll<HTMLCanvasElement>("canvas[data-camera]")].map((canvas) => {
        const bytes = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
        let hash = 0;
        for (const byte of bytes) hash = (Math.imul(hash, 31) + byte) | 0;
        return `${canvas.dataset.camera} ${hash}`;
      });
    const passing = new Set<string>();
    const watch = async () => {
      await new Promise(requestAnimationFrame);
      for (const print of fingerprints()) passing.add(print);
    };
    const frames = [20, 5, 27, 9, 16];
    for (const [turn, frame] of frames.entries()) {
      window.rigscope.seek(frame);
      for (let tick = 0; tick < 2 * turn; tick++) await watch();
    }
    let done = false;
    window.rigscope.settled().then(() => {
      done = true;
    });
    while (!done) await watch();
    const afterSeeks = { frame: window.rigscope.getState().frame, tiles: fingerprints() };
    const whole: string[] = [];
    for (const frame of [0, ...frames]) {
      window.rigscope.seek(frame);
      await window.rigscope.settled();
      whole.push(...fingerprints());
    }
    return { passing: [...passing], whole, afterSeeks, last: fingerprints() };
  });
  expect(new Set(whole).size).toBe(6 * 5);
  expect(afterSeeks).toEqual({ frame: 16, tiles: last });
  expect(passing.length).toBeGreaterThan(5);
  expect(passing.filter((print) => !whole.includes(print))).toEqual([]);
});

test("the timeline, the keys and the buttons seek", async ({ page }) => {
  await openSample(page);
  const first = { tile: await pixelsOf(tile(page, WIDE)), stage: await pixelsOf(stage(page)) };
  // The timeline spans 3 s, and the middle of sweep n is at (n + 0.5) / 10 s.
  const { x, y, width } = await boxOf(page.getByRole("slider", { name: "Timeline" }));
  await page.mouse.move(x + (5.5 / 30) * width, y + 10);
  await page.mouse.down();
  expect(await frameOf(page)).toBe(5);
  await page.mouse.move(x + (12.5 / 30) * width, y - 100, { steps: 4 });
  await page.mouse.up();
  expect(await frameOf(page)).toBe(12);
  expect((await pixelsOf(tile(page, WIDE))).changedFrom(first.tile, 20).length).toBeGreaterThan(2000);
  expect((await pixelsOf(stage(page))).changedFrom(first.stage, 20).length).toBeGreaterThan(2000);

  const keys = { ArrowRight: 13, "Shift+ArrowLeft": 3, ArrowLeft: 2, "Shift+ArrowRight": 12, End: 29, Home: 0 };
  for (const [key, frame] of Object.entries(keys)) {
    await page.keyboard.press(key);
    expect(await frameOf(page), key).toBe(frame);
  }
  expect((await pixelsOf(tile(page, WIDE))).changedFrom(first.tile)).toHaveLength(0);
  for (const [name, frame] of Object.entries({
    "Next frame": 1,
    "Last frame": 29,
    "Previous frame": 28,
    "First frame": 0,
  })) {
    await button(page, name).click();
    expect(await frameOf(page), name).toBe(frame);
  }
  await page.keyboard.press("?");
  await expect(page.getByRole("dialog", { name: "Help" })).toContainText("Play or pause");
  await page.keyboard.press("Escape");
  await expect(page.getByRole("dialog")).toBeHidden();
});

test("it plays, loops, and stops at the end without the loop", async ({ page }) => {
  await openSample(page, { frame: 20, overlays: "lidar" });
  const panel = await openTab(page, "Sequence");
  await expect(control(panel, "Playback FPS")).toHaveValue("10");
  await expect(control(panel, "Loop")).toBeChecked();
  await control(panel, "Playback FPS").fill("5");
  const shown = framesUntilItLoops(page);
  await button(transport(page), "Play").click();
  expect((await shown).length).toBeGreaterThan(1);
  await page.keyboard.press("Space");
  await expect(button(transport(page), "Play")).toBeVisible();

  await settle(page, 26);
  await control(panel, "Loop").uncheck();
  await page.keyboard.press("Space");
  await expect(control(page, "Frame number")).toHaveValue("29");
  await expect(button(transport(page), "Play")).toBeVisible();
  expect(await frameOf(page)).toBe(29);
});

test("another reference sensor counts its own frames from the same time", async ({ page }) => {
  await openSample(page, { frame: 14 });
  const panel = await openTab(page, "Sequence");
  await expect(control(panel, "Reference Sensor")).toHaveValue(LIDAR);
  await control(panel, "Reference Sensor").selectOption(WIDE);
  expect(await settle(page)).toMatchObject({ frame: 18, frameCount: 38 });
  await expect(control(panel, "Playback FPS, as a number")).toHaveValue("12.5");
  await control(panel, "Reference Frame").fill("37");
  await expect(tileFrame(page, WIDE)).toHaveText("37");
});

test("a sensor's own slider moves it alone, and Go to Frame brings the rest", async ({ page }) => {
  const start = await openSample(page, { frame: 14, overlays: "lidar" });
  const tele = await pixelsOf(tile(page, TELE));
  await openTab(page, "Cameras");
  await control(region(page, WIDE), "Frame").fill("0");
  await expect(tileFrame(page, WIDE)).toHaveText("0");
  const alone = await pixelsOf(tile(page, WIDE));
  expect((await pixelsOf(tile(page, TELE))).changedFrom(tele)).toHaveLength(0);
  expect(await settle(page)).toMatchObject({ frame: 14, pointsDrawn: start.pointsDrawn });

  await button(region(page, WIDE), "Go to Frame").click();
  expect(await frameOf(page)).toBe(0);
  expect((await linkKeys(page)).through).toBe(WIDE);
  // Its overlay was that of its own frame all along.
  expect((await pixelsOf(tile(page, WIDE))).changedFrom(alone)).toHaveLength(0);
  const atZero = await settle(page);

  await settle(page, 14);
  await openTab(page, "Lidars");
  await control(region(page, LIDAR), "Frame").fill("0");
  const own = await settle(page);
  expect(own.frame).toBe(14);
  expect(own.pointsDrawn).not.toBe(start.pointsDrawn);
  await expect(region(page, LIDAR)).toContainText("34,561 points");
  expect((await settle(page, 0)).pointsDrawn).toBe(atZero.pointsDrawn);
  expect((await settle(page, 14)).pointsDrawn).toBe(start.pointsDrawn);
});

test("sfm-directory plays with no rig and no lidar", async ({ page }) => {
  const [{ count }] = answersOf("sfm-directory").pointClouds;
  const state = await openFolder(page, ncoreFolder("sfm-directory"));
  expect(state).toMatchObject({ sequenceId: "sfm", frameCount: 4, pointsDrawn: count, problems: [] });
  await expect(page.getByRole("tab", { name: "Lidars" })).toBeHidden();
  const first = await pixelsOf(tile(page, "camera1"));
  await control(page, "Loop").uncheck();
  await button(transport(page), "Play").click();
  await expect(tileFrame(page, "camera1")).toHaveText("3");
  await expect(button(transport(page), "Play")).toBeVisible();
  expect((await pixelsOf(tile(page, "camera1"))).changedFrom(first, 20).length).toBeGreaterThan(2000);
  expect((await settle(page)).projected.camera1).toBeGreaterThan(100);
});
