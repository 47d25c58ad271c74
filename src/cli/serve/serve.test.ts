import { once } from "node:events";
import { mkdirSync, symlinkSync } from "node:fs";
import { type IncomingMessage, type OutgoingHttpHeaders, request } from "node:http";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, it, onTestFinished } from "vitest";
import { readRange } from "../../io/file";
import { openUrl } from "../../io/http/open";
import { filesBelow, pathsBelow } from "../../testing/loopback";
import { writeFolder } from "../../testing/referenceData";
import { requestOf } from "./command";
import { hostCheck } from "./hostCheck";
import { type ServeRequest, serve } from "./serve";

const ODD = "a+b #1 100% é&.txt";
const HASH = "0123456789abcdef".repeat(4);
const CACHE = "hub/datasets--owner--set";
const STORES = ["s.zarr.itar", "./d.zarr", "linked.itar", "../secret.txt", "../other/o.itar", "notes.txt"];

const root = writeFolder({
  "app/index.html": "the app",
  "secret.txt": "SECRET",
  "set-private/a.txt": "SECRET",
  "other/o.itar": "SECRET",
  "set/digits.bin": "0123456789",
  [`set/sub/${ODD}`]: "odd",
  "set/.env": "SECRET",
  "clip/m.json": JSON.stringify({ component_stores: STORES.map((path) => ({ path })) }),
  "clip/s.zarr.itar": "store",
  "clip/d.zarr/.zattrs": "{}",
  "clip/notes.txt": "SECRET",
  "clip/unnamed.itar": "SECRET",
  [`${CACHE}/blobs/${HASH}`]: "blob",
  [`hub/datasets--owner--private/blobs/${HASH}`]: "SECRET",
});
for (const [link, target] of Object.entries({
  "set/inside.bin": "digits.bin",
  "set/out.txt": "../secret.txt",
  "set/shown.txt": ".env",
  "set/next": "../set-private",
  "set/up": "..",
  "set/loop": "loop",
  "clip/linked.itar": "../secret.txt",
  [`${CACHE}/snapshots/r/own.bin`]: `../../blobs/${HASH}`,
  [`${CACHE}/snapshots/r/foreign.bin`]: `../../../datasets--owner--private/blobs/${HASH}`,
})) {
  mkdirSync(dirname(join(root, link)), { recursive: true });
  symlinkSync(target, join(root, link));
}

async function serving(paths: string[], more: Partial<ServeRequest> = {}) {
  const warnings: string[] = [];
  const { server, port, link } = await serve({
    paths: paths.map((path) => (path.includes("://") ? path : join(root, path))),
    appFolder: join(root, "app"),
    host: "127.0.0.1",
    port: 0,
    warn: (message) => warnings.push(message),
    ...more,
  });
  onTestFinished(() => void server.close().closeAllConnections());
  // Not fetch, which would tidy the path and refuse the Host header.
  const get = async (path: string, headers: OutgoingHttpHeaders = {}, method = "GET") => {
    const sent = request({ host: "127.0.0.1", port, path, headers, method }).end();
    const [response] = (await once(sent, "response")) as [IncomingMessage];
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  };
  const state = new URLSearchParams(new URL(link).hash.slice(1));
  const open = () => openUrl(new URL(state.get("data") ?? "", link).href);
  return { port, link, state, get, open, warnings };
}

describe("the link", () => {
  it("holds relative data, URLs as they are, the sequence, the options and the overlays", async () => {
    const url = "https://host.test/a%20b.json?x=1&y=2";
    const { port, link, state } = await serving(["set", url], {
      sequence: "a&b",
      options: { poses: "online", masks: undefined },
    });
    expect(link.split("&")[0]).toBe(`http://127.0.0.1:${port}/#data=data/1/set/`);
    expect([...state].slice(1)).toEqual([
      ["data", url],
      ["sequence", "a&b"],
      ["set.poses", "online"],
      ["overlays", "auto"],
    ]);
  });

  it("leads to a file with an awkward name, and to nothing beside it", async () => {
    const { open } = await serving([`set/sub/${ODD}`]);
    expect(await pathsBelow(await open())).toEqual([`sub/${ODD}`]);
    expect((await (await serving(["set/digits.bin"])).get("/data/1/set/inside.bin")).status).toBe(404);
  });

  it("takes NVIDIA's spelling, and otherwise takes v4 for a path", () => {
    const flags = { host: "127.0.0.1", port: 9090, posesComponentGroup: "refined" };
    expect(requestOf(["v4"], { ...flags, componentGroup: ["A", "B"] })).toMatchObject({
      paths: ["A", "B"],
      options: { poses: "refined" },
    });
    expect(requestOf(["v4"], flags).paths).toEqual(["v4"]);
  });
});

describe("serving", () => {
  it("links to add-ons, and serves what a rig file names but nothing else beside it", async () => {
    const rig = '{"rigscope": 1, "trajectory": {"file": "a.tum"}}';
    const folder = writeFolder({ "c.json": rig, "a.tum": "1 0 0 0 0 0 0 1\n", "other.txt": "SECRET" });
    const addOns = [{ kind: "calibration", path: join(folder, "c.json") }];
    const request = { paths: [join(root, "set")], addOns, appFolder: join(root, "app"), host: "127.0.0.1", port: 0 };
    const { server, link } = await serve({ ...request, warn: () => {} });
    const address = new URL(new URLSearchParams(new URL(link).hash.slice(1)).get("calibration"), link);
    const statuses = await Promise.all(
      ["c.json", "a.tum", "other.txt"].map(async (path) => (await fetch(new URL(path, address))).status),
    );
    server.close();
    server.closeAllConnections();
    expect(statuses).toEqual([200, 200, 404]);
  });

  it("lists and reads through the viewer's own client", async () => {
    const files = await filesBelow(await (await serving(["set"])).open());
    expect(files.map((file) => file.path)).toEqual(["set/digits.bin", "set/inside.bin", `set/sub/${ODD}`]);
    const texts = await Promise.all(files.map(async (file) => Buffer.from(await readRange(file, 1, 3)).toString()));
    expect(texts).toEqual(["123", "123", "dd"]);
  });

  it.each([
    ["bytes=2-4", 206, "234", "bytes 2-4/10"],
    ["bytes=8-", 206, "89", "bytes 8-9/10"],
    ["bytes=-3", 206, "789", "bytes 7-9/10"],
    ["bytes=9-99", 206, "9", "bytes 9-9/10"],
    ["bytes=10-", 416, "", "bytes */10"],
    ["bytes=4-2", 200, "0123456789", undefined],
    ["bytes=0-1,4-5", 200, "0123456789", undefined],
  ])("answers %s", async (range, ...expected) => {
    const { status, body, headers } = await (await serving(["set"])).get("/data/1/set/digits.bin", { range });
    expect([status, body, headers["content-range"]]).toEqual(expected);
  });

  it("names a busy port and a missing path", async () => {
    const { port } = await serving([]);
    await expect(serving([], { port })).rejects.toThrow(`Port ${port} is already in use`);
    await expect(serving(["absent"])).rejects.toThrow("absent: no such file");
  });
});

describe("guards", () => {
  it("serves nothing outside the given paths, whatever the address", async () => {
    const { get } = await serving(["set"]);
    const steps = ["../secret.txt", "%2e%2e/secret.txt", "..%2fsecret.txt", "..%5csecret.txt", "%252e%252e/secret.txt"];
    const links = ["out.txt", "up/secret.txt", "up/set/digits.bin", "next/a.txt", "next/", "loop", "shown.txt"];
    const others = [".env", "sub/../.env", "digits.bin%00", "%", encodeURIComponent(join(root, "secret.txt")), "../"];
    const paths = [...steps, ...links, ...others].flatMap((path) => [`/data/1/set/${path}`, `/${path}`]);
    for (const path of [...paths, "/data/", "/data/1/", "/data/1/secret.txt", "/data/1/set-private/a.txt"]) {
      const { status, body } = await get(path);
      expect([400, 403, 404], path).toContain(status);
      expect(body).not.toMatch(/SECRET|rigscope-test/);
    }
  });

  it("brings a manifest's own stores, and nothing else that it names", async () => {
    const { get, warnings } = await serving(["clip/m.json"]);
    const listed = JSON.parse((await get("/data/1/clip/")).body).map((entry: { name: string }) => entry.name);
    expect(listed.sort()).toEqual(["d.zarr", "m.json", "s.zarr.itar"]);
    expect((await get("/data/1/clip/d.zarr/.zattrs")).body).toBe("{}");
    for (const path of ["notes.txt", "unnamed.itar", "linked.itar", "../other/o.itar"]) {
      expect([403, 404]).toContain((await get(`/data/1/clip/${path}`)).status);
    }
    expect(warnings.join("\n")).toMatch(/"notes.txt", which is not a store beside it/);
  });

  it("follows a Hugging Face snapshot to its own blobs only", async () => {
    const { get, open } = await serving([`${CACHE}/snapshots/r`]);
    expect(await pathsBelow(await open())).toEqual(["r/own.bin"]);
    expect((await get("/data/1/r/own.bin")).body).toBe("blob");
    expect((await get("/data/1/r/foreign.bin")).status).toBe(403);
  });

  it("says how to allow a link, and then follows it", async () => {
    const { get, warnings } = await serving(["set"], { followLinksInto: [join(root, "set-private")] });
    expect((await get("/data/1/set/next/a.txt")).status).toBe(200);
    expect((await get("/data/1/set/out.txt")).status).toBe(403);
    expect(warnings).toEqual([expect.stringMatching(/out.txt is a link to .*--follow-links-into/)]);
  });

  it("is read-only, allows no other origin, and lets no data run as a page", async () => {
    const { get } = await serving(["set"]);
    for (const method of ["PUT", "POST", "DELETE", "OPTIONS"]) {
      expect((await get("/data/1/set/digits.bin", {}, method)).status).toBe(405);
    }
    const { headers } = await get("/data/1/set/digits.bin", { origin: "https://evil.test" });
    expect(headers["access-control-allow-origin"]).toBeUndefined();
    expect(headers).toMatchObject({ "content-type": "application/octet-stream", "x-content-type-options": "nosniff" });
  });

  it("checks the host's name, and not its port", async () => {
    const { get } = await serving(["set"], { allowHost: ["Proxy.test"] });
    const statuses = (hosts: string[]) => Promise.all(hosts.map(async (host) => (await get("/", { host })).status));
    expect(await statuses(["localhost:1234", "127.0.0.1", "[::1]:9", "proxy.test"])).toEqual([200, 200, 200, 200]);
    expect(await statuses(["evil.test", "127.0.0.1.evil.test", "localhost@evil.test", "192.0.2.1"])).toEqual([
      403, 403, 403, 403,
    ]);
    expect(["192.0.2.1:80", "evil.test", undefined].map(hostCheck("0.0.0.0", []))).toEqual([true, false, false]);
  });
});
