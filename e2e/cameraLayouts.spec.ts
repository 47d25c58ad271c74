import { readFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import { PNG } from "pngjs";
import { expect } from "./support/fixtures";
import { test } from "./support/sharedPage";
import { distance, pointAt } from "./support/sight";
import { FISHEYE, WIDE } from "./support/street";
import {
  boundsOf,
  button,
  control,
  enlarged,
  linkKeys,
  openSample,
  openTab,
  Pixels,
  pixelsOf,
  type Rgb,
  setKeys,
  settle,
  stage,
  tile,
  type Xy,
} from "./support/viewer";

const isWhite = (colour: Rgb) => Math.min(...colour) === 255;
const layout = (page: Page, name: string) => button(page.getByRole("group", { name: "Layout" }), name);
const detailOf = async (page: Page) => ((await linkKeys(page))[`zoom@${WIDE}`] ?? "1,0.5,0.5").split(",").map(Number);

const tileIds = (page: Page) =>
  page.locator("canvas[data-camera]").evaluateAll((all) => all.map((one) => one.dataset.camera));

async function boxOf(element: Locator) {
  return element.evaluate((one) => one.getBoundingClientRect().toJSON() as DOMRect);
}

test("the switch goes through the layouts, keeps its place, and writes them into the link", async ({ page }) => {
  await openSample(page);
  const [whole, place] = [await boxOf(stage(page)), await boxOf(layout(page, "Grid"))];

  await layout(page, "Split").click();
  expect(await linkKeys(page)).toMatchObject({ layout: "split", camera: WIDE });
  const [left, right] = [await boxOf(stage(page)), await boxOf(enlarged(page))];
  expect(right.left - left.right).toBeGreaterThanOrEqual(0);
  expect(Math.min(left.width, right.width)).toBeGreaterThan(0.4 * whole.width);
  await button(page, `Enlarge ${FISHEYE}`).click();
  expect(await linkKeys(page)).toMatchObject({ layout: "split", camera: FISHEYE });

  await layout(page, "Camera").click();
  expect(await linkKeys(page)).not.toHaveProperty("layout");
  expect(await boxOf(enlarged(page))).toEqual(whole);

  const small = await boxOf(tile(page, WIDE));
  await layout(page, "Grid").click();
  await settle(page);
  expect((await boxOf(tile(page, WIDE))).width).toBeGreaterThan(1.4 * small.width);
  expect(await boxOf(layout(page, "Grid"))).toEqual(place);
  await button(page, `Enlarge ${WIDE}`).click();
  await expect(enlarged(page)).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(layout(page, "Grid")).toHaveAttribute("aria-pressed", "true");

  await layout(page, "3D").click();
  expect((await settle(page)).pointsDrawn).toBeGreaterThan(30_000);
  expect(await boxOf(stage(page))).toEqual(whole);
});

test("the only camera has no tile while it is enlarged", async ({ page }) => {
  await openSample(page, { lidars: 0 });
  const others = (await tileIds(page)).filter((id) => id !== WIDE);
  await setKeys(page, Object.fromEntries(others.map((id) => [`visible@${id}`, 0])));
  await layout(page, "Split").click();
  expect(await tileIds(page)).toEqual([]);
  await layout(page, "3D").click();
  expect(await tileIds(page)).toEqual([WIDE]);
});

test("the 3D view beside a camera is drawn during playback", async ({ page }) => {
  await openSample(page, { layout: "split", camera: WIDE, fps: 5 });
  const drawnAt = () => page.evaluate(() => window.rigscope.diagnostics().drawnAtMs as number);
  await page.keyboard.press("Space");
  for (let picture = 0; picture < 3; picture++) await expect.poll(drawnAt).toBeGreaterThan(await drawnAt());
  await page.keyboard.press("Space");
});

test("the grid loads and draws nothing for the 3D view", async ({ page }) => {
  await page.goto("about:blank");
  await openSample(page, { layout: "grid", overlays: "lidar" });
  const counters = () => page.evaluate(() => window.rigscope.diagnostics());
  const before = await counters();
  const state = await settle(page, 20);
  expect(state).toMatchObject({ frame: 20, pointsDrawn: 0 });
  expect(state.projected[WIDE]).toBeGreaterThan(1000);
  const after = await counters();
  expect(after.drawnAtMs).toBe(0);
  expect(after.jobsStarted.sweep).toBe(before.jobsStarted.sweep);
  // Without tiles there would be nothing to see, and no switch to leave by.
  expect((await setKeys(page, { cameras: 0 })).pointsDrawn).toBeGreaterThan(30_000);
});

for (const keys of [{ layout: "split", camera: WIDE }, { layout: "grid" }, { layout: "grid", camera: WIDE }]) {
  test(`a screenshot is what is on screen with ${Object.values(keys).join(" and ")}`, async ({ page }) => {
    await openSample(page, { frame: 14, overlays: "cuboids", [`zoom@${WIDE}`]: "2,0.6,0.5", ...keys });
    const read = (file: Buffer) => {
      const { width, height, data } = PNG.sync.read(file);
      return new Pixels(width, height, data);
    };
    const onScreen = read(await page.locator(".viewer").screenshot());
    await button(page, "Export").click();
    const dialog = page.getByRole("dialog", { name: "Export" });
    await control(dialog, "What").selectOption("screenshot");
    const [download] = await Promise.all([page.waitForEvent("download"), button(dialog, "Save").click()]);
    const saved = read(readFileSync(await download.path()));
    await page.keyboard.press("Escape");
    const places = onScreen.where(() => true).filter(([x, y]) => x < onScreen.width - 1 && y < onScreen.height - 30);
    // Buttons and captions make up the rest.
    const alike = places.filter((place) => distance(saved.at(place), onScreen.at(place)) < 12);
    expect(alike.length / places.length).toBeGreaterThan(0.93);
  });
}

test("zoom and pan come back after a reload, and need no click before the keys", async ({ page }) => {
  await openSample(page, { overlays: "lidar", lidars: 0 });
  const small = await pixelsOf(tile(page, WIDE));
  await button(page, `Enlarge ${WIDE}`).click();
  await page.mouse.move(0, 0);
  const whole = await pixelsOf(enlarged(page));
  for (const key of ["+", "+", "d"]) await page.keyboard.press(key);
  const [zoom, across, down] = await detailOf(page);
  expect([zoom, down]).toEqual([4, 0.5]);
  expect(across).toBeCloseTo(0.5 + 60 / (4 * (16 / 9) * whole.height), 3);
  const detail = await pixelsOf(enlarged(page));
  expect(detail.changedFrom(whole, 20).length).toBeGreaterThan(50_000);
  expect((await pixelsOf(tile(page, WIDE))).changedFrom(small)).toHaveLength(0);
  await page.reload();
  await settle(page);
  expect((await pixelsOf(enlarged(page))).changedFrom(detail)).toHaveLength(0);
});

test("beside the camera, the 3D view keeps the keys while it has the focus", async ({ page }) => {
  await openSample(page, { layout: "split", camera: WIDE });
  await stage(page).focus();
  await page.keyboard.press("+");
  expect(await detailOf(page)).toEqual([1, 0.5, 0.5]);
});

test("a pinch on a trackpad zooms the camera and not the page", async ({ page }) => {
  await openSample(page, { camera: WIDE, lidars: 0 });
  const prevented = page.evaluate(
    () =>
      new Promise((resolve) => addEventListener("wheel", (event) => resolve(event.defaultPrevented), { once: true })),
  );
  await pointAt(enlarged(page), [400, 200]);
  await page.keyboard.down("Control");
  await page.mouse.wheel(0, -20);
  await page.keyboard.up("Control");
  expect(await prevented).toBe(true);
  expect((await detailOf(page))[0]).toBeGreaterThan(1.15);
});

test("two fingers zoom about their middle, and a tap reads the label", async ({ page }) => {
  const layer = { [`layer@${WIDE}`]: `segmentation.semantic@${WIDE}` };
  await openSample(page, { camera: WIDE, lidars: 0, overlays: "labels", ...layer });
  const { left, top, width, height } = await boxOf(enlarged(page));
  const session = await page.context().newCDPSession(page);
  const touch = (type: "touchStart" | "touchMove" | "touchEnd", ...fromMiddle: Xy[]) =>
    session.send("Input.dispatchTouchEvent", {
      type,
      touchPoints: fromMiddle.map(([x, y], id) => ({ id, x: left + width / 2 + x, y: top + height / 2 + y })),
    });
  const readout = page.locator(".enlarged output");
  await touch("touchStart", [0, 0.4 * height]);
  await touch("touchEnd");
  await expect(readout).toContainText(/road|ground/);

  await touch("touchStart", [60, 0], [140, 0]);
  await touch("touchMove", [40, 0], [160, 0]);
  await touch("touchMove", [-20, 0], [220, 0]);
  await touch("touchEnd");
  await session.detach();
  await expect(readout).toBeHidden();
  const [zoom, across] = await detailOf(page);
  expect(zoom).toBeCloseTo(3, 1);
  const pictureWidth = (16 / 9) * height;
  expect(across + 100 / (3 * pictureWidth)).toBeCloseTo(0.5 + 100 / pictureWidth, 2);
});

test("a picture has the legends of its own overlays, and no others", async ({ page }) => {
  await openSample(page, { camera: WIDE, lidars: 0, overlays: "lidar", "overlay.cycle": 25 });
  await openTab(page, "Cameras");
  await expect(control(page, "Range Cycle")).toBeVisible();
  const legends = page.locator(".enlarged .camera-legend");
  await expect(legends).toHaveText([/^Range.*0\s*25 m$/]);
  await expect(control(button(page, `Enlarge ${FISHEYE}`), "Legend")).toBeVisible();
  await setKeys(page, { overlays: "labels" });
  await expect(legends).toHaveText([/^depth\.z.* m$/]);
  await setKeys(page, { overlays: "cuboids" });
  await expect(control(page, "Legend")).toHaveCount(0);
  for (const label of ["Point Size", "Range Cycle", "Hide Occluded Points"])
    await expect(control(page, label)).toHaveCount(0);
});

test("Projection Mode is offered only while some shutter rolls", async ({ page }) => {
  await openSample(page, { lidars: 0 });
  await openTab(page, "Cameras");
  await expect(control(page, "Projection Mode")).toBeVisible();
  const ids = await tileIds(page);
  await setKeys(page, Object.fromEntries(ids.map((id) => [`whatif@${id}`, "0,0,0,0,0,0,0,0"])));
  await expect(control(page, "Projection Mode")).toHaveCount(0);
});

test("a hovered or selected cuboid is marked whatever the overlay shows", async ({ page }) => {
  const shown = { camera: WIDE, frame: 14, lidars: 0, "cuboids.source": "GT_SYNTHETIC" };
  const marks = async () => (await pixelsOf(enlarged(page))).where(isWhite);
  await openSample(page, { ...shown, overlays: "cuboids", track: "GT_SYNTHETIC,46" });
  const expected = boundsOf(await marks());
  expect(expected.right - expected.left).toBeGreaterThan(15);
  for (const keys of [{}, { overlays: "cuboids", "overlay.source": "AUTOLABEL" }]) {
    await openSample(page, { ...shown, ...keys });
    const plain = await pixelsOf(enlarged(page));
    const entry = (await openTab(page, "Cuboids")).getByTitle(/^Select .*\b46\b/);
    await entry.hover();
    expect(boundsOf(await marks())).toEqual(expected);
    await page.mouse.move(0, 0);
    expect((await pixelsOf(enlarged(page))).changedFrom(plain)).toHaveLength(0);
    await setKeys(page, { track: "GT_SYNTHETIC,46" });
    expect(boundsOf(await marks())).toEqual(expected);
  }
});

test("a marked cuboid has its class above it, or its id where ids are asked for", async ({ page }) => {
  await openSample(page, { camera: WIDE, frame: 14, lidars: 0, cuboids: 0 });
  const written = await page.evaluateHandle(() => {
    const texts = new Set<string>();
    const context = document.querySelector("canvas[data-enlarged]").getContext("2d");
    context.fillText = (text) => texts.add(text);
    return texts;
  });
  await setKeys(page, { track: "GT_SYNTHETIC,46" });
  await setKeys(page, { "overlay.ids": 1 });
  expect(await written.evaluate((texts) => [...texts])).toEqual(["heavy truck", "46"]);
  await setKeys(page, { camera: undefined });
});

test("the notice of a lost graphics context is light on dark", async ({ page }) => {
  await openSample(page, { lidars: 0 });
  await stage(page).evaluate((canvas) => canvas.getContext("webgl2").getExtension("WEBGL_lose_context").loseContext());
  const { width, height, data } = PNG.sync.read(await page.locator(".stage-message").screenshot());
  const notice = new Pixels(width, height, data);
  await page.goto("about:blank");
  expect(notice.where((colour) => Math.max(...colour) < 30).length).toBeGreaterThan(0.9 * width * height);
  const inMiddle = ([, y]: Xy) => Math.abs(y - height / 2) < 20;
  expect(notice.where((colour) => Math.min(...colour) > 180).filter(inMiddle).length).toBeGreaterThan(200);
});
