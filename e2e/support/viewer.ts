import type { Locator, Page } from "@playwright/test";
import type { RigscopeState } from "../../src/app/api";
import { settledState } from "./settledState";

export type Xy = [number, number];
export type Rgb = [number, number, number];
/** Link keys. One that is undefined goes back to its default. */
export type Keys = Record<string, string | number | undefined>;

export const VIEWPORT = { width: 1280, height: 720 };
export const settle = settledState;

export const stage = (page: Page) => page.locator("canvas.stage");
export const enlarged = (page: Page) => page.locator("canvas[data-enlarged]");
export const tile = (page: Page, cameraId: string) => page.locator(`canvas[data-camera=${JSON.stringify(cameraId)}]`);
export const button = (within: Page | Locator, name: string) => within.getByRole("button", { name, exact: true });
export const control = (within: Page | Locator, label: string) => within.getByLabel(label, { exact: true });
/** A titled part of the side panel, or a card of the inspector. */
export const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });

function fragmentOf(pairs: [string, Keys[string]][]) {
  return pairs
    .flatMap(([key, value]) => (value === undefined ? [] : [[key, value].map(encodeURIComponent).join("=")]))
    .join("&");
}

/** Loads the page with the sample. Overlays are off unless the keys name some. */
export async function openSample(page: Page, keys: Keys = {}): Promise<RigscopeState> {
  await page.goto(`./#${fragmentOf(Object.entries({ data: "sample/street.json", ...keys }))}`);
  return settle(page);
}

/** Loads the start page, and gives a folder to its picker. */
export async function openFolder(page: Page, folder: string): Promise<RigscopeState> {
  await page.goto("./");
  await page.locator("input[webkitdirectory]").setInputFiles(folder);
  await page.locator(".workspace, dialog[open], [role=alert]").first().waitFor();
  return settle(page);
}

/** Drags files or folders from the disk onto the page, as the operating system would. */
export async function drop(page: Page, files: string[]) {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files, dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const)
    await session.send("Input.dispatchDragEvent", { type, x: 400, y: 300, data });
  await session.detach();
}

async function linkPairs(page: Page) {
  await settle(page);
  const pairs = (await page.evaluate(() => location.hash)).slice(1).split("&");
  return pairs.map((pair) => pair.split("=").map(decodeURIComponent) as [string, string]);
}

/** The keys in the address bar, once the page has settled. */
export async function linkKeys(page: Page): Promise<Record<string, string>> {
  return Object.fromEntries(await linkPairs(page));
}

/** Changes some keys in the address bar and keeps the others. The page is not loaded again. */
export async function setKeys(page: Page, keys: Keys): Promise<RigscopeState> {
  const before = await linkPairs(page);
  const fragment = fragmentOf([
    ...before.map(([key, value]): [string, Keys[string]] => [key, key in keys ? keys[key] : value]),
    ...Object.entries(keys).filter(([key]) => !before.some(([known]) => known === key)),
  ]);
  await page.evaluate(
    (fragment) =>
      new Promise((resolve) => {
        if (location.hash === `#${fragment}`) return resolve(undefined);
        addEventListener("hashchange", () => resolve(undefined), { once: true });
        location.hash = fragment;
      }),
    fragment,
  );
  return settle(page);
}

/** Does something while the list of the tabs that are not in the row is open. */
async function withAllTabs<T>(within: Page | Locator, act: () => Promise<T>): Promise<T> {
  await within.getByRole("tablist").first().waitFor();
  const more = button(within, "More tabs");
  if ((await more.count()) > 0) await more.dispatchEvent("click");
  const result = await act();
  await within.locator(".tabs .dropdown-list").waitFor({ state: "detached" });
  return result;
}

/** The titles of all tabs that are offered. */
export function tabTitles(within: Page | Locator): Promise<string[]> {
  return withAllTabs(within, async () => {
    const titles = await within.getByRole("tab").allTextContents();
    for (const more of await button(within, "More tabs").all()) await more.dispatchEvent("click");
    return titles;
  });
}

/** Returns the tab's panel once its code has come. */
export async function openTab(within: Page | Locator, name: string) {
  const tab = within.getByRole("tab", { name, exact: true });
  if (await tab.isVisible()) await tab.click();
  else await withAllTabs(within, () => tab.click());
  const panel = within.getByRole("tabpanel", { name });
  await panel.locator("> :not([aria-busy])").first().waitFor();
  return panel;
}

/** The names and values that a card or a section lists. */
export async function factsIn(within: Locator): Promise<Record<string, string>> {
  return within.evaluate((element) =>
    Object.fromEntries(
      [...element.querySelectorAll("dt")].map((name) => [name.textContent, name.nextElementSibling?.textContent]),
    ),
  );
}

export class Pixels {
  constructor(
    readonly width: number,
    readonly height: number,
    readonly rgba: Uint8Array,
  ) {}

  at([x, y]: Xy): Rgb {
    const from = 4 * (Math.floor(y) * this.width + Math.floor(x));
    return [this.rgba[from], this.rgba[from + 1], this.rgba[from + 2]];
  }

  /** The centres of the pixels in which some channel differs from the other picture's by more than `levels`. */
  changedFrom(other: Pixels, levels = 0): Xy[] {
    if (other.width !== this.width || other.height !== this.height) throw new Error("The pictures differ in size.");
    const places: Xy[] = [];
    const differs = (at: number) => Math.abs(this.rgba[at] - other.rgba[at]) > levels;
    for (let pixel = 0; pixel < this.width * this.height; pixel++)
      if (differs(4 * pixel) || differs(4 * pixel + 1) || differs(4 * pixel + 2))
        places.push([(pixel % this.width) + 0.5, Math.floor(pixel / this.width) + 0.5]);
    return places;
  }

  /** The centres of the pixels of some colour. */
  where(matches: (colour: Rgb) => boolean): Xy[] {
    const places: Xy[] = [];
    for (let y = 0.5; y < this.height; y++)
      for (let x = 0.5; x < this.width; x++) if (matches(this.at([x, y]))) places.push([x, y]);
    return places;
  }
}

/** A canvas's own pixels once the page has settled, without the captions and cards that lie over it. */
export async function pixelsOf(canvas: Locator): Promise<Pixels> {
  const { width, height, base64 } = await canvas.evaluate(async (source: HTMLCanvasElement) => {
    await window.rigscope.settled();
    const { width, height } = source;
    const copy = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
    if (!copy) throw new Error("The browser gave no 2D context.");
    copy.drawImage(source, 0, 0);
    const reader = new FileReader();
    reader.readAsDataURL(new Blob([copy.getImageData(0, 0, width, height).data]));
    await new Promise((resolve) => reader.addEventListener("load", resolve));
    return { width, height, base64: String(reader.result).split(",")[1] };
  });
  return new Pixels(width, height, Buffer.from(base64, "base64"));
}

/** From a place to the nearest of some others; infinite where there are none. */
export function distanceToNearest([x, y]: Xy, places: Xy[]) {
  return Math.sqrt(places.reduce((least, [u, v]) => Math.min(least, (u - x) ** 2 + (v - y) ** 2), Infinity));
}

export function boundsOf(places: Xy[]) {
  const extreme = (pick: typeof Math.min, axis: number) =>
    places.reduce((most, place) => pick(most, place[axis]), pick());
  return {
    left: extreme(Math.min, 0),
    top: extreme(Math.min, 1),
    right: extreme(Math.max, 0),
    bottom: extreme(Math.max, 1),
  };
}
