import { rmSync } from "node:fs";
import { makeClip } from "./bench/makeClip.mjs";
import { expect, test } from "./support/fixtures";
import { openFolder, pixelsOf, setKeys, settle, stage, tile } from "./support/viewer";

test("a full-size frame looks the same after its memory has served thirty others", async ({ page }, info) => {
  const folder = info.outputPath("clip");
  await makeClip(folder, { seconds: 3, shareBytes: true });
  // With more than two cores there are more workers, and the 3D view is drawn before the overlays.
  await page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 4 }));
  await openFolder(page, folder);
  const look = async () => {
    const { pointsDrawn, projected } = await setKeys(page, { frame: 1 });
    const canvases = [stage(page), tile(page, "camera_front_wide_120fov"), tile(page, "camera_rear_left_70fov")];
    return { pointsDrawn, projected, pictures: await Promise.all(canvases.map(pixelsOf)) };
  };
  const first = await look();
  expect(first.pointsDrawn).toBe(280_000);
  expect(Math.min(...Object.values(first.projected))).toBeGreaterThan(1000);

  // Every other seek is given up, so that cancelled jobs hand their memory back too.
  const counts = await page.evaluate(async () => {
    const drawn = new Set<number>();
    for (let frame = 3; frame < 30; frame++) {
      window.rigscope.seek(32 - frame);
      await new Promise((resolve) => setTimeout(resolve, frame));
      window.rigscope.seek(frame);
      await window.rigscope.settled();
      drawn.add(window.rigscope.getState().pointsDrawn);
    }
    return [...drawn];
  });
  expect(counts).toEqual([280_000]);
  await settle(page);
  const sweepsLoaded = () => page.evaluate(() => window.rigscope.diagnostics().jobsStarted.sweep ?? 0);
  const before = await sweepsLoaded();
  const again = await look();
  expect(await sweepsLoaded()).toBeGreaterThan(before);
  expect([again.pointsDrawn, again.projected]).toEqual([first.pointsDrawn, first.projected]);
  expect(again.pictures.map((picture, at) => picture.changedFrom(first.pictures[at]).length)).toEqual([0, 0, 0]);
  rmSync(folder, { recursive: true });
});
