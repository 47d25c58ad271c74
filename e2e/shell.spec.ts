import { writeFolder } from "../src/testing/referenceData";
import { expect, test } from "./support/fixtures";
import { clippedOrOverflowing } from "./support/pageAudit";
import { boxOf } from "./support/sight";
import { button, linkKeys, openFolder, openSample, openTab, settle, tabTitles } from "./support/viewer";

test("the tabs stand on one row, with the main four first and the others in a list", async ({ page }) => {
  await page.setViewportSize({ width: 900, height: 560 });
  await openSample(page, { cameras: 0 });
  await expect(page.getByRole("tab")).toHaveText(["Sequence", "Cameras", "Lidars", "Cuboids"]);
  const titles = await tabTitles(page);
  expect(titles).toEqual(expect.arrayContaining(["Radars", "Point Clouds", "Signals", "Health"]));
  for (const title of titles.slice(4)) {
    await openTab(page, title);
    await expect(button(page, "More tabs")).toHaveText(title);
    expect((await boxOf(page.locator(".tabs"))).height).toBeLessThan(34);
    expect(await page.locator(".tabs").evaluate(clippedOrOverflowing)).toEqual([]);
  }

  await button(page, "More tabs").press("Enter");
  for (const key of ["Tab", "ArrowUp", "Enter"]) await page.keyboard.press(key);
  await expect(page.getByRole("tabpanel")).toHaveAccessibleName(titles[titles.length - 2]);
  await expect(page.getByRole("tab")).toHaveCount(4);
  await expect(button(page, "More tabs")).toBeFocused();
});

test("on a phone the panel is a sheet, and the header folds into a menu", async ({ page }) => {
  await page.setViewportSize({ width: 390, height: 844 });
  await openSample(page);
  const viewer = page.locator(".viewer");
  const lowered = await boxOf(viewer);
  expect(lowered.width).toBe(390);
  expect(lowered.height).toBeGreaterThan(550);
  for (const part of [".header", ".timeline", ".panel"])
    expect(await page.locator(part).evaluate(clippedOrOverflowing)).toEqual([]);

  for (const title of ["Lidars", "Health"]) {
    await openTab(page, title);
    expect((await boxOf(viewer)).height).toBeGreaterThan(380);
    expect(await page.locator(".panel").evaluate(clippedOrOverflowing)).toEqual([]);
    await button(page, "Close the panel").click();
    expect(await boxOf(viewer)).toEqual(lowered);
  }
  // A link that is shared from a phone still shows the panel on a desktop.
  expect(Object.keys(await linkKeys(page))).not.toContain("panel");

  await button(page, "Menu").click();
  await button(page, "Help").click();
  await expect(page.getByRole("dialog")).toContainText(/Check a calibration.*Play or pause/);
  expect(await page.getByRole("dialog").evaluate(clippedOrOverflowing)).toEqual([]);
});

test("a tab or a dialog whose code does not come says so, and the rest runs on", async ({ page, context }) => {
  await openSample(page, { cameras: 0 });
  await context.route(/(SignalsPanel|HelpDialog)[^/]*\.js$/, (route) => route.abort());
  await expect(await openTab(page, "Signals")).toContainText("The Signals tab could not be shown");
  await button(page, "Help").click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("could not be fetched");
  await page.keyboard.press("Escape");
  await button(page, "Next frame").click();
  expect(await linkKeys(page)).toMatchObject({ frame: "1" });
  await expect(await openTab(page, "Sequence")).toContainText("Playback");
});

test("the timeline has a time axis, zooms about the pointer and follows the playhead", async ({ page }) => {
  await openSample(page, { cameras: 0, signals: "Speed from poses" });
  const label = (text: string) => page.locator(".time-axis").getByText(text, { exact: true });
  // The middle of sweep n is at (n + 0.5) / 10 s.
  const frameAt = async (text: string, nudge: number) => {
    const { x, y } = await boxOf(label(text));
    await page.mouse.click(x + nudge, y + 30);
    return (await settle(page)).frame;
  };
  expect([await frameAt("1.4 s", -4), await frameAt("1.4 s", 4)]).toEqual([13, 14]);
  await expect(button(page, "Zoom the timeline out")).toBeDisabled();

  await page.mouse.wheel(0, -600);
  await expect(label("1.50 s")).toBeVisible();
  await expect(label("0.50 s")).toHaveCount(0);
  expect([await frameAt("1.50 s", -4), await frameAt("1.50 s", 4)]).toEqual([14, 15]);
  await settle(page, 27);
  const [playhead, mark] = [await boxOf(page.locator(".playhead")), await boxOf(label("2.75 s"))];
  expect(Math.abs(playhead.x + playhead.width / 2 - mark.x)).toBeLessThan(1.5);

  for (let clicks = 0; clicks < 3; clicks++) await button(page, "Zoom the timeline out").click();
  await expect(button(page, "Zoom the timeline out")).toBeDisabled();
});

test("findings show as a badge and on the timeline, where a click goes to them", async ({ page }) => {
  // A sweep a tenth of a second, of which the eleventh comes a second late.
  const times = Array.from({ length: 20 }, (_, frame) => (frame / 10 + (frame < 10 ? 0 : 1)).toFixed(1));
  const sweep = new Uint8Array(Float32Array.from({ length: 400 }, (_, at) => (at % 7) / 7).buffer);
  const sweeps = times.map((_, frame) => [`sequences/00/velodyne/${String(frame).padStart(6, "0")}.bin`, sweep]);
  await openFolder(page, writeFolder({ ...Object.fromEntries(sweeps), "sequences/00/times.txt": times.join("\n") }));
  const badge = page.getByRole("button", { name: /^Health: \d+ findings?$/ });
  const marks = page.getByRole("group", { name: "Findings on the timeline" });
  await expect(badge.or(marks)).toHaveCount(0);
  await button(await openTab(page, "Health"), "Check recording").click();
  await openTab(page, "Sequence");
  await badge.click();
  const alarms = page.locator(".finding-warn, .finding-fail");
  await expect(alarms).toHaveCount(Number(await badge.textContent()));
  const place = await alarms.filter({ hasText: "Dropped frames" }).locator(".finding-place").textContent();
  const frame = Number(place?.split("frame ")[1]);
  expect([9, 10]).toContain(frame);

  await openTab(page, "Sequence");
  const mark = marks.getByRole("button", { name: "Dropped frames" });
  await mark.click();
  expect((await settle(page)).frame).toBe(frame);
  await expect(page.getByRole("tabpanel")).toHaveAccessibleName("Health");
  const [playhead, dot] = [await boxOf(page.locator(".playhead")), await boxOf(mark)];
  expect(playhead.x + playhead.width / 2).toBeCloseTo(dot.x + dot.width / 2, 0);
});
