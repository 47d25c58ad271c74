import type { Page } from "@playwright/test";
import { readSample } from "../src/testing/ncoreSample";
import { writeFolder } from "../src/testing/referenceData";
import { expect, test } from "./support/fixtures";
import { clippedOrOverflowing, lowContrast } from "./support/pageAudit";
import { LIDAR, WIDE } from "./support/street";
import { button, control, drop, linkKeys, setKeys, settle, stage, tabTitles, VIEWPORT } from "./support/viewer";

const NEEDS_NAME = /^(button|checkbox|combobox|textbox|searchbox|slider|spinbutton|tab|link|dialog|progressbar|image)$/;
const CONTROLS = "a[href], button, input, select, textarea, summary, [tabindex]:not([data-resting-focus])";

/** Shows every screen in turn, with as many controls out as there can be. */
async function tour(page: Page, look: (screen: string, within: string) => Promise<void>) {
  await page.goto("./#unknown=1");
  await drop(page, [writeFolder()]);
  await page.getByRole("alert").waitFor();
  await look("the start page", "body");
  await button(page, "Dismiss").click();

  const files = readSample(/ncore4(\.|-lidar|-radar|-sfm|-labels|-camera_front_wide)|json/, "a/");
  await drop(page, [writeFolder({ ...files, "b/other.zarr.itar": "cut off" })]);
  await expect(page.getByRole("dialog")).toBeVisible();
  await look("the list of sequences", "dialog");
  await page.getByRole("dialog").getByRole("button", { name: "street" }).click();
  await setKeys(page, {
    overlays: "lidar,radar,cloud,cuboids,mask,labels",
    signals: "Speed from poses",
    point: `${LIDAR},0,20000,0,1`,
    track: "AUTOLABEL,auto-41",
    ruler: "10,0,0,13,4,0",
    "show@sfm_points": 1,
    [`whatif@${WIDE}`]: "0,0,1,0,0,0,0",
    [`fuse@${LIDAR}`]: "range",
    [`fuse.range@${LIDAR}`]: "0,1",
  });
  await look("the workspace", "body");
  for (const name of await tabTitles(page)) {
    const tab = page.getByRole("tab", { name, exact: true });
    // A real click first waits for several pictures, which at 4K and in software take seconds.
    if (!(await tab.isVisible())) await button(page, "More tabs").dispatchEvent("click");
    await tab.dispatchEvent("click");
    await page.getByRole("tabpanel", { name }).locator("> :not([aria-busy])").first().waitFor();
    await page.locator(".dropdown-list").waitFor({ state: "detached" });
    const folded = page.locator(".panel details:not([open]) > summary");
    while ((await folded.count()) > 0) await folded.first().dispatchEvent("click");
    await look(`the ${name} tab`, ".panel-content");
  }
  for (const name of [/^Open$/, /^Export$/, /^Share$/, /^Help$/, /problem/]) {
    await page.locator(".header").getByRole("button", { name }).dispatchEvent("click");
    await page.getByRole("dialog").waitFor();
    if (name.test("Export")) await control(page, "Fuse a range of frames").dispatchEvent("click");
    await look(`the dialog ${name}`, "dialog");
    await page.keyboard.press("Escape");
  }
  await setKeys(page, { camera: WIDE });
  await look("an enlarged camera", ".view");
}

/** By the browser's own accessibility tree. */
async function unnamed(page: Page) {
  const session = await page.context().newCDPSession(page);
  const { nodes } = await session.send("Accessibility.getFullAXTree");
  await session.detach();
  const focusable = (node) => node.properties?.some(({ name, value }) => name === "focusable" && value.value);
  return nodes
    .filter((node) => !node.ignored && (NEEDS_NAME.test(node.role?.value) || focusable(node)) && !node.name?.value)
    .map((node) => node.role?.value)
    .filter((role) => !["generic", "MenuListPopup"].includes(role));
}

/** Presses Tab from the first control to the last. Returns those that it missed, or that did not show their focus. */
async function missedByTab(page: Page, within: string) {
  const waiting = await page.locator(within).evaluateHandle((root, selector) => {
    const controls = [...root.querySelectorAll<HTMLElement>(selector)].filter(
      (one) => one.checkVisibility() && !one.matches(":disabled, [inert] *, [role=tab][aria-selected=false]"),
    );
    const left = new Set<Element>(controls.slice(1));
    controls[0]?.focus();
    root.addEventListener("focusin", ({ target }) => {
      const { outlineStyle, outlineWidth } = getComputedStyle(target as Element);
      if (outlineStyle !== "none" && Number.parseFloat(outlineWidth) >= 1) left.delete(target as Element);
    });
    return left;
  }, CONTROLS);
  // What scrolls is a stop too.
  for (let presses = (await waiting.evaluate(({ size }) => size)) + 6; presses > 0; presses--)
    await page.keyboard.press("Tab");
  return waiting.evaluate((left) => [...left].map((one) => one.outerHTML.slice(0, 150)));
}

test("the audit finds faults that are planted for it", async ({ page }) => {
  await page.setContent(`<title>Faults</title><body style="background: #fff">
    <p style="color: #777">4.48 to 1</p><p style="color: #767676">4.54 to 1</p>
    <div class="low" style="height: 5px; overflow: hidden"><p>hidden</p></div>
    <button style="width: 20px">narrow</button><input><button tabindex="-1">passed over</button>
    <button style="outline: none">no ring</button>`);
  const body = page.locator("body");
  expect(await body.evaluate(lowContrast)).toEqual([expect.stringMatching(/^4\.48: /)]);
  expect((await body.evaluate(clippedOrOverflowing)).join()).toMatch(/^cut off by \.low.*too narrow/);
  expect(await unnamed(page)).toEqual(["textbox"]);
  expect((await missedByTab(page, "body")).join()).toMatch(/passed over.*no ring/);
});

test.describe("on a 1280x720 laptop", () => {
  test.use({ viewport: VIEWPORT });

  test("every screen fits, has names and contrast, and is within reach of the keyboard", async ({ page }) => {
    await tour(page, async (screen, within) => {
      const faults = {
        layout: await page.locator(within).evaluate(clippedOrOverflowing),
        contrast: await page.locator(within).evaluate(lowContrast),
        unnamed: await unnamed(page),
        missed: await missedByTab(page, within),
      };
      expect.soft(faults, screen).toEqual({ layout: [], contrast: [], unnamed: [], missed: [] });
    });
  });

  test("the main job takes no mouse", async ({ page }) => {
    const reach = async (name: string, role: Parameters<Page["getByRole"]>[0] = "button") => {
      const target = page.getByRole(role, { name, exact: true }).first();
      const focused = () => target.evaluate((element) => element === document.activeElement);
      for (let presses = 0; presses < 80 && !(await focused()); presses++) await page.keyboard.press("Tab");
      await expect(target).toBeFocused();
      return target;
    };
    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await page.goto("./");
    await reach("Open the sample");
    await press("Enter");
    await stage(page).waitFor();

    const help = await reach("Help");
    await press("Enter");
    await expect(page.getByRole("dialog")).toContainText("Space");
    await press("Escape");
    await expect(help).toBeFocused();
    await press("Tab", "Tab");
    await expect(stage(page)).toBeFocused();
    await press("a", "Shift+ArrowRight", "ArrowLeft");
    expect(await linkKeys(page)).toMatchObject({ frame: "9", view: expect.any(String) });

    await reach("Lidar");
    await press("Space");
    await reach(`Enlarge ${WIDE}`);
    await press("Enter");
    expect(await linkKeys(page)).toMatchObject({ frame: "9", overlays: "cuboids", camera: WIDE });
    await press("Escape");

    await reach("Sequence", "tab");
    await press("ArrowRight", "ArrowRight", "ArrowRight");
    await expect(page.getByRole("tab", { name: "Cuboids", selected: true })).toBeFocused();
    await reach("automobile auto-42");
    await press("Enter");
    expect(await linkKeys(page)).toMatchObject({ frame: "9", track: "AUTOLABEL,auto-42" });
    await reach("Timeline", "slider");
    await press("End");
    expect((await settle(page)).frame).toBe(29);
  });
});

for (const ratio of [2, 1.25]) {
  test.describe(`on a 4K screen at pixel ratio ${ratio}`, () => {
    test.use({ viewport: { width: 3840 / ratio, height: 2160 / ratio }, deviceScaleFactor: ratio });

    test("every screen fits, and canvases have a pixel for each of the screen's", async ({ page }) => {
      await tour(page, async (screen, within) =>
        expect.soft(await page.locator(within).evaluate(clippedOrOverflowing), screen).toEqual([]),
      );
      const excess = await page
        .locator("canvas")
        .evaluateAll((canvases: HTMLCanvasElement[]) =>
          canvases.map((canvas) => Math.abs(canvas.width - canvas.getBoundingClientRect().width * devicePixelRatio)),
        );
      expect(excess.length).toBeGreaterThan(3);
      expect(Math.max(...excess)).toBeLessThan(1.5);
    });
  });
}
