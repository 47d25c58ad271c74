import { readSample } from "../src/testing/ncoreSample";
import { writeFolder } from "../src/testing/referenceData";
import { launchOptions } from "./support/browser.mjs";
import { expect, test } from "./support/fixtures";
import { SMALL_SAMPLE } from "./support/smallSample";
import { openFolder, VIEWPORT } from "./support/viewer";

test.use({
  viewport: VIEWPORT,
  launchOptions: { ...launchOptions, args: [...launchOptions.args, "--js-flags=--expose-gc"] },
});

test("frames load when garbage is collected in the middle of each read", async ({ page }) => {
  await openFolder(page, writeFolder(readSample(SMALL_SAMPLE)));
  for (const worker of page.workers())
    await worker.evaluate(() => {
      const { read } = ReadableStreamBYOBReader.prototype;
      ReadableStreamBYOBReader.prototype.read = function (view) {
        gc({ type: "major", execution: "async" });
        return read.call(this, view);
      };
    });
  // By NVIDIA's library.
  for (const [frame, pointsDrawn] of [
    [14, 35_019],
    [29, 35_909],
  ]) {
    await page.evaluate((to) => window.rigscope.seek(to), frame);
    await expect
      .poll(() => page.evaluate(() => window.rigscope.getState()))
      .toMatchObject({ frame, pointsDrawn, problems: [] });
  }
});
