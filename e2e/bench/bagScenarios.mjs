import { cpSync, linkSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { APP } from "../support/paths.mjs";
import { startStaticHost } from "../support/staticHost.mjs";
import { floorsBeside, median, repeat } from "./harness.mjs";
import { inBrowser, rest, seekTimed } from "./scenarios.mjs";

const PLAYED_SECONDS = 6;

async function pick(page, folder) {
  await page.setInputFiles("input[webkitdirectory]", folder);
  return page.evaluate(() => window.probe.opened);
}

/** Until the first points are drawn, in a fresh browser. The rest of a bag is not waited for. */
export function firstPicture(hosts, folder) {
  return inBrowser(hosts, ({ page }) => pick(page, folder));
}

/** Opens, seeks among the first `frameCount` frames, and plays from the start. */
export function usingBag(hosts, folder, frameCount) {
  return inBrowser(hosts, async ({ browser, page, memoryMb, emptyMb, scriptKb }) => {
    const firstMs = await pick(page, folder);
    const wholeMs = firstMs + (await page.evaluate(() => window.probe.timed(() => {}))).settledMs;
    await rest(page);
    const { measure } = await floorsBeside(browser, page, hosts, folder);
    const seeks = await repeat(5, async (turn) => {
      const { settledMs } = await seekTimed(page, Math.floor(((turn + 3) * frameCount) / 8));
      await rest(page);
      return { settledMs, decode: await measure("decode"), draw: await measure("draw") };
    });
    const [coldMs, decode, draw] = ["settledMs", "decode", "draw"].map((key) => median(seeks.map((seek) => seek[key])));
    // The floors' page would count towards the memory.
    for (const other of browser.contexts()) if (other !== page.context()) await other.close();
    await seekTimed(page, 0);
    const [play, looks] = await Promise.all([
      page.evaluate((seconds) => window.probe.play(seconds), PLAYED_SECONDS),
      repeat(5, async () => {
        await page.waitForTimeout((1000 * PLAYED_SECONDS) / 5);
        return (await memoryMb()) - emptyMb;
      }),
    ]);
    const pace = play.advanced / play.elapsed / 10;
    return {
      firstMs,
      wholeMs,
      coldMs,
      decode,
      draw,
      scriptKb,
      shownPerSecond: play.shownPerSecond,
      pace,
      mb: median(looks),
      peakMb: Math.max(...looks),
    };
  });
}

/** From a host, where every read can be seen: the share of the file before the first picture, and one seek's reads. */
export async function readsOfBag(file) {
  // Beside a copy of the app, since that host gives no other origin leave to read.
  const site = join(dirname(file), "../site");
  cpSync(APP, site, { recursive: true });
  linkSync(file, join(site, basename(file)));
  const host = await startStaticHost(site);
  try {
    return await inBrowser({ app: host.url }, async ({ page }) => {
      let ranges = [];
      page.context().on("request", (request) => {
        const [, start, end] = /^bytes=(\d+)-(\d+)$/.exec(request.headers().range ?? "") ?? [];
        if (start) ranges.push([Number(start), Number(end) + 1]);
      });
      await page.evaluate(async (url) => {
        window.rigscope.open([url]);
        while (window.rigscope.getState().pointsDrawn === 0) await new Promise((resolve) => setTimeout(resolve, 5));
      }, host.url + basename(file));
      const share = ranges.reduce((sum, [start, end]) => sum + end - start, 0) / statSync(file).size;
      await rest(page);
      ranges = [];
      await seekTimed(page, 100);
      await rest(page);
      // Reads of neighbouring chunks are merged, so one that was read twice shows as an overlap.
      ranges.sort((a, b) => a[0] - b[0]);
      return {
        share,
        reads: ranges.length,
        repeated: ranges.filter(([start], at) => start < ranges[at - 1]?.[1]).length,
      };
    });
  } finally {
    await host.close();
  }
}
