import type { Page } from "@playwright/test";
import { VERSION_1, VERSION_1_LINK } from "../src/testing/frozenLinks";
import { readSample } from "../src/testing/ncoreSample";
import { writeFolder } from "../src/testing/referenceData";
import { startDataHost } from "../src/testing/servers/dataHost";
import { startHuggingFace } from "../src/testing/servers/huggingFace";
import { expect, launchOptions, test } from "./support/fixtures";
import { SMALL_SAMPLE } from "./support/smallSample";
import { LIDAR, WIDE } from "./support/street";
import {
  button,
  control,
  linkKeys,
  openFolder,
  openSample,
  openTab,
  pixelsOf,
  setKeys,
  settle,
  stage,
  tile,
  VIEWPORT,
} from "./support/viewer";

test.use({
  viewport: VIEWPORT,
  permissions: ["clipboard-read", "clipboard-write"],
  // No name resolves, so the stand-in's token cannot reach the real Hugging Face even if a route is missed.
  launchOptions: {
    ...launchOptions,
    args: [...launchOptions.args, "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  },
});

const notices = (page: Page) => page.locator(".notices .notice");
const clipboard = (page: Page) => page.evaluate(() => navigator.clipboard.readText());

async function share(page: Page) {
  await button(page, "Share").click();
  const dialog = page.getByRole("dialog", { name: "Share this view" });
  return { dialog, link: await control(dialog, "Link").inputValue() };
}

/** All that the viewer shows: the counts, the text and marks, and the pixels of the 3D view and of one camera. */
async function viewOf(page: Page) {
  return {
    state: await settle(page),
    pictures: [await pixelsOf(stage(page)), await pixelsOf(tile(page, WIDE))],
    text: await page.locator(".viewer").textContent(),
    marks: await page.locator(".annotations").innerHTML(),
  };
}

async function expectView(page: Page, { pictures, ...rest }: Awaited<ReturnType<typeof viewOf>>) {
  const { pictures: shown, ...shownRest } = await viewOf(page);
  expect(shownRest).toEqual(rest);
  expect(shown.map((picture, at) => picture.changedFrom(pictures[at]).length)).toEqual([0, 0]);
  await expect(notices(page)).toHaveCount(0);
}

test("a link gives the same picture in a fresh browser, and so does a reload", async ({ page, browser }) => {
  await openSample(page, { overlays: "lidar,cuboids" });
  const untouched = await viewOf(page);
  await control(await openTab(page, "Lidars"), "Colour Style").selectOption("Height");
  const cuboids = await openTab(page, "Cuboids");
  await cuboids.getByRole("checkbox", { name: "person" }).uncheck();
  await button(cuboids, "automobile auto-42").click();
  await button(page, "Mask").click();
  await setKeys(page, {
    [`whatif@${WIDE}`]: "0,0,1.5,0,0,0,0",
    [`fuse@${LIDAR}`]: "last",
    [`fuse.last@${LIDAR}`]: 2,
    "overlay.size": 3,
    "visible@camera_rear_fisheye_200fov": 0,
    point: `${LIDAR},14,20000,0,1`,
  });
  await page.mouse.move(500, 200);
  await page.mouse.down();
  await page.mouse.move(570, 230, { steps: 2 });
  await page.mouse.up();
  await page.mouse.wheel(0, -200);
  await page.mouse.move(0, 0);
  await settle(page, 14);
  const made = await viewOf(page);
  expect(made.pictures[0].where(([red]) => red > 100).length).toBeGreaterThan(1000);
  expect(made.marks).not.toEqual(untouched.marks);
  expect(Object.keys(await linkKeys(page))).toEqual(expect.arrayContaining(["view", "track", "point", "cuboids.hide"]));

  const { dialog, link } = await share(page);
  await expect(dialog).toContainText("on your clipboard");
  expect(await clipboard(page)).toBe(link);
  expect(link.length).toBeLessThan(700);

  const fresh = await browser.newPage({ viewport: VIEWPORT });
  await fresh.goto(link);
  await expectView(fresh, made);
  await fresh.close();

  await page.reload();
  await expectView(page, made);
});

test("a frozen link of version 1 opens with the values that it names", async ({ page }) => {
  await page.goto(`./#${VERSION_1_LINK}`);
  expect(await settle(page)).toMatchObject({ sequenceId: "street", frame: 12, frameCount: 38, pointsDrawn: 0 });
  await expect(notices(page)).toHaveCount(0);
  await expect(page.getByRole("tablist")).toHaveCount(0);
  await expect(page.locator(".camera.enlarged")).toContainText(new RegExp(`${WIDE}.*rectified.*what-if`));
  expect(await linkKeys(page)).toMatchObject(
    Object.fromEntries(VERSION_1.map(([pair]) => pair.split("=").map(decodeURIComponent))),
  );

  const shown = await setKeys(page, {
    panel: 1,
    lidars: 1,
    cuboids: 1,
    cameras: 1,
    camera: undefined,
    through: undefined,
  });
  // The key needs a value other than its default, and no sensor of the sample has a second return.
  expect(shown.problems).toEqual([{ message: expect.stringContaining("radar_front: there is no return 1") }]);
  expect(Object.keys(shown.projected)).toHaveLength(4);
  await expect(page.locator(".annotations")).toContainText("5.000 m");
  await expect(control(await openTab(page, "Sequence"), "Playback FPS, as a number")).toHaveValue("2.5");
  await expect(control(await openTab(page, "Cameras"), "Projection Mode")).toHaveValue("mean");
  await expect(control(await openTab(page, "Lidars"), "Colour Style")).toHaveValue("range");
  await expect(control(await openTab(page, "Cuboids"), "Compare With")).toHaveValue("AUTOLABEL");
  await expect((await openTab(page, "Signals")).getByRole("checkbox", { name: "Speed" })).toBeChecked();
});

test("unknown keys and bad values give notices, and the rest of the link holds", async ({ page }) => {
  const state = await openSample(page, { cameras: 0, frame: 7, zoom: 2, fps: "fast", overlays: "lidar,sonar" });
  expect(state).toMatchObject({ frame: 7, problems: [] });
  await expect(notices(page)).toHaveText([/"zoom" is unknown/, /"fast" for "fps"/, /"overlays".*partly/]);
  expect(Object.keys(await linkKeys(page))).not.toContain("zoom");
  for (let left = 3; left > 0; left--) await button(notices(page).first(), "Dismiss").click();

  await setKeys(page, { frame: 99 });
  await expect(notices(page)).toHaveText([/frame 99.*30 frames/]);
  await button(notices(page), "Dismiss").click();

  await setKeys(page, { camera: "no_such_camera" });
  await expect(notices(page)).toHaveText([/no_such_camera/], { timeout: 5000 });
  expect(Object.keys(await linkKeys(page))).not.toContain("camera");
});

test("a dropped folder's link asks for the folder, and then gives the view", async ({ page, browser }) => {
  const name = "drive #1 + é&=%";
  const folder = `${writeFolder(readSample(SMALL_SAMPLE, `${name}/`))}/${name}`;
  await openFolder(page, folder);
  await setKeys(page, { frame: 9, view: "-10,8,12,5,0,0", [`colour@${LIDAR}`]: "range" });
  const made = await viewOf(page);
  const { dialog, link } = await share(page);
  await expect(dialog).toContainText("carries the view only");
  expect(link).not.toContain("data=");

  const fresh = await browser.newPage({ viewport: VIEWPORT });
  await fresh.goto(link);
  await fresh.reload();
  await expect(fresh.getByRole("status")).toContainText(`choose the folder ${name}`);
  await fresh.locator("input[webkitdirectory]").setInputFiles(folder);
  await stage(fresh).waitFor();
  await expectView(fresh, made);
  await fresh.close();
});

test("a presigned address is copied only after a warning", async ({ page }) => {
  const host = await startDataHost({ "a.csv": "x,y,z\n1,2,3\n4,5,6\n" });
  await openSample(page, { data: `${host.url}/a.csv?X-Amz-Expires=60&X-Amz-Signature=abc` });
  await page.evaluate(() => navigator.clipboard.writeText("untouched"));
  const { dialog, link } = await share(page);
  await expect(dialog.getByRole("alert")).toContainText("presigned");
  expect(await clipboard(page)).toBe("untouched");
  await button(dialog, "Copy link").click();
  await expect.poll(() => clipboard(page)).toBe(link);

  await page.goto("about:blank");
  await page.goto(link);
  expect(await settle(page)).toMatchObject({ pointsDrawn: 2, problems: [] });
  await host.close();
});

test("a token opens a gated link, and reaches no link, storage or console", async ({ page, context }) => {
  const token = "hf_keptInMemory";
  const { hub, close } = await startHuggingFace({ "a.csv": "x,y,z\n1,2,3\n4,5,6\n" }, token);
  await context.route("https://huggingface.co/**", async (route) => {
    const url = route.request().url().replace("https://huggingface.co", hub.url);
    await route.fulfill({ response: await route.fetch({ url, maxRedirects: 0 }) });
  });
  const logged: string[] = [];
  context.on("console", (message) => logged.push(message.text()));
  await openSample(page, { data: "https://huggingface.co/datasets/owner/set/blob/main/a.csv", top: 1 });
  await expect(page.getByRole("alert")).toContainText("token");
  await control(page, "Hugging Face token").fill(token);
  await button(page, "Open").click();
  await stage(page).waitFor();
  expect(await settle(page)).toMatchObject({ pointsDrawn: 2, problems: [] });
  const { link } = await share(page);
  expect(link).toContain("top=1");

  const inPage = await page.evaluate(async () => [
    document.documentElement.outerHTML,
    { ...sessionStorage },
    history.state,
    await caches.keys(),
    window.rigscope.diagnostics(),
  ]);
  const stored = await context.storageState({ indexedDB: true });
  expect(JSON.stringify([link, page.url(), await clipboard(page), inPage, stored, logged])).not.toContain(token);
  await context.unrouteAll({ behavior: "ignoreErrors" });
  await close();
});

test("Share's iframe shows the view on another site, without the side panel", async ({ page }) => {
  const { pointsDrawn } = await openSample(page, { cameras: 0, frame: 4 });
  const { dialog } = await share(page);
  await control(dialog, "Show the side panel").uncheck();
  await button(dialog, "Copy iframe").click();
  await expect.poll(() => clipboard(page)).toContain("<iframe");
  const html = await clipboard(page);
  const site = await startDataHost(
    {},
    { before: (_, response) => response.writeHead(200, { "Content-Type": "text/html" }).end(html) },
  );
  await page.goto(site.url);
  const embedded = page.frameLocator("iframe");
  const state = await embedded.locator("canvas.stage").evaluate(async () => {
    await window.rigscope.settled();
    return window.rigscope.getState();
  });
  expect(state).toMatchObject({ frame: 4, pointsDrawn, problems: [] });
  await expect(embedded.getByRole("tablist")).toHaveCount(0);
  expect((await embedded.locator("canvas.stage").boundingBox())?.width).toBe(1280);
  await site.close();
});
