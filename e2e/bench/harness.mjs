import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { chromium } from "@playwright/test";
import { build } from "vite";
import { launchOptions } from "../support/browser.mjs";
import { APP } from "../support/paths.mjs";
import { startStaticHost } from "../support/staticHost.mjs";

const VIEWPORT = { width: 1440, height: 900 };

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export async function repeat(times, step) {
  const results = [];
  for (let turn = 0; turn < times; turn++) results.push(await step(turn));
  return results;
}

/** Serves the app, and builds and serves the page that measures the floors. */
export async function startHosts(scratch) {
  const outDir = join(scratch, "floors");
  const lib = { entry: join(import.meta.dirname, "floors.js"), formats: ["es"], fileName: "floors" };
  await build({ configFile: false, publicDir: false, logLevel: "error", build: { outDir, lib } });
  writeFileSync(
    join(outDir, "index.html"),
    '<input type="file" webkitdirectory><script type="module" src="floors.js"></script>',
  );
  const [app, floors] = await Promise.all([startStaticHost(APP), startStaticHost(outDir)]);
  return { app: app.url, floors: floors.url, close: () => Promise.all([app.close(), floors.close()]) };
}

/** Shared pages are divided among their users where the system can say; elsewhere they count in full. */
function megabytesOf(pid) {
  const rollup = `/proc/${pid}/smaps_rollup`;
  if (existsSync(rollup)) return Number(/^Pss:\s+(\d+)/m.exec(readFileSync(rollup, "utf8"))[1]) / 1024;
  return Number(execFileSync("ps", ["-o", "rss=", "-p", String(pid)])) / 1024;
}

/** A fresh browser with one empty tab. */
export async function startBrowser() {
  const browser = await chromium.launch(launchOptions);
  const session = await browser.newBrowserCDPSession();
  const page = await browser.newPage({ viewport: VIEWPORT });
  page.setDefaultTimeout(120_000);
  // Chromium goes on starting for a second or so, and loads its own controls into a renderer.
  await page.waitForTimeout(2000);
  // Workers run in their page's process, and an emulated GPU keeps its buffers in memory too.
  const memoryMb = async () => {
    const { processInfo } = await session.send("SystemInfo.getProcessInfo");
    return processInfo
      .filter(({ type }) => /renderer|gpu/i.test(type))
      .reduce((sum, { id }) => sum + megabytesOf(id), 0);
  };
  return { browser, page, memoryMb, version: browser.version() };
}

/** Loads the start page, and returns the gzipped kilobytes of all the script that it fetched. */
export async function loadApp(page, hosts) {
  const scripts = new Set();
  const note = (request) => request.url().endsWith(".js") && scripts.add(new URL(request.url()).pathname);
  page.context().on("request", note);
  await page.addInitScript({ path: join(import.meta.dirname, "probe.js") });
  await page.goto(hosts.app);
  // About the time that a person takes to find a folder.
  await page.waitForTimeout(2000);
  page.context().off("request", note);
  return [...scripts].reduce((sum, path) => sum + gzipSync(readFileSync(join(APP, path))).length, 0) / 1000;
}

/** The longest task since this was last asked. */
export function takeLongestTask(page) {
  return page.evaluate(() => {
    const { longestTaskMs } = window.probe;
    window.probe.longestTaskMs = 0;
    return longestTaskMs;
  });
}

/** Picks a folder, and returns the milliseconds until the GPU has drawn its first points. */
export async function openClip(page, folder) {
  const again = (await page.locator("input[webkitdirectory]").count()) === 0;
  if (again) await page.getByRole("button", { name: "Open", exact: true }).click();
  await page.setInputFiles("input[webkitdirectory]", folder);
  const openedMs = await page.evaluate(() => window.probe.opened);
  await page.evaluate(() => window.probe.rest());
  return openedMs;
}

/** The floors for what the app's page shows. Each call of the result measures one once, while the app is at rest. */
export async function floorsBeside(browser, app, hosts, folder) {
  const sizes = await app.evaluate(() => {
    const { width, height } = document.querySelector("canvas.stage");
    return {
      width,
      height,
      tileWidth: Math.max(...[...document.querySelectorAll("canvas[data-camera]")].map((tile) => tile.width)),
    };
  });
  // A JPEG decoder shrinks by eighths, and this is the smallest size that still fills a tile.
  sizes.tileWidth = [240, 480, 960, 1920].find((width) => width >= 0.92 * sizes.tileWidth);
  const page = await browser.newPage({ viewport: VIEWPORT });
  await page.goto(hosts.floors);
  await page.setInputFiles("input", folder);
  await page.evaluate((given) => window.prepareFloors(given), sizes);
  return { sizes, measure: (name) => page.evaluate((floor) => window.floors[floor](), name) };
}
