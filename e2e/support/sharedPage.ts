import type { Page } from "@playwright/test";
import { test as base, expect } from "./fixtures";
import { VIEWPORT } from "./viewer";

/**
 * One page for all tests of a worker, since starting WebGL in software costs more than most tests do.
 * A link carries the whole view, so `openSample` gives each test a clean start without loading the page again.
 */
export const test = base.extend<object, { keptPage: Page }>({
  keptPage: [
    async ({ browser, appUrl }, use) => {
      const context = await browser.newContext({
        baseURL: appUrl,
        viewport: VIEWPORT,
        permissions: ["clipboard-read", "clipboard-write"],
      });
      await use(await context.newPage());
      await context.close();
    },
    { scope: "worker" },
  ],
  page: async ({ keptPage }, use) => {
    const uncaught: string[] = [];
    const note = (error: Error) => uncaught.push(error.stack || error.message);
    keptPage.on("pageerror", note);
    await use(keptPage);
    await keptPage.mouse.move(0, 0);
    await keptPage.evaluate(() => (document.activeElement as HTMLElement | null)?.blur());
    keptPage.off("pageerror", note);
    expect(uncaught, "uncaught errors in the page").toEqual([]);
  },
});
