import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { type Files, readSample, unpackSample } from "../src/testing/ncoreSample";
import { writeFolder } from "../src/testing/referenceData";
import { expect, test } from "./support/fixtures";
import { SMALL_SAMPLE } from "./support/smallSample";
import { LIDAR, POINTS, WIDE } from "./support/street";
import {
  button,
  control,
  drop,
  linkKeys,
  openFolder,
  openSample,
  openTab,
  pixelsOf,
  setKeys,
  settle,
  stage,
  tabTitles,
  tile,
  VIEWPORT,
} from "./support/viewer";
import { endWorkers } from "./support/workers";

test.use({ viewport: VIEWPORT });

const LFS_POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12345\n";
const TWO_POINTS = "x,y,z\n1,2,3\n4,5,6\n";

const openSmall = (page: Page) => openFolder(page, writeFolder(readSample(SMALL_SAMPLE)));
const messagesOf = ({ problems }: { problems: { message: string }[] }) => problems.map(({ message }) => message);

test("the picture comes back after a lost WebGL context", async ({ page }) => {
  await openSmall(page);
  await settle(page, 14);
  const before = await pixelsOf(stage(page));
  await settle(page, 0);
  const loser = await stage(page).evaluateHandle(async (canvas: HTMLCanvasElement) => {
    const extension = canvas.getContext("webgl2")?.getExtension("WEBGL_lose_context");
    extension?.loseContext();
    await new Promise((lost) => canvas.addEventListener("webglcontextlost", lost));
    return extension;
  });
  expect.soft(await settle(page, 14), "while it is lost").toMatchObject({ frame: 14, pointsDrawn: 0 });
  await expect.soft(page.locator(".stage-message")).toBeVisible({ timeout: 5000 });
  await stage(page).evaluate((canvas, extension) => {
    extension?.restoreContext();
    return new Promise((restored) => canvas.addEventListener("webglcontextrestored", () => restored(undefined)));
  }, loser);
  expect(await settle(page)).toMatchObject({ frame: 14, pointsDrawn: POINTS[14], problems: [] });
  expect((await pixelsOf(stage(page))).changedFrom(before).length).toBe(0);
  await expect(page.locator(".stage-message")).toHaveCount(0);
});

test("any worker may die, the one that opened the recording too, or all at once", async ({ page }) => {
  await openSmall(page);
  for (const [at, worker] of page.workers().entries()) {
    await endWorkers(page, [worker]);
    expect(await settle(page, 3 * at + 4)).toMatchObject({ frame: 3 * at + 4, problems: [] });
  }
  expect(await settle(page, 29)).toMatchObject({ pointsDrawn: POINTS[29], problems: [] });

  await control(await openTab(page, "Sequence"), "Cuboids").selectOption("none");
  await expect(page.getByRole("tab", { name: "Cuboids" })).toHaveCount(0);
  expect(await settle(page)).toMatchObject({ frame: 29, pointsDrawn: POINTS[29], problems: [] });

  await endWorkers(page, page.workers());
  await page.evaluate(() => window.rigscope.seek(14));
  await expect
    .poll(() => page.evaluate(() => window.rigscope.getState()))
    .toMatchObject({ frame: 14, pointsDrawn: POINTS[14], problems: [] });
});

test("without WebGL2 the page says so, and the cameras work", async ({ page }) => {
  await page.addInitScript(() => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
      return kind === "webgl2" ? null : getContext.call(this, kind, ...rest);
    };
  });
  await openSmall(page);
  await expect(page.getByRole("alert")).toContainText("no WebGL2");
  const state = await settle(page, 14);
  expect(state).toMatchObject({ frame: 14, pointsDrawn: 0 });
  expect(state.projected[WIDE]).toBeGreaterThan(10_000);
});

test("opening another recording frees the last one's workers, buffers and textures", async ({ page }) => {
  await page.addInitScript(() => {
    const live = new Set();
    Object.assign(window, { live });
    for (const kind of ["Buffer", "Texture", "VertexArray", "Program"]) {
      const gl = WebGL2RenderingContext.prototype;
      const [create, remove] = [gl[`create${kind}`], gl[`delete${kind}`]];
      gl[`create${kind}`] = function () {
        const made = create.call(this);
        live.add(made);
        return made;
      };
      gl[`delete${kind}`] = function (made) {
        live.delete(made);
        remove.call(this, made);
      };
    }
  });
  const session = await page.context().newCDPSession(page);
  const [small, tiny] = [writeFolder(readSample(SMALL_SAMPLE)), writeFolder({ "two.csv": TWO_POINTS })];
  const heldAfter = async (folder: string, points: number) => {
    await drop(page, [folder]);
    await expect.poll(async () => (await settle(page)).pointsDrawn).toBe(points);
    await session.send("HeapProfiler.collectGarbage");
    const { backingStorageSize } = await session.send("Runtime.getHeapUsage");
    // Without a GPU the view keeps eight bytes for each of its pixels, and it is larger where there are no cameras.
    const viewBytes = await stage(page).evaluate(({ width, height }: HTMLCanvasElement) => 8 * width * height);
    const arrayBytes = backingStorageSize - viewBytes;
    return { onGpu: await page.evaluate("live.size"), workers: page.workers().length, arrayBytes };
  };
  await page.goto("./");
  const first = await heldAfter(tiny, 2);
  const rounds = [];
  for (let round = 0; round < 2; round++) {
    expect((await heldAfter(small, POINTS[0])).arrayBytes).toBeGreaterThan(first.arrayBytes + 12 * POINTS[0]);
    rounds.push(await heldAfter(tiny, 2));
  }
  expect(rounds[1]).toMatchObject({ onGpu: rounds[0].onGpu, workers: first.workers });
  expect(rounds[1].arrayBytes).toBeLessThan(first.arrayBytes + 12 * POINTS[0]);
});

test("what cannot be opened is named, and the open recording keeps its settings", async ({ page }) => {
  await openSmall(page);
  const before = await setKeys(page, { frame: 14, top: 1, [`colour@${LIDAR}`]: "range" });
  const keys = await linkKeys(page);
  const cutOff = Object.values(readSample(/radar/))[0].subarray(0, 100_000);
  const drops: [Parameters<typeof writeFolder>[0], RegExp][] = [
    [{}, /no files/],
    [{ "a.zarr.itar": LFS_POINTER }, /a\.zarr\.itar.*Git LFS pointer/],
    [{ "b.zarr.itar": cutOff }, /b\.zarr\.itar.*incomplete/],
    [{ "c.zarr.itar": "<!DOCTYPE html><title>403</title>" }, /c\.zarr\.itar.*HTML page/],
    [{ "notes.docx": "words" }, /no recording|nothing/i],
  ];
  for (const [files, cause] of drops) {
    await drop(page, [writeFolder(files)]);
    await expect(page.getByRole("alert")).toContainText(cause);
    await button(page, "Dismiss").click();
  }
  await expect(page.evaluate(() => window.rigscope.open(["missing.json"]))).rejects.toThrow(/missing\.json.*404/);
  await button(page, "Dismiss").click();
  expect(await settle(page)).toEqual(before);
  expect(await linkKeys(page)).toEqual(keys);
  expect(await settle(page, 29)).toMatchObject({ pointsDrawn: POINTS[29], problems: [] });
});

test("a corrupt image, a corrupt chunk and a removed file are named, and the rest works", async ({ page }) => {
  const files = { ...readSample(/ncore4(\.|-lidar)/), ...(await unpackSample(/radar|front_wide/)) };
  const damage = (ending: string, change: (bytes: Uint8Array) => Uint8Array) => {
    const [path] = Object.keys(files).filter((other) => other.endsWith(ending));
    files[path] = change(files[path]);
  };
  damage("/31000/image/0", (bytes) => bytes.fill(7));
  damage("/20000/ray_bundle/direction/0.0", (bytes) => bytes.subarray(0, 50));
  const folder = writeFolder(files);
  const state = await openFolder(page, folder);
  expect(state.pointsDrawn).toBe(POINTS[0]);
  expect(messagesOf(state).sort()).toEqual([
    expect.stringMatching(/31000.*image/),
    expect.stringMatching(/20000.*direction.*cut short/),
  ]);
  await expect(page.locator(".camera-message")).toContainText("31000");
  const sound = await settle(page, 14);
  expect(sound.pointsDrawn).toBeGreaterThan(POINTS[14]);
  expect(sound.projected[WIDE]).toBeGreaterThan(10_000);

  rmSync(join(folder, `street.ncore4-${LIDAR}.zarr.itar`));
  const bereft = await settle(page, 29);
  // The radar's points alone: an earlier sweep must not stand in for the lost one.
  expect(bereft).toMatchObject({ frame: 29, pointsDrawn: 352 });
  expect(bereft.projected[WIDE] ?? 0).toBe(0);
  await expect(page.locator(".tile")).toContainText("overlay incomplete");
  await page.getByRole("button", { name: /\d problems/ }).click();
  await expect(page.getByRole("dialog")).toContainText(new RegExp(`${LIDAR}.*(removed|moved|deleted)`));
});

test("markup in the names of sequences, sensors, classes and files stays text", async ({ page }) => {
  const markup = (name: string) => `<img src=x class=planted>${name}&amp;`;
  const rename = (text: string) =>
    text.replace(/radar_front|camera_front_wide_120fov|automobile|AUTOLABEL|street/g, markup);
  const stores = await unpackSample(/ncore4(\.|-radar|-camera_front_wide)/);
  const files: Files = { [`${markup("lfs")}.zarr.itar`]: Buffer.from(LFS_POINTER) };
  for (const [path, bytes] of Object.entries(stores))
    files[rename(path)] = path.endsWith(".zattrs") ? Buffer.from(rename(Buffer.from(bytes).toString())) : bytes;
  await openFolder(page, writeFolder(files));
  if (await page.getByRole("dialog").isVisible()) await page.getByRole("button", { name: markup("street") }).click();
  await setKeys(page, { frame: 5, "cameras.names": 1, track: `${markup("AUTOLABEL")},auto-41` });
  await expect(page).toHaveTitle(`${markup("street")} – Rigscope`);
  await expect(page.locator(".annotations")).toContainText(markup("automobile"), { timeout: 5000 });
  await expect(page.locator(".tile")).toContainText(markup(WIDE));
  await expect(page.locator(".timeline")).toContainText(markup("radar_front"));
  for (const name of await tabTitles(page)) {
    await openTab(page, name);
    await expect(page.locator(".planted")).toHaveCount(0);
  }
  await button(await openTab(page, "Health"), "Check recording").click();
  const [report] = await Promise.all([
    page.waitForEvent("download", { timeout: 120_000 }),
    button(page, "Save HTML").click(),
  ]);
  await expect(page.locator(".planted")).toHaveCount(0);

  await drop(page, [writeFolder({ [`${markup("lfs")}.zarr.itar`]: LFS_POINTER })]);
  await expect(page.getByRole("alert")).toContainText(markup("lfs"));
  await page.goto("about:blank");
  await page.setContent(readFileSync(await report.path(), "utf8"));
  await expect(page.locator("body")).toContainText(markup("radar_front"));
  await expect(page.locator(".planted")).toHaveCount(0);
});

test("the Content-Security-Policy holds, nothing violates it, and no request leaves", async ({
  page,
  context,
  appUrl,
}) => {
  const [requested, complaints]: string[][] = [[], []];
  context.on("request", (request) => requested.push(request.url()));
  context.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  await page.addInitScript(() =>
    addEventListener("securitypolicyviolation", (event) => console.error(`Violated: ${event.violatedDirective}`)),
  );
  const keys = { overlays: "lidar,radar,cloud,cuboids,mask,labels", signals: "Speed from poses", camera: WIDE };
  expect((await openSample(page, keys)).problems).toEqual([]);
  for (const name of await tabTitles(page)) await openTab(page, name);
  await button(page, "Export").click();
  await control(page, "What").selectOption("Video");
  await control(page, "Frames, upper end").fill("0");
  await Promise.all([page.waitForEvent("download"), button(page, "Save").click()]);
  expect(complaints).toEqual([]);
  expect(requested).toContain(`${appUrl}sample/street.json`);
  expect(requested.filter((url) => !url.replace(/^blob:/, "").startsWith(appUrl))).toEqual([]);

  await page.evaluate(() => {
    document.head.append(Object.assign(document.createElement("script"), { text: "document.title = 'ran'" }));
  });
  await expect.poll(() => complaints).toContain("Violated: script-src-elem");
  await expect(page).toHaveTitle("street – Rigscope");
});

test("a drop of thousands of files shows its progress, and leaves the page alive", async ({ page }) => {
  const names = Array.from({ length: 2500 }, (_, at) => `scans/${String(at).padStart(6, "0")}.csv`);
  const folder = writeFolder(Object.fromEntries(names.map((name) => [name, TWO_POINTS])));
  await page.goto("./");
  const messages = await page.evaluateHandle(() => {
    const seen = new Set<unknown>();
    // Each look at the clock costs a millisecond, so that the work seems long on the fastest machine too.
    const now = performance.now.bind(performance);
    let looks = 0;
    performance.now = () => now() + looks++;
    // A frozen page runs no timer.
    setInterval(() => seen.add(document.querySelector(".opening span")?.textContent));
    return seen;
  });
  await drop(page, [folder]);
  await stage(page).waitFor();
  expect(await settle(page, 2499)).toMatchObject({ frame: 2499, frameCount: 2500, pointsDrawn: 2, problems: [] });
  const counts = (await messages.evaluate((seen) => [...seen])).filter((text) => /Found [\d,]+ files/.test(`${text}`));
  expect(counts.length).toBeGreaterThan(10);
});

/** What Safari 17, an older Firefox or a page on plain http lacks. */
function removeNewerFeatures() {
  const names = `ImageDecoder VideoEncoder VideoDecoder Float16Array requestIdleCallback scheduler showSaveFilePicker
    showDirectoryPicker Navigator.prototype.locks WorkerNavigator.prototype.locks Navigator.prototype.clipboard
    Crypto.prototype.subtle Crypto.prototype.randomUUID AbortSignal.any Promise.withResolvers Promise.try Object.groupBy
    Map.groupBy URL.parse Blob.prototype.bytes Response.prototype.bytes Uint8Array.fromBase64 Set.prototype.union
    ArrayBuffer.prototype.transfer ReadableStream.prototype.values Iterator.prototype.map Iterator.prototype.filter
    Iterator.prototype.find Iterator.prototype.some Iterator.prototype.toArray`;
  for (const path of names.split(/\s+/).map((name) => name.split("."))) {
    const last = path.pop() as string;
    delete path.reduce((owner, name) => owner?.[name], globalThis)?.[last];
  }
  delete ReadableStream.prototype[Symbol.asyncIterator];
}

test("the main job needs nothing that Safari or Firefox lacks", async ({ page, context }) => {
  await openSmall(page);
  const standard = await settle(page, 14);
  const picture = await pixelsOf(tile(page, WIDE));

  await page.addInitScript(removeNewerFeatures);
  await context.route("**/assets/worker-*.js", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `(${removeNewerFeatures})();${await response.text()}` });
  });
  await openSmall(page);
  expect(await settle(page, 14)).toEqual(standard);
  for (const realm of [page, ...page.workers()])
    expect(await realm.evaluate("[typeof ImageDecoder, typeof navigator.locks]")).toEqual(["undefined", "undefined"]);
  const changed = (await pixelsOf(tile(page, WIDE))).changedFrom(picture, 40);
  expect(changed.length).toBeLessThan(0.02 * picture.width * picture.height);

  await button(page, "Share").click();
  await button(page, "Copy link").click();
  await expect(button(page, "Copied")).toBeVisible();
  await page.keyboard.press("Escape");
  await button(page, "Export").click();
  await Promise.all([page.waitForEvent("download"), button(page, "Save").click()]);
  await control(page, "What").selectOption("Video");
  await button(page, "Save").click();
  await expect(page.getByRole("alert")).toContainText("cannot encode video");

  await page.evaluate(() => window.rigscope.open(["sample/street.json"]));
  expect(await settle(page)).toMatchObject({ frameCount: 30, problems: [] });
});
