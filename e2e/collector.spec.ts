import { readSample } from "../src/testing/ncoreSample";
import { writeFolder } from "../src/testing/referenceData";
import { launchOptions } from "./support/browser.mjs";
import { expect, test } from "./support/fixtures";
import { SMALL_SAMPLE } from "./support/smallSample";
import { POINTS } from "./support/street";
import { openFolder, settle, VIEWPORT } from "./support/viewer";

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
  for (const frame of [14, 29])
    expect(await settle(page, frame)).toMatchObject({ frame, pointsDrawn: POINTS[frame], problems: [] });
});
