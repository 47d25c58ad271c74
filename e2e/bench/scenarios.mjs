import { floorsBeside, loadApp, median, openClip, repeat, startBrowser, takeLongestTask } from "./harness.mjs";

export async function inBrowser(hosts, use) {
  const session = await startBrowser();
  try {
    const emptyMb = await session.memoryMb();
    return await use({ ...session, emptyMb, scriptKb: await loadApp(session.page, hosts) });
  } finally {
    await session.browser.close();
  }
}

export const rest = (page) => page.evaluate(() => window.probe.rest());
export const seekTimed = (page, frame) =>
  page.evaluate((to) => window.probe.timed(() => window.rigscope.seek(to)), frame);
const frameCountOf = (page) => page.evaluate(() => window.rigscope.getState().frameCount);

/** Each in a fresh browser, so that nothing is compiled or cached yet. */
export async function opening(hosts, folder, turns) {
  const runs = await repeat(turns, () =>
    inBrowser(hosts, async ({ browser, page, scriptKb }) => {
      const loadingTaskMs = await takeLongestTask(page);
      const openMs = await openClip(page, folder);
      const longestTaskMs = await takeLongestTask(page);
      const { measure } = await floorsBeside(browser, page, hosts, folder);
      return {
        openMs,
        loadingTaskMs,
        longestTaskMs,
        scriptKb,
        index: await measure("index"),
        decode: await measure("decode"),
        draw: await measure("draw"),
      };
    }),
  );
  return Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))]));
}

/** Floors are measured between the seeks, so that both meet the same noise. */
export function seeking(hosts, folder, { thorough }) {
  return inBrowser(hosts, async ({ browser, page, version }) => {
    await openClip(page, folder);
    await takeLongestTask(page);
    const frameCount = await frameCountOf(page);
    const { measure, sizes } = await floorsBeside(browser, page, hosts, folder);
    const coldFrame = (turn) => Math.floor(((turn + 1) * frameCount) / 16) % frameCount;
    const cold = await repeat(11, async (turn) => {
      const seek = await seekTimed(page, coldFrame(turn));
      await rest(page);
      return { ...seek, decode: await measure("decode"), draw: await measure("draw") };
    });
    const of = (runs, key) => median(runs.map((run) => run[key]));
    const result = {
      version,
      sizes,
      decode: of(cold, "decode"),
      draw: of(cold, "draw"),
      deliveredMs: of(cold, "deliveredMs"),
      coldMs: of(cold, "settledMs"),
    };
    if (!thorough) return result;

    const again = async (act) => {
      const runs = await repeat(7, async (turn) => {
        const run = await act(turn);
        await rest(page);
        return { ...run, draw: await measure("draw") };
      });
      return { ms: of(runs, "settledMs"), draw: of(runs, "draw"), jobs: Math.max(...runs.map((run) => run.jobs)) };
    };
    const cached = await again((turn) => seekTimed(page, coldFrame(9 + (turn % 2))));
    await page.getByRole("tab", { name: "Lidars" }).click();
    const styled = await again((turn) =>
      page
        .getByLabel("Colour Style")
        .first()
        .evaluate(
          (select, style) =>
            window.probe.timed(() =>
              Object.assign(select, { value: style }).dispatchEvent(new Event("change", { bubbles: true })),
            ),
          ["range", "height", "time", "intensity2"][turn % 4],
        ),
    );
    await page.getByRole("tab", { name: "Sequence" }).click();
    const bursts = await repeat(3, async (turn) => {
      const frames = Array.from(
        { length: 50 },
        (_, at) => (Math.floor(((14 + turn / 2) * frameCount) / 16) + 3 * (at - 49) + 3 * frameCount) % frameCount,
      );
      await rest(page);
      return page.evaluate((list) => window.probe.seekOften(list), frames);
    });
    await rest(page);
    const drawsBefore = await page.evaluate(() => window.probe.draws);
    await page.waitForTimeout(2000);
    const idleDraws = (await page.evaluate(() => window.probe.draws)) - drawsBefore;
    return {
      ...result,
      cached,
      styled,
      burstMs: of(bursts, "settledMs"),
      idleDraws,
      longestTaskMs: await takeLongestTask(page),
    };
  });
}

/** Plays `loops` times for `seconds`, then opens the clip again `reopenings` times, noting the memory in each. */
export function playing(hosts, folder, { seconds, loops, reopenings }) {
  return inBrowser(hosts, async ({ page, memoryMb, emptyMb }) => {
    await openClip(page, folder);
    await takeLongestTask(page);
    const pointsAtRest = await page.evaluate(() => window.rigscope.getState().pointsDrawn);
    const rate = Number(await page.getByLabel("Playback FPS, as a number").inputValue());
    const plays = await repeat(loops, async () => {
      // Memory rises and falls with the collector, so one look says little.
      const [play, looks] = await Promise.all([
        page.evaluate((duration) => window.probe.play(duration), seconds),
        repeat(7, async () => {
          await page.waitForTimeout((1000 * seconds) / 7);
          return (await memoryMb()) - emptyMb;
        }),
      ]);
      return { ...play, mb: median(looks), peakMb: Math.max(...looks) };
    });
    const longestTaskMs = await takeLongestTask(page);
    const reopenedMb = await repeat(reopenings, async () => {
      await openClip(page, folder);
      return (await memoryMb()) - emptyMb;
    });
    return {
      rate,
      shownPerSecond: median(plays.map((play) => play.shownPerSecond)),
      pace: median(plays.map((play) => play.advanced / play.elapsed / rate)),
      completeOnPause: plays.every((play) => play.pointsOnPause > 0.9 * pointsAtRest),
      loopMb: plays.map((play) => play.mb),
      peakMb: Math.max(...plays.map((play) => play.peakMb)),
      reopenedMb,
      longestTaskMs,
    };
  });
}
