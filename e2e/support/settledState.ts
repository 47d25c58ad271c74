import type { Page } from "@playwright/test";
import type { RigscopeState } from "../../src/app/api";

/** What is on screen once it is complete, after a seek if a frame is given. */
export async function settledState(page: Page, frame?: number): Promise<RigscopeState> {
  await page.waitForFunction(() => "rigscope" in window);
  return page.evaluate(async (frame) => {
    if (frame !== undefined) window.rigscope.seek(frame);
    await window.rigscope.settled();
    return window.rigscope.getState();
  }, frame);
}
