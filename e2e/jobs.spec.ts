import { expect, test } from "./support/fixtures";
import { LIDAR, WIDE } from "./support/street";
import { openSample, setKeys, VIEWPORT } from "./support/viewer";

test.use({ viewport: VIEWPORT });

test("What If loads again only what it changes", async ({ page }) => {
  const started = () => page.evaluate(() => window.rigscope.diagnostics().jobsStarted);
  const before = await openSample(page, { overlays: "lidar,cuboids" });
  // From a host, one frame is prefetched.
  await expect.poll(async () => (await started()).points).toBe(2 * Object.keys(before.projected).length);
  const { sweep, image } = await started();

  const turned = await setKeys(page, { [`whatif@${WIDE}`]: "0,0,20,0,0,0,0" });
  expect(turned.projected[WIDE]).not.toBe(before.projected[WIDE]);
  expect(await started()).toMatchObject({ sweep, image });

  await setKeys(page, { [`whatif@${LIDAR}`]: "0,0,0,0,0,0,0.5" });
  expect((await started()).sweep).toBeGreaterThan(sweep);
  expect(await started()).toMatchObject({ image });
});
