import { expect, test } from "./support/fixtures";
import { clippedOrOverflowing } from "./support/pageAudit";
import { boxOf } from "./support/sight";
import { button, linkKeys, openSample, openTab, tabTitles } from "./support/viewer";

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
