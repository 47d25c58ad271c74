import { join } from "node:path";
import { build } from "vite";
import { writeFolder } from "../src/testing/referenceData";
import { expect, ROOT, test } from "./support/fixtures";
import { startStaticHost } from "./support/staticHost.mjs";
import { POINTS } from "./support/street";
import { openTab } from "./support/viewer";

test.use({ viewport: { width: 1000, height: 1000 } });

/** Runs in the page before its scripts, and notes what could outlive a viewer. */
function watchForLeftovers() {
  const contexts = [];
  const listeners = [];
  const timers = new Set();
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, options) {
    const context = getContext.call(this, kind, options);
    if (kind === "webgl2") contexts.push(context);
    return context;
  };
  for (const target of [window, document]) {
    const [add, remove] = [target.addEventListener, target.removeEventListener];
    target.addEventListener = (type, listener, options) => {
      // React adds this one once to a document, and Playwright its own.
      if (type !== "selectionchange" && new Error().stack.includes("/assets/"))
        listeners.push({ type, listener, signal: options?.signal });
      add.call(target, type, listener, options);
    };
    target.removeEventListener = (type, listener, options) => {
      for (const entry of listeners) if (entry.type === type && entry.listener === listener) entry.removed = true;
      remove.call(target, type, listener, options);
    };
  }
  const [set, clear] = [window.setTimeout, window.clearTimeout];
  window.setTimeout = (run, ms) => {
    const id = set(() => timers.delete(id) && run(), ms);
    timers.add(id);
    return id;
  };
  window.clearTimeout = (id) => timers.delete(id) && clear(id);
  window.leftovers = async () => ({
    contexts: contexts.filter((context) => !context.isContextLost()).length,
    listeners: listeners.filter(({ removed, signal }) => !removed && !signal?.aborted).map(({ type }) => type),
    timers: timers.size,
    locks: (await navigator.locks.query()).held.length,
    elements: document.querySelectorAll("#first *, #second *").length,
  });
}

test("two viewers share a page without touching each other, and leave nothing behind", async ({ page }) => {
  const outDir = writeFolder();
  await build({
    configFile: join(ROOT, "vite.config.ts"),
    mode: "production",
    root: join(ROOT, "e2e/pages/twoViewers"),
    publicDir: join(ROOT, "public"),
    logLevel: "silent",
    build: { outDir },
  });
  const host = await startStaticHost(outDir);
  try {
    await page.addInitScript(watchForLeftovers);
    await page.goto(host.url);
    expect(page.workers(), "importing starts nothing").toHaveLength(0);
    const states = () =>
      page.evaluate(() => Promise.all(window.viewers.map((viewer) => viewer.settled().then(viewer.getState))));
    await page.evaluate(async () => {
      window.viewers = ["first", "second"].map((id) => window.createViewer(document.getElementById(id)));
      await Promise.all(window.viewers.map((viewer) => viewer.open(["sample/street.json"])));
      window.viewers[1].seek(13);
    });
    const radarPoints = (await states())[0].pointsDrawn - POINTS[0];
    expect(radarPoints).toBeLessThan(1000);

    const second = page.locator("#second");
    await second.getByRole("button", { name: "Lidar", exact: true }).click();
    await page.keyboard.press("ArrowRight");
    const [first, changed] = await states();
    expect([first.frame, changed.frame]).toEqual([0, 14]);
    expect(Math.min(...Object.values(first.projected))).toBeGreaterThan(100);
    expect(Math.max(...Object.values(changed.projected))).toBe(0);
    expect(changed.pointsDrawn).toBeGreaterThanOrEqual(POINTS[14]);
    expect(await page.evaluate(() => [location.hash, document.title])).toEqual(["", "Two viewers"]);

    await page.evaluate(() => {
      window.viewers.shift().dispose();
      window.viewers[0].seek(29);
    });
    const [left] = await states();
    expect(left).toMatchObject({ frame: 29, problems: [] });
    expect(left.pointsDrawn).toBeGreaterThanOrEqual(POINTS[29]);

    // In the middle of playing and of a long task.
    await openTab(second, "Health");
    await second.getByRole("button", { name: "Check recording" }).click();
    await second.getByRole("button", { name: "Play", exact: true }).click();
    await page.evaluate(() => window.viewers.pop().dispose());
    await expect
      .poll(() => page.evaluate(() => window.leftovers()))
      .toEqual({ contexts: 0, listeners: [], timers: 0, locks: 0, elements: 0 });
    await expect.poll(() => page.workers().length).toBe(0);
  } finally {
    await host.close();
  }
});
