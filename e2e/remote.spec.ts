import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import type { BrowserContext, Page } from "@playwright/test";
import type { RigscopeState } from "../src/app/api";
import { tarOf, zipOf } from "../src/testing/archives";
import { writeFolder } from "../src/testing/referenceData";
import { startBucket } from "../src/testing/servers/buckets";
import { type Files, filesIn, type Habits, startDataHost, unreliable } from "../src/testing/servers/dataHost";
import { startHuggingFace } from "../src/testing/servers/huggingFace";
import { makeClip } from "./bench/makeClip.mjs";
import { APP, test as base, expect, launchOptions, SAMPLE } from "./support/fixtures";
import { settledState } from "./support/settledState";
import { startStaticHost } from "./support/staticHost.mjs";

const VIEWPORT = { width: 900, height: 600 };
const MANIFEST = "clips/1/street.json";

/** The sample with its lidar, its radar and one camera, which is enough here and quicker to draw. */
function shortSample(): Files {
  const isKept = (path: string) => /ncore4(\.|-lidar|-radar|-camera_front_wide)/.test(path);
  const files = filesIn(SAMPLE, "clips/1/");
  const manifest = JSON.parse(files[MANIFEST].toString());
  manifest.component_stores = manifest.component_stores.filter(({ path }: { path: string }) => isKept(path));
  return {
    ...Object.fromEntries(Object.entries(files).filter(([path]) => isKept(path))),
    [MANIFEST]: JSON.stringify(manifest),
  };
}

const STREET = shortSample();

type DataHost = Awaited<ReturnType<typeof startDataHost>>;

const test = base.extend<{ host(habits?: Habits, files?: Files): Promise<DataHost> }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  host: async ({}, use) => {
    const hosts: DataHost[] = [];
    await use(async (habits, files = STREET) => hosts[hosts.push(await startDataHost(files, habits)) - 1]);
    await Promise.all(hosts.map((host) => host.close()));
  },
});

test.use({
  viewport: VIEWPORT,
  // No name resolves, so nothing can reach a real host even if a route is missed.
  launchOptions: {
    ...launchOptions,
    args: [...launchOptions.args, "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  },
});

async function view(page: Page, data: string, app = "./") {
  await page.goto("about:blank");
  await page.goto(`${app}#data=${encodeURIComponent(data)}&overlays=lidar`);
  return settledState(page);
}

/** Has a server on loopback answer in place of a public origin. */
function standIn(context: BrowserContext, origin: string, serverUrl: string) {
  return context.route(`${origin}/**`, async (route) => {
    const url = route.request().url().replace(origin, serverUrl);
    await route.fulfill({ response: await route.fetch({ url, maxRedirects: 0 }) });
  });
}

/** The view from the app's own host, at the first frame and a later one. Every other way of reading must match it. */
let plain: RigscopeState;
let plainLater: RigscopeState;
const requested: string[] = [];

test.beforeAll(async ({ browser }) => {
  const root = writeFolder(Object.fromEntries(Object.entries(STREET).map(([path, bytes]) => [`a b/${path}`, bytes])));
  symlinkSync(APP, join(root, "a b/viewer"), "junction");
  const site = await startStaticHost(root);
  const page = await browser.newPage({ viewport: VIEWPORT });
  page.on("request", (request) => requested.push(request.url().replace(site.url, "/")));
  plain = await view(page, `../${MANIFEST}`, `${site.url}a b/viewer/`);
  plainLater = await settledState(page, 25);
  await Promise.all([page.close(), site.close()]);
});

test("the build works under a sub-path, with data relative to the page", () => {
  expect(plain).toMatchObject({ sequenceId: "street", problems: [] });
  expect(plain.pointsDrawn).toBeGreaterThan(1000);
  expect(plain.projected.camera_front_wide_120fov).toBeGreaterThan(100);
  expect(requested).toContain(`/a%20b/${MANIFEST}`);
  expect(requested.filter((url) => !/^(blob:|data:|\/a%20b\/)/.test(url))).toEqual([]);
});

test("a second origin needs no exposed header and no preflight", async ({ page, host }) => {
  const { url, log } = await host({ lists: true, gzipsJson: true });
  expect(await view(page, `${url}/clips/`)).toEqual(plain);
  expect(new Set(log.map((request) => request.method))).toEqual(new Set(["GET", "HEAD"]));
});

test("a server that ignores ranges sends each file once, however many workers read it", async ({ page, host }) => {
  const { url, sent } = await host({ ignoresRanges: true });
  expect(await view(page, `${url}/${MANIFEST}`)).toEqual(plain);
  expect(await settledState(page, 25)).toEqual(plainLater);
  expect(sent.bytes).toBe(Object.values(STREET).reduce((sum, bytes) => sum + Buffer.byteLength(bytes), 0));
});

test("a server that drops connections and answers 429 and 503", async ({ page, host }) => {
  const before = unreliable();
  const { url } = await host({ before });
  expect(await view(page, `${url}/${MANIFEST}`)).toEqual(plain);
  expect(before.failures.size).toBe(4);
});

test("a remote zip and a remote tgz are read from every worker", async ({ page, host }) => {
  const { url } = await host({}, { "a.zip": zipOf(STREET, 1), "a.tgz": gzipSync(tarOf(STREET), { level: 1 }) });
  expect(await view(page, `${url}/a.zip`)).toEqual(plain);
  expect(await view(page, `${url}/a.tgz`)).toEqual(plain);
});

test("a CORS refusal is named, and told from a missing store", async ({ page, host }) => {
  const { "clips/1/street.ncore4-radar_front.zarr.itar": _, ...partial } = STREET;
  const { url, habits } = await host({ cors: "never" }, partial);
  await view(page, `${url}/${MANIFEST}`);
  await expect(page.getByText(/\(CORS\).*Access-Control-Allow-Origin/).first()).toBeVisible();
  habits.cors = "with files only";
  const { problems, projected } = await view(page, `${url}/${MANIFEST}`);
  expect(problems).toEqual([{ message: expect.stringMatching(/1 of its 4 stores is missing.*radar_front/) }]);
  expect(projected).toEqual(plain.projected);
});

test("the view recovers without a reload when the network returns", async ({ page, host }) => {
  const { url, habits } = await host();
  await view(page, `${url}/${MANIFEST}`);
  habits.before = (request) => request.socket.destroy();
  expect(JSON.stringify((await settledState(page, 25)).problems)).toContain("the connection failed");
  habits.before = undefined;
  await expect.poll(async () => (await settledState(page)).problems).toEqual([]);
  expect(await settledState(page)).toEqual(plainLater);
});

test("Hugging Face: the token goes to the hub alone, and an expired address is renewed", async ({ page, context }) => {
  const token = "hf_onlyForTheHub";
  const { hub, store, expire, close } = await startHuggingFace(STREET, token);
  await standIn(context, "https://huggingface.co", hub.url);
  const logged: string[] = [];
  context.on("console", (message) => logged.push(message.text()));
  try {
    await page.goto("./");
    const address = page.getByLabel("Address of a recording");
    await address.fill("https://huggingface.co/datasets/owner/set/tree/main/clips/1");
    await address.press("Enter");
    await expect(page.getByText(/gated.*read token/).first()).toBeVisible();
    await page.getByLabel("Hugging Face token").fill(token);
    await address.press("Enter");
    await expect.poll(async () => (await settledState(page)).pointsDrawn).toBe(plain.pointsDrawn);

    expire();
    expect(await settledState(page, 25)).toMatchObject({ frame: 25, problems: [] });
    expect(store.log.some((request) => request.url.endsWith("Signature=2"))).toBe(true);
    expect(hub.log.filter((request) => request.headers.range)).toEqual([]);
    const stored = await page.evaluate(() =>
      JSON.stringify([localStorage, sessionStorage, document.cookie, history.state]),
    );
    expect(JSON.stringify([store.log, page.url(), stored, logged])).not.toContain(token);
  } finally {
    await context.unrouteAll({ behavior: "ignoreErrors" });
    await close();
  }
});

for (const signsFor of ["the method", "GET"] as const) {
  test(`Hugging Face: a wait is sat out, and storage that signs for ${signsFor} is read`, async ({ page, context }) => {
    const { hub, habits, close } = await startHuggingFace(STREET, undefined, { signsFor });
    // The first request alone is turned away, whenever it comes.
    Object.defineProperty(habits, "limitedUntilMs", { get: () => (hub.log.length > 1 ? 0 : Date.now() + 1000) });
    await standIn(context, "https://huggingface.co", hub.url);
    try {
      expect(await view(page, "hf://datasets/owner/set/clips/1/")).toEqual(plain);
    } finally {
      await context.unrouteAll({ behavior: "ignoreErrors" });
      await close();
    }
  });
}

test("S3: a refusal that looks like CORS asks for the region, which a link can give", async ({ page, context }) => {
  const bucket = await startBucket(STREET);
  // As the page sees S3's 400: the host answers, and the answer does not allow this origin.
  await context.route("https://bucket.s3.amazonaws.com/**", (route) =>
    route.fulfill({ status: 400, headers: { "Access-Control-Allow-Origin": "https://other.test" } }),
  );
  await standIn(context, "https://bucket.s3.eu-south-1.amazonaws.com", bucket.url);
  try {
    await view(page, "s3://bucket/clips/1/");
    await expect(page.getByText(/another region.*s3:\/\/BUCKET\/KEY\?region=REGION/).first()).toBeVisible();
    expect(await view(page, "s3://bucket/clips/1/?region=eu-south-1")).toEqual(plain);
  } finally {
    await context.unrouteAll({ behavior: "ignoreErrors" });
    await bucket.close();
  }
});

test("opening a full-size clip at one frame reads under 60 MB", async ({ page, host }) => {
  const folder = writeFolder();
  await makeClip(folder, { seconds: 1.5 });
  const files = filesIn(folder);
  expect(Object.values(files).reduce((sum, bytes) => sum + bytes.length, 0)).toBeGreaterThan(120e6);
  const { url, sent } = await host({}, files);
  const state = await view(page, `${url}/bench.json`);
  expect(state.problems).toEqual([]);
  expect(state.pointsDrawn).toBeGreaterThan(250_000);
  expect(sent.bytes).toBeLessThan(60e6);
});
