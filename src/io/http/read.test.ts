import { once, setMaxListeners } from "node:events";
import type { ServerResponse } from "node:http";
import { describe, expect, it, vi } from "vitest";
import { confineToLoopback, forThisTest } from "../../testing/loopback";
import { type Habits, startDataHost, unreliable } from "../../testing/servers/dataHost";
import { fileSize, readChunks, readFile, readRange } from "../file";
import { LIMITS } from "../limits";
import { PATIENCE } from "./exchange";
import { MOST_IN_FLIGHT } from "./gate";
import { openUrl } from "./open";

confineToLoopback();

const DATA = Uint8Array.from({ length: 2_000_000 }, (_, at) => at % 251);
const part = (start: number, length: number) => DATA.slice(start, start + length);

async function hosted(habits: Habits = {}, content: string | Uint8Array = DATA, name = "a.bin") {
  const host = await forThisTest(startDataHost({ [name.split("?")[0]]: content }, habits));
  const [file] = (await (await openUrl(`${host.url}/${name}`)).list()).files;
  host.log.length = 0;
  return { host, file: structuredClone(file), ranges: () => host.log.map((request) => request.headers.range) };
}

describe("ranges", () => {
  it("asks for explicit ranges only, clipped to the size that travels with the file", async () => {
    const { file, ranges } = await hosted();
    expect(await readRange(file, 1_999_990, 50)).toEqual(part(1_999_990, 10));
    expect(await readRange(file, 1_999_995, undefined)).toEqual(part(1_999_995, 5));
    expect(await readRange(file, 3_000_000, 5)).toHaveLength(0);
    expect(ranges()).toEqual(["bytes=1999990-1999999", "bytes=1999995-1999999"]);
  });

  it("merges neighbours, and gives each its own buffer", async () => {
    const { file, ranges } = await hosted();
    const starts = [1000, 0, 50, 1_000_000];
    const parts = await Promise.all(starts.map((start) => readRange(file, start, 100)));
    expect(parts).toEqual(starts.map((start) => part(start, 100)));
    expect(parts.map((bytes) => bytes.buffer.byteLength)).toEqual([100, 100, 100, 100]);
    expect(ranges().sort()).toEqual(["bytes=0-1099", "bytes=1000000-1000099"]);
  });

  it("bounds the requests in flight, and cancels those waiting and those under way", async () => {
    const { host, file } = await hosted();
    const held: ServerResponse[] = [];
    host.habits.before = (_, response) => held.push(response);
    const controller = new AbortController();
    setMaxListeners(20, controller.signal);
    const reads = Promise.allSettled(
      Array.from({ length: 20 }, (_, at) => readRange(file, at * 90_000, 9, controller.signal)),
    );
    await vi.waitFor(() => expect(held).toHaveLength(MOST_IN_FLIGHT), 30_000);
    controller.abort();
    await Promise.all(held.map((response) => once(response, "close")));
    expect((await reads).map((read) => read.status === "rejected" && read.reason.name)).toEqual(
      Array(20).fill("AbortError"),
    );
    host.habits.before = undefined;
    expect(await readRange(file, 5, 5)).toEqual(part(5, 5));
    expect(host.log).toHaveLength(MOST_IN_FLIGHT + 1);
  });

  it("finishes a merged request for the reader that remains", async () => {
    const { host, file } = await hosted();
    const controller = new AbortController();
    host.habits.before = () => controller.abort();
    const reads = await Promise.allSettled([readRange(file, 0, 9, controller.signal), readRange(file, 9, 9)]);
    expect(reads).toMatchObject([{ reason: { name: "AbortError" } }, { value: part(9, 9) }]);
  });

  it("completes ranges that the server caps", async () => {
    const { host, file } = await hosted();
    host.habits.before = ({ headers }) => {
      const [start, end] = String(headers.range).slice(6).split("-").map(Number);
      headers.range = `bytes=${start}-${Math.min(end, start + 39)}`;
    };
    expect(await readRange(file, 7, 100)).toEqual(part(7, 100));
  });

  it("measures an empty file, and a file whose server refuses HEAD", async () => {
    expect(await fileSize((await hosted({}, "")).file)).toBe(0);
    const before: Habits["before"] = ({ method }, response) => method === "HEAD" && response.writeHead(405).end();
    expect(await fileSize((await hosted({ before })).file)).toBe(DATA.length);
  });
});

describe("awkward servers", () => {
  it("fetches a small file once where ranges are ignored, and takes it along to another worker", async () => {
    const { host, file } = await hosted({ ignoresRanges: true });
    const starts = [1_500_000, 3, 700_000];
    expect(await Promise.all(starts.map((start) => readRange(file, start, 9)))).toEqual(
      starts.map((at) => part(at, 9)),
    );
    vi.resetModules();
    const otherWorker = await import("../file");
    expect(await otherWorker.readRange(structuredClone(file), 900, 9)).toEqual(part(900, 9));
    expect(Buffer.from(DATA).equals(await otherWorker.readFile(structuredClone(file)))).toBe(true);
    expect(host.sent.bytes).toBe(DATA.length);
  });

  it("reads ranges from a server that honours them with GET alone", async () => {
    const before: Habits["before"] = ({ method, headers }) => void (method === "HEAD" && delete headers.range);
    const { host, file } = await hosted({ before });
    const starts = [1_500_000, 3, 700_000];
    expect(await Promise.all(starts.map((start) => readRange(file, start, 9)))).toEqual(
      starts.map((at) => part(at, 9)),
    );
    expect(host.sent.bytes).toBe(27);
  });

  it("reads the start of a large one, and explains why not its end", async () => {
    const large = new Uint8Array(LIMITS.bytesWithoutRanges + 100).fill(7, 0, 10);
    const { file } = await hosted({ ignoresRanges: true }, large);
    expect([...(await readRange(file, 9, 2))]).toEqual([7, 0]);
    await expect(readRange(file, large.length - 9, 9)).rejects.toThrow(
      /a\.bin: .*not support range requests.*rigscope PATH/,
    );
  });

  it.each([true, false])("gives the real size of gzipped JSON (ranges ignored: %s)", async (ignoresRanges) => {
    const json = JSON.stringify(Array(5000).fill("text"));
    const { file } = await hosted({ gzipsJson: true, ignoresRanges }, json, "a.json");
    let text = "";
    for await (const chunk of readChunks(file, undefined, 9999)) text += Buffer.from(chunk);
    expect(text).toBe(json);
  });

  it("outlasts dropped connections, broken bodies, 429 and 503", async () => {
    const before = unreliable();
    const { file } = await hosted({ before });
    for (const start of [0, 10, 20, 30]) expect(await readRange(file, start, 500)).toEqual(part(start, 500));
    expect(Buffer.from(DATA).equals(await readFile(file))).toBe(true);
    expect(before.failures.size).toBe(4);
  });
});

describe("failures", () => {
  const answering =
    (status: number): Habits["before"] =>
    (_, response) =>
      response.writeHead(status).end();

  it.each([
    [answering(429), /limits requests \(429\)/],
    [answering(503), /overloaded \(503\)/],
    [((request) => request.socket.destroy()) as Habits["before"], /connection failed/],
  ])("gives up on a lasting one as a NetworkError, and does not remember it (%#)", async (before, message) => {
    const { host, file } = await hosted();
    host.habits.before = before;
    await expect(readRange(file, 0, 9)).rejects.toMatchObject({
      name: "NetworkError",
      message: expect.stringMatching(message),
    });
    expect(host.log).toHaveLength(PATIENCE.backOffMs.length + 1);
    host.habits.before = undefined;
    expect(await readRange(file, 0, 9)).toEqual(part(0, 9));
  });

  it("takes silence for a dropped connection", async () => {
    const { host, file } = await hosted();
    host.habits.before = () => true;
    PATIENCE.silenceMs = 5;
    await expect(readFile(file)).rejects.toThrow("stopped answering");
  });

  it.each([
    [401, /denied \(401\).*presigned/],
    [403, /denied \(403\)/],
    [404, /not found \(404\)/],
  ])("does not repeat a %i", async (status, message) => {
    const { host, file } = await hosted();
    host.habits.before = answering(status);
    await expect(readRange(file, 0, 9)).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(message),
    });
    expect(host.log).toHaveLength(1);
  });

  it("keeps the signature out of the message when a presigned address expires", async () => {
    const { host, file } = await hosted({}, DATA, "a.bin?X-Amz-Signature=secret");
    host.habits.before = answering(403);
    await expect(readRange(file, 0, 9)).rejects.toThrow(
      /\/a\.bin: access was denied \(403\); the presigned address has expired/,
    );
  });

  it("notices a file that changed, by its size or by its date, and reads the new one when opened again", async () => {
    const { host, file } = await hosted();
    host.habits.modified = new Date(2021, 0);
    await expect(readRange(file, 0, 9)).rejects.toThrow("changed on the server while it was open");
    host.habits.modified = undefined;
    host.files["a.bin"] = part(1, 99);
    await expect(readRange(file, 0, 9)).rejects.toThrow("changed on the server");
    const [again] = (await (await openUrl(`${host.url}/a.bin`)).list()).files;
    expect(await readRange(again, 0, 9)).toEqual(part(1, 9));
  });

  it("names mixed content without sending anything", async () => {
    vi.stubGlobal("location", { origin: "https://viewer.test" });
    await expect(openUrl("http://data.test/a.json")).rejects.toThrow(/mixed content.*https address/);
  });
});
