import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { floorsBeside, median, openClip, repeat } from "./harness.mjs";
import { inBrowser, rest, seekTimed } from "./scenarios.mjs";

const [FRAMES, LABELS, DETECTIONS] = [200, 100, 500];
const CLASSES = ["car", "truck", "pedestrian"];

/** Rows in the lidar's frame. Two detections lie near each label, and the others anywhere. */
export function makeDetections(folder) {
  let seed = 1;
  const random = (reach) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return reach * (seed / 1_073_741_823 - 1);
  };
  const anywhere = (at) => [random(60), random(60), random(3), CLASSES[at % CLASSES.length]];
  const row = ([x, y, heading, name]) => `${x.toFixed(3)} ${y.toFixed(3)} -1 4.2 1.9 1.6 ${heading.toFixed(3)} ${name}`;
  const folders = { labels: join(folder, "vendor"), detections: join(folder, "detector") };
  for (const path of Object.values(folders)) mkdirSync(path, { recursive: true });
  for (let frame = 0; frame < FRAMES; frame++) {
    const labels = Array.from({ length: LABELS }, (_, at) => anywhere(at));
    const detections = Array.from({ length: DETECTIONS }, (_, at) => {
      const [x, y, heading, name] = at < 2 * LABELS ? labels[at % LABELS] : anywhere(at);
      return `${row([x + random(0.5), y + random(0.5), heading + random(0.1), name])} ${(0.5 + random(0.5)).toFixed(4)}`;
    });
    writeFileSync(join(folders.labels, `${frame}.txt`), labels.map(row).join("\n"));
    writeFileSync(join(folders.detections, `${frame}.txt`), detections.join("\n"));
  }
  return folders;
}

/** Sets a control as a person does, and times the page until it has settled. */
function setTimed(page, label, value) {
  return page.getByLabel(label, { exact: true }).evaluate((control, chosen) => {
    const { set } = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(control), "value");
    return window.probe.timed(() => {
      set.call(control, chosen);
      control.dispatchEvent(new Event("change", { bubbles: true }));
    });
  }, value);
}

export function reviewing(hosts, clip, { labels, detections }) {
  return inBrowser(hosts, async ({ browser, page }) => {
    await openClip(page, clip);
    await page.getByRole("button", { name: "More tabs" }).click();
    await page.getByRole("tab", { name: "Review" }).click();
    const add = async (folder, source) => {
      const startMs = performance.now();
      await page.getByLabel("A folder of detections").setInputFiles(folder);
      await page.locator(`option[value=${source}]`).first().waitFor({ state: "attached", timeout: 120_000 });
      await page.evaluate(() => window.rigscope.settled());
      return performance.now() - startMs;
    };
    await add(labels, "vendor");
    const addMs = await add(detections, "detector");
    await setTimed(page, "Labels", "vendor");
    await page.getByText("Matching").click();
    const { measure } = await floorsBeside(browser, page, hosts, clip);
    const timed = (turns, act) =>
      repeat(turns, async (turn) => {
        await rest(page);
        return act(turn);
      });
    const medianOf = (runs) => median(runs.map(({ settledMs }) => settledMs));
    const matched = await timed(6, (turn) => setTimed(page, "Match By", turn % 2 ? "distance" : "iou"));
    await timed(2, (turn) => seekTimed(page, 50 + turn));
    const cached = await timed(7, (turn) => seekTimed(page, 50 + (turn % 2)));
    const slid = await timed(7, (turn) => setTimed(page, "Least Score", `0.0${turn + 1}`));
    return {
      addMs,
      overlapMs: medianOf(matched.filter((_, turn) => turn % 2 === 0)),
      distanceMs: medianOf(matched.filter((_, turn) => turn % 2 === 1)),
      cachedMs: medianOf(cached),
      sliderMs: medianOf(slid),
      sliderJobs: Math.max(...slid.map(({ jobs }) => jobs)),
      draw: await measure("draw"),
    };
  });
}
