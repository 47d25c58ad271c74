import type { Locator } from "@playwright/test";
import { PNG } from "pngjs";
import { writeFolder } from "../src/testing/referenceData";
import { expect } from "./support/fixtures";
import { test } from "./support/sharedPage";
import { WIDE } from "./support/street";
import { button, control, linkKeys, openFolder, openSample, openTab, settle } from "./support/viewer";

/** Key by key, over what was there. */
async function type(box: Locator, text: string, last = "Enter") {
  await box.selectText();
  await box.pressSequentially(text);
  await box.press(last);
}

test("no part of a refused number is applied, and the playback keys work afterwards", async ({ page }) => {
  await openSample(page, { frame: 7, cameras: 0 });
  const box = control(page, "Frame number");
  await type(box, "45");
  await expect(page.getByRole("alert")).toHaveText("45 was not applied. It must be from 0 to 29.");
  await expect(box).toHaveValue("7");
  for (const [text, last, frame] of [
    ["45", "Enter", 7],
    ["12", "Enter", 12],
    ["20", "Escape", 13],
  ] as const) {
    await type(box, text, last);
    expect((await settle(page)).frame).toBe(frame);
    await page.keyboard.press("ArrowRight");
    expect((await settle(page)).frame).toBe(frame + 1);
  }
  await box.press("ArrowUp");
  expect((await settle(page)).frame).toBe(15);

  await button(page, "Export").click();
  await control(page, "Fuse a range of frames").check();
  const end = control(page.getByRole("dialog"), "Frames, upper end");
  await type(end, "25");
  await type(end, "30", "Tab");
  await expect(end).toHaveValue("25");
  await page.keyboard.press("Escape");

  await control(await openTab(page, "Cuboids"), "Search")
    .first()
    .press("Enter");
  await page.keyboard.press("Home");
  expect((await settle(page)).frame).toBe(0);
});

test("a number box shows what is applied, and takes a decimal comma", async ({ page }) => {
  await openSample(page);
  const panel = await openTab(page, "Calibration");
  await control(panel, "Sensor").selectOption(WIDE);
  const pitch = control(panel, "Pitch, as a number");
  for (const text of ["0,5", "200"]) {
    await type(pitch, text, "Tab");
    await expect(pitch).toHaveValue("0.5");
    expect((await linkKeys(page))[`whatif@${WIDE}`].split(",").filter(Number)).toEqual(["0.5"]);
  }
});

test("a depth scale that was refused can be put back", async ({ page }) => {
  const depth = Object.assign(new PNG({ width: 640, height: 480 }), { data: Buffer.alloc(2 * 640 * 480, 20) });
  const files = {
    "depth/1.0.png": PNG.sync.write(depth, { colorType: 0, inputColorType: 0, bitDepth: 16 }),
    "rgb/1.0.png": PNG.sync.write(new PNG({ width: 640, height: 480 })),
    "depth.txt": "1.0 depth/1.0.png\n",
    "rgb.txt": "1.0 rgb/1.0.png\n",
  };
  const { problems } = await openFolder(page, writeFolder(files));
  const scale = control(page, "Depth units per metre");
  for (const putBack of [() => type(scale, "5000"), () => button(page, "Reset Depth units per metre").click()]) {
    await type(scale, "0");
    expect((await settle(page)).problems).toContainEqual({ message: expect.stringContaining('but is "0"') });
    await expect(scale).toHaveValue("5000");
    await putBack();
    expect((await settle(page)).problems).toEqual(problems);
  }
  await type(scale, "1000", "Escape");
  expect(Object.keys(await linkKeys(page))).not.toContain("set.depth-scale");
});
