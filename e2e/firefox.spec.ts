// Playwright cannot drive a stock Firefox. So a page of the app's own origin embeds the app, does the main job and
// posts what it saw. Chromium runs the same page, and is the standard to meet.
import { EventEmitter, once } from "node:events";
import { json } from "node:stream/consumers";
import { PNG } from "pngjs";
import { filesIn, sendContent, startServer } from "../src/testing/servers/dataHost";
import { findFirefox, startFirefox } from "./support/firefox.mjs";
import { APP, test as base, expect } from "./support/fixtures";

/** Runs in the embedding page. */
async function mainJob() {
  const frame = document.querySelector("iframe") as HTMLIFrameElement;
  frame.src = "./index.html#data=sample/street.json&frame=14&overlays=lidar,cuboids,mask";
  await new Promise((loaded) => frame.addEventListener("load", loaded));
  const app = frame.contentWindow as Window & typeof globalThis;
  const errors: string[] = [];
  app.addEventListener("error", ({ message }) => errors.push(message));
  app.addEventListener("unhandledrejection", ({ reason }) => errors.push(String(reason)));
  app.addEventListener("securitypolicyviolation", ({ violatedDirective }) => errors.push(violatedDirective));
  const all = <T extends HTMLElement>(selector: string) => [...app.document.querySelectorAll<T>(selector)];
  const click = (text: string) =>
    all("button")
      .find((one) => (one.ariaLabel ?? one.textContent) === text)
      ?.click();
  const settled = () => app.rigscope.settled().then(app.rigscope.getState);
  const until = async (holds: () => unknown) => {
    while (!holds()) await new Promise((resume) => setTimeout(resume, 50));
  };

  const linked = await settled();
  const alerts = all("[role=alert]").map((alert) => alert.textContent);
  const pictures = Object.fromEntries(
    all<HTMLCanvasElement>("canvas.stage, canvas[data-camera]").map((canvas) => [
      canvas.dataset.camera ?? "stage",
      canvas.toDataURL().split(",")[1],
    ]),
  );
  const tabs = [];
  const showAllTabs = () => {
    click("More tabs");
    return until(() => all(".dropdown-list")[0]);
  };
  await showAllTabs();
  for (const title of all("[role=tab]").map((tab) => tab.textContent)) {
    if (!all(".dropdown-list")[0]) await showAllTabs();
    all("[role=tab]")
      .find((tab) => tab.textContent === title)
      ?.click();
    await until(() => all(`[role=tabpanel][aria-label="${title}"] > :not([aria-busy])`)[0]);
    await settled();
    tabs.push(all("[role=tabpanel] > [role=alert]")[0]?.textContent ?? title);
  }
  if (all(".dropdown-list")[0]) click("More tabs");
  click("Play");
  await until(() => app.rigscope.getState().frame !== 14);
  click("Pause");
  app.rigscope.seek(29);
  const sought = await settled();

  const transfer = new app.DataTransfer();
  for (const part of ["", "-lidar_top_360fov", "-camera_front_wide_120fov"]) {
    const name = `street.ncore4${part}.zarr.itar`;
    transfer.items.add(new app.File([await (await fetch(`sample/${name}`)).blob()], name));
  }
  click("Open");
  await until(() => all("input[multiple]")[0]);
  Object.assign(all("input[multiple]")[0], { files: transfer.files }).dispatchEvent(
    new app.Event("change", { bubbles: true }),
  );
  const chosen = await settled();

  const files: Blob[] = [];
  app.URL.createObjectURL = (content) => `#${files.push(content as Blob)}`;
  app.HTMLAnchorElement.prototype.click = () => {};
  click("Export");
  await until(() => all("dialog fieldset")[0]);
  click("Save");
  await until(() => files[0] ?? all("dialog [role=alert]")[0]);
  const exportedBytes = files[0]?.size ?? all("dialog [role=alert]")[0].textContent;

  // Back, to the sample where it was left.
  const popped = new Promise((resume) => app.addEventListener("popstate", resume));
  app.history.back();
  await popped;
  const back = await settled();

  const hasWebgl = document.createElement("canvas").getContext("webgl2") !== null;
  return { hasWebgl, errors, alerts, pictures, tabs, states: [linked, sought, chosen, back], exportedBytes };
}

type Seen = Awaited<ReturnType<typeof mainJob>>;

const DRIVER = `<!doctype html><meta charset="utf-8"><body style="margin: 0"><iframe width="1100" height="640"></iframe>
<script>(${mainJob})().catch((error) => ({ errors: [String(error)] }))
  .then((seen) => fetch("seen", { method: "POST", body: JSON.stringify(seen) }));</script>`;

const TYPES = { html: "text/html", js: "text/javascript", css: "text/css", wasm: "application/wasm" };

async function startHost() {
  const files = { ...filesIn(APP), "driver.html": DRIVER };
  const posts = new EventEmitter();
  const server = await startServer(async (request, response) => {
    const path = request.url?.slice(1) ?? "";
    if (path === "seen") posts.emit("seen", await json(request));
    if (!(path in files)) return response.writeHead(404).end();
    response.setHeader("Content-Type", TYPES[path.split(".").at(-1) ?? ""] ?? "application/octet-stream");
    sendContent(request, response, files[path]);
  });
  return { url: `${server.url}/driver.html`, close: server.close, seen: async () => (await once(posts, "seen"))[0] };
}

const firefox = findFirefox();
if (!firefox) console.warn("Skipping the test in Firefox: none is installed (see RIGSCOPE_FIREFOX).");

// As a fixture, so that Firefox is ended even when the test runs out of time.
const test = base.extend<{ run(open?: (url: string) => Promise<unknown>): Promise<Seen> }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  run: async ({}, use) => {
    const host = await startHost();
    let started: Awaited<ReturnType<typeof startFirefox>> | undefined;
    await use(async (open) => {
      if (open) return (await Promise.all([host.seen(), open(host.url)]))[0];
      started = await startFirefox(firefox, host.url);
      return Promise.race([host.seen(), started.ended.then((how) => ({ errors: [`Firefox ended early: ${how}`] }))]);
    });
    await started?.close();
    await host.close();
  },
});

/** The mean difference in levels between the colours of blocks. Browsers scale images and draw lines each their way. */
function blockDifference(pictures: string[], blocks = 8) {
  const [ours, theirs] = pictures.map((base64) => {
    const { width, height, data } = PNG.sync.read(Buffer.from(base64, "base64"));
    const means = new Float64Array(blocks * blocks * 4);
    for (let at = 0; at < data.length; at++) {
      const [column, row] = [((at >> 2) % width) / width, Math.floor((at >> 2) / width) / height];
      const block = Math.floor(row * blocks) * blocks + Math.floor(column * blocks);
      means[4 * block + (at & 3)] += (data[at] * blocks * blocks) / (width * height);
    }
    return means;
  });
  return ours.reduce((sum, mean, at) => sum + (at % 4 < 3 ? Math.abs(mean - theirs[at]) : 0), 0) / (3 * blocks ** 2);
}

test.skip(!firefox);

test("Firefox opens, shows, plays and exports as Chromium does", async ({ page, run }, info) => {
  const standard = await run((url) => page.goto(url));
  expect(standard).toMatchObject({ errors: [], alerts: [], hasWebgl: true });
  expect(standard.states.map(({ frame }) => frame)).toEqual([14, 29, 0, 29]);
  expect(standard.exportedBytes).toBeGreaterThan(34_561 * 24);
  await page.close();

  const seen = await run();
  expect(seen).toMatchObject({ errors: [], tabs: standard.tabs, exportedBytes: standard.exportedBytes });
  for (const [name, base64] of Object.entries(seen.pictures))
    await info.attach(name, { body: Buffer.from(base64, "base64"), contentType: "image/png" });
  if (!seen.hasWebgl)
    console.warn("This Firefox has no WebGL2, so its 3D view was not tested. It needs Xvfb and Mesa.");
  expect(seen.alerts).toEqual(seen.hasWebgl ? [] : [expect.stringContaining("no WebGL2")]);
  expect(seen.states).toEqual(standard.states.map((state) => (seen.hasWebgl ? state : { ...state, pointsDrawn: 0 })));
  for (const name of Object.keys(standard.pictures).filter((name) => seen.hasWebgl || name !== "stage"))
    expect.soft(blockDifference([seen.pictures[name], standard.pictures[name]]), name).toBeLessThan(5);
});
