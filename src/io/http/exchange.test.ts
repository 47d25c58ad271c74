import { describe, expect, it, onTestFinished, vi } from "vitest";
import { confineToLoopback, forThisTest } from "../../testing/loopback";
import { type Handler, startDataHost } from "../../testing/servers/dataHost";
import { startHuggingFace } from "../../testing/servers/huggingFace";
import { type FileRef, readFile } from "../file";
import { describeWait, type HostWait, watchHostWaits } from "../hostWaits";
import { PATIENCE } from "./exchange";
import { MOST_IN_FLIGHT } from "./gate";
import { openUrl } from "./open";
import { namedWaitMs } from "./rateLimit";

const standIns = confineToLoopback();

const textOf = async (file: FileRef) => Buffer.from(await readFile(file)).toString();

async function manyFiles() {
  const names = Array.from({ length: 300 }, (_, at) => `${at}.bin`);
  const host = await forThisTest(startDataHost(Object.fromEntries(names.map((name) => [name, name])), { lists: true }));
  const { files } = await (await openUrl(`${host.url}/`)).list();
  host.log.length = 0;
  return { host, files, names };
}

function heardWaits() {
  const heard: HostWait[][] = [];
  onTestFinished(watchHostWaits((waits) => heard.push(waits)));
  return heard;
}

describe("a host that stays down", () => {
  it.each<[string, Handler]>([
    ["503", (_, response) => response.writeHead(503).end()],
    ["429", (_, response) => response.writeHead(429).end()],
    ["dropped connections", (request) => request.socket.destroy()],
    ["silence", () => true],
  ])("fails all queued reads at once, and is read again when it is back (%s)", async (way, before) => {
    const { host, files, names } = await manyFiles();
    host.habits.before = before;
    if (way === "silence") PATIENCE.silenceMs = 50;
    const reads = await Promise.allSettled(files.map(textOf));
    expect(new Set(reads.map((read) => read.status === "rejected" && read.reason.name))).toEqual(
      new Set(["NetworkError"]),
    );
    expect(host.log.length).toBeLessThanOrEqual(MOST_IN_FLIGHT * (PATIENCE.backOffMs.length + 1));
    host.habits.before = undefined;
    PATIENCE.silenceMs = 60_000;
    expect(await Promise.all(files.map(textOf))).toEqual(names);
  });

  it("gets one attempt from each later read", async () => {
    const { host, files } = await manyFiles();
    host.habits.before = (_, response) => response.writeHead(503).end();
    for (const file of files.slice(0, 4)) await expect(textOf(file)).rejects.toThrow("(503)");
    expect(host.log).toHaveLength(PATIENCE.backOffMs.length + 1 + 3);
  });

  it("is told from one file that fails", async () => {
    const { host, files, names } = await manyFiles();
    PATIENCE.backOffMs = [200, 200];
    host.habits.before = (_, response, url) => url.pathname === "/0.bin" && response.writeHead(500).end();
    const reads = await Promise.all(files.map((file) => textOf(file).catch((error) => error.name)));
    expect(reads).toEqual(["NetworkError", ...names.slice(1)]);
  });

  it("is not taken for a missing file by a page, which can read neither answer", async () => {
    const host = await forThisTest(startDataHost({ "a.bin": "a", "b.bin": "b" }, { cors: "with files only" }));
    const onLoopback = fetch;
    vi.stubGlobal("location", { origin: "http://viewer.test" });
    vi.stubGlobal("fetch", async (url: string, init: RequestInit) => {
      const response = await onLoopback(url, init);
      if (response.ok || init.mode === "no-cors") return response;
      throw new TypeError("Failed to fetch");
    });
    const folder = await openUrl(`${host.url}/a.bin`);
    expect(await folder.file("absent.bin")).toBeUndefined();
    host.habits.before = (_, response) => response.writeHead(503).end();
    await expect(folder.file("b.bin")).rejects.toHaveProperty("name", "NetworkError");
  });
});

it("finds a file that was missing once it is back", async () => {
  const host = await forThisTest(startDataHost({ "a.bin": "a" }));
  const folder = await openUrl(`${host.url}/a.bin`);
  const located = (await folder.locate("b.bin")) as FileRef;
  expect(await folder.file("b.bin")).toBeUndefined();
  await expect(textOf(located)).rejects.toThrow("not found");
  host.files["b.bin"] = "b";
  expect([await textOf(located), await textOf((await folder.file("b.bin")) as FileRef)]).toEqual(["b", "b"]);
});

describe("a wait that the host names", () => {
  const ADDRESS = "hf://datasets/owner/set/a.bin";

  async function limitedFor(ms: number) {
    const stand = await forThisTest(startHuggingFace({ "a.bin": "a" }, undefined, { limitedUntilMs: Date.now() + ms }));
    standIns.set("huggingface.co", stand.hub.url);
    return stand;
  }

  it.each([
    [429, { RateLimit: '"resolvers";r=0;t=281' }, 281_000],
    [429, { RateLimit: '"api";r=40;t=290, "resolvers";t=12;r=0' }, 12_000],
    [503, { RateLimit: '"resolvers";r=2999;t=260' }, 0],
    [503, { "Retry-After": "45" }, 45_000],
    [503, { "Retry-After": "Wed, 21 Oct 2015 07:28:00 GMT" }, 0],
    [200, { RateLimit: '"resolvers";r=0;t=281' }, 0],
  ])("is read from %i with %j", (status, headers, ms) => {
    expect(namedWaitMs(new Response(null, { status, headers }))).toBe(ms);
  });

  it("is guessed by a page from which Hugging Face hides it", () => {
    const response = Object.defineProperty(new Response(null, { status: 429 }), "url", {
      value: "https://huggingface.co/a",
    });
    expect(namedWaitMs(response)).toBe(0);
    vi.stubGlobal("location", { origin: "https://viewer.test" });
    expect(namedWaitMs(response) * PATIENCE.backOffMs.length).toBe(300_000);
  });

  it("is waited out in sight, without a request meanwhile", async () => {
    const { hub, habits } = await limitedFor(60_000);
    const heard = heardWaits();
    // The hub names a second, however long the request takes to reach it.
    Object.defineProperty(habits, "limitedUntilMs", { get: () => (hub.log.length > 1 ? 0 : Date.now() + 900) });
    expect(await textOf((await (await openUrl(ADDRESS)).list()).files[0])).toBe("a");
    expect(heard[0]).toMatchObject([{ host: "huggingface.co", advice: expect.stringContaining("HF_TOKEN") }]);
    expect(Date.now()).toBeGreaterThanOrEqual(heard[0][0].untilMs);
    expect(heard.at(-1)).toEqual([]);
  });

  it("may last five minutes, ends when the read is cancelled, and does not hold up another token", async () => {
    const { hub, habits } = await limitedFor(300_000);
    const heard = heardWaits();
    const controller = new AbortController();
    const opening = openUrl(ADDRESS, { token: "hf_spent", signal: controller.signal });
    await vi.waitFor(() => expect(heard).toHaveLength(1), 30_000);
    const [wait] = heard[0];
    expect(wait.untilMs).toBeGreaterThanOrEqual(habits.limitedUntilMs ?? Number.NaN);
    expect(describeWait(wait, wait.untilMs - 260_000)).toBe(
      "huggingface.co asks for a pause. Reading goes on in 4 min 20 s.",
    );
    controller.abort();
    await expect(opening).rejects.toHaveProperty("name", "AbortError");
    await vi.waitFor(() => expect(heard.at(-1)).toEqual([]), 30_000);
    expect(hub.log).toHaveLength(1);
    habits.limitedUntilMs = 0;
    expect((await (await openUrl(ADDRESS, { token: "hf_fresh" })).list()).files).toHaveLength(1);
  });

  it("is not waited for beyond ten minutes", async () => {
    const { host, files } = await manyFiles();
    host.habits.before = (_, response) => response.writeHead(503, { "Retry-After": "3600" }).end();
    await expect(textOf(files[0])).rejects.toMatchObject({
      name: "NetworkError",
      message: expect.stringContaining("a pause of 60 min"),
    });
    expect(host.log).toHaveLength(1);
  });
});
