import type { Browser, Page } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import { LIDAR } from "./support/street";
import { type Keys, openSample, pixelsOf, setKeys, stage, VIEWPORT } from "./support/viewer";

/** Told that it has a GPU, the app leaves the points to its shader. Counts the draws of points that reach WebGL. */
async function openPage(browser: Browser, baseURL: string | undefined, withGpu: boolean) {
  const page = await browser.newPage({ baseURL, viewport: VIEWPORT });
  await page.addInitScript((withGpu) => {
    const gl = WebGL2RenderingContext.prototype;
    const { getParameter, drawArrays } = gl;
    Object.assign(window, { pointDraws: 0 });
    gl.getParameter = function (name) {
      return withGpu && name === this.RENDERER ? "A graphics card" : getParameter.call(this, name);
    };
    gl.drawArrays = function (mode, first, count) {
      if (mode === this.POINTS) window["pointDraws" as string]++;
      drawArrays.call(this, mode, first, count);
    };
  }, withGpu);
  await openSample(page, { cameras: 0 });
  return page;
}

const VIEWS: Keys[] = [
  {},
  ...["range", "height", "time", "field:semantic"].map((style) => ({ [`colour@${LIDAR}`]: style })),
  { top: 1, [`size@${LIDAR}`]: 0.3 },
  { top: undefined, lidars: 0, "show@sfm_points": 1 },
  { lidars: 0, "colour@sfm_points": "field:normal" },
];

test("points drawn in script and by the shader give the same picture, in every kind of style", async ({
  browser,
  baseURL,
}) => {
  const pages = [await openPage(browser, baseURL, true), await openPage(browser, baseURL, false)];
  const pictureOf = async (page: Page, keys: Keys) => {
    await setKeys(page, keys);
    return pixelsOf(stage(page));
  };
  let before = await pictureOf(pages[0], { lidars: 0 });
  for (const keys of VIEWS) {
    const [byShader, byScript] = await Promise.all(
      pages.map((page) => pictureOf(page, { lidars: undefined, ...keys })),
    );
    const changed = byShader.changedFrom(before, 12).length;
    expect(changed, JSON.stringify(keys)).toBeGreaterThan(300);
    // WebGL rounds places to a sixteenth of a pixel, which moves a few points to the next one.
    expect(byScript.changedFrom(byShader, 12).length / changed, JSON.stringify(keys)).toBeLessThan(0.2);
    before = byShader;
  }
  expect(await Promise.all(pages.map((page) => page.evaluate("pointDraws > 0")))).toEqual([true, false]);
  for (const page of pages) await page.close();
});
