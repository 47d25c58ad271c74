import { describe, expect, it } from "vitest";
import { discover } from "../../formats/discover";
import { confineToLoopback, filesBelow, forThisTest, pathsBelow } from "../../testing/loopback";
import { startBucket, startWrongRegion } from "../../testing/servers/buckets";
import { type Files, type Habits, startDataHost } from "../../testing/servers/dataHost";
import { startHuggingFace } from "../../testing/servers/huggingFace";
import { type FileRef, readFile, readRange } from "../file";
import { parseListing } from "./hosts/site";
import { addressOf, openUrl } from "./open";
import { isPresigned } from "./presigned";

const standIns = confineToLoopback();

const ODD = "a+b #1 100% é&?.bin";
const FILES: Files = {
  "set/m.json": "{}",
  [`set/${ODD}`]: "odd",
  "set/v1.0/x.bin": "x",
  "set/z/deep/y.bin": "y",
  "other.bin": "o",
};
const IN_SET = [`set/${ODD}`, "set/m.json", "set/v1.0/x.bin", "set/z/deep/y.bin"];

const host = (habits: Habits, files = FILES) => forThisTest(startDataHost(files, habits));
const textOf = async (file: FileRef | undefined) => Buffer.from(await readRange(file as FileRef, 0, 99)).toString();

async function expectSet(url: string, token?: string) {
  const files = await filesBelow(await openUrl(url, { token }));
  expect(files.map((file) => file.path)).toEqual(IN_SET);
  expect(await Promise.all(structuredClone(files).map(textOf))).toEqual(IN_SET.map((path) => FILES[path]));
}

describe("web servers", () => {
  it("opens a listed folder, with or without its slash", async () => {
    const { url } = await host({ lists: true });
    await expectSet(`${url}/set/`);
    await expectSet(`${url}/set`);
    expect(await pathsBelow(await openUrl(`${url}/set/v1.0`))).toEqual(["v1.0/x.bin"]);
  });

  it.each([
    [
      "nginx",
      '<title>Index of /d/</title><pre><a href="../">../</a>\n<a href="s%20t/">s t/</a>\n<a href="a%26b.pcd">a&amp;..&gt;</a>',
    ],
    [
      "Apache",
      '<th><a href="?C=N;O=D">Name</a></th><a href="/">Parent Directory</a><a href="s%20t/">s</a><a href="a&amp;b.pcd">a</a>',
    ],
    [
      "others",
      '<A class=x HREF=\'/d/s t/\'>s</A><a href="./a&#38;b.pcd">a</a><a href="//evil.test/d/x">x</a><a href="x/y">y</a>',
    ],
    ["nginx JSON", '[{"name":"s t","type":"directory"},{"name":"a&b.pcd","type":"file","size":3}]'],
  ])("reads the listing of %s", (_, text) => {
    expect(parseListing(text, "http://host.test/d/")).toEqual([
      { parts: ["s t"], isFolder: true },
      { parts: ["a&b.pcd"], isFolder: false },
    ]);
  });

  it("ignores listed names that lead elsewhere", async () => {
    const listing = JSON.stringify(["..", "../x", "", "a"].map((name) => ({ name, type: "file" })));
    expect(await pathsBelow(await openUrl(`${(await host({}, { "d/": listing })).url}/d/`))).toEqual(["d/a"]);
  });

  it.each([undefined, 403, "index.html"] as const)("finds siblings where a missing file gets %s", async (missing) => {
    const { url } = await host({ missing });
    const folder = await openUrl(`${url}/set/m.json`);
    expect(await pathsBelow(folder)).toEqual(["set/m.json"]);
    expect(await textOf(await folder.file(ODD))).toBe("odd");
    expect(await textOf(await folder.file("z/deep/y.bin"))).toBe("y");
    expect(await folder.file("absent.bin")).toBeUndefined();
    await expect(readFile((await folder.locate("absent.bin")) as FileRef)).rejects.toThrow(
      /absent.bin: (not found|access)/,
    );
    await expect(openUrl(`${url}/set/`)).rejects.toThrow(/cannot be listed.*manifest/);
  });

  it("does not take a refusal or an outage for a missing sibling", async () => {
    const server = await host({});
    const folder = await openUrl(`${server.url}/set/m.json`);
    server.habits.before = (_, response, url) => url.pathname.endsWith("x.bin") && response.writeHead(403).end();
    await expect(folder.file("v1.0/x.bin")).rejects.toThrow("denied (403)");
    server.habits.before = (_, response) => response.writeHead(503).end();
    await expect(folder.file("v1.0/x.bin")).rejects.toHaveProperty("name", "NetworkError");
    server.habits.before = undefined;
    expect(await textOf(await folder.file("v1.0/x.bin"))).toBe("x");
  });

  it.each([true, false])("finds a zarr store's hidden documents (listings: %s)", async (lists) => {
    const files = {
      "s.zarr/.zattrs": "{}",
      "s.zarr/.zmetadata.cbor.xz": "m",
      "s.zarr/a/.zarray": "{}",
      "s.zarr/a/0": "c",
    };
    const folder = await openUrl(`${(await host({ lists }, files)).url}/s.zarr`);
    expect((await folder.list()).files.map((file) => file.path)).toEqual([
      "s.zarr/.zattrs",
      "s.zarr/.zmetadata.cbor.xz",
    ]);
    expect(await textOf(await folder.file("a/.zarray"))).toBe("{}");
    expect(await textOf(await folder.file("a/0"))).toBe("c");
  });

  it("uses a presigned address as it is, without HEAD, and for that one file", async () => {
    const query = "?X-Amz-Credential=a%2Fb&X-Amz-Signature=secret";
    const server = await host({
      before: ({ method }, response, url) =>
        (method !== "GET" || url.search !== query) && response.writeHead(403).end(),
    });
    expect(await textOf(await (await openUrl(`${server.url}/other.bin${query}`)).file("other.bin"))).toBe("o");
    expect(server.log.map((request) => request.method)).not.toContain("HEAD");
    const folder = await openUrl(`${server.url}/set/m.json${query}`);
    await expect(folder.file("v1.0/x.bin")).rejects.toThrow("a presigned address covers one file");
    expect(server.log.filter(({ url }) => url.includes("x.bin") && url.includes("secret"))).toEqual([]);
  });

  it("refuses addresses that it cannot use, without repeating secrets", async () => {
    await expect(openUrl("ftp://host.test/a")).rejects.toThrow("must begin with https://");
    await expect(openUrl("host.test/a")).rejects.toThrow("must begin with https://");
    await expect(openUrl("https://me:secret@host.test/a")).rejects.toThrow(/^https:\/\/host.test\/a: .*password/);
    expect(["a?X-Goog-Signature=1", "a?sv=1&sig=2", "a?download=true", "a#?sig=1"].map(isPresigned)).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });
});

describe("buckets", () => {
  it.each([
    ["s3://bucket/set", "bucket.s3.amazonaws.com"],
    ["https://bucket.s3.eu-west-1.amazonaws.com/set/", "bucket.s3.eu-west-1.amazonaws.com"],
    ["https://s3.us-east-2.amazonaws.com/bucket/set/", "s3.us-east-2.amazonaws.com"],
    ["s3://bucket/set?region=eu-south-1", "bucket.s3.eu-south-1.amazonaws.com"],
    ["s3://bucket/set/?region=cn-north-1", "bucket.s3.cn-north-1.amazonaws.com.cn"],
    ["gs://bucket/set", "storage.googleapis.com"],
    ["https://storage.googleapis.com/bucket/set/", "storage.googleapis.com"],
    ["https://console.cloud.google.com/storage/browser/bucket/set;tab=objects", "storage.googleapis.com"],
  ])("lists %s in pages", async (url, hostName) => {
    standIns.set(hostName, (await forThisTest(startBucket({ "set/": "", ...FILES }))).url);
    await expectSet(url);
  });

  it.each(["s3", "gs"])("opens one key as it is written, and names an empty prefix (%s)", async (scheme) => {
    const { url } = await forThisTest(startBucket(FILES));
    standIns.set("bucket.s3.amazonaws.com", url).set("storage.googleapis.com", url);
    expect(await textOf(await (await openUrl(`${scheme}://bucket/set/${ODD}`)).file(ODD))).toBe("odd");
    await expect(openUrl(`${scheme}://bucket/absent/`)).rejects.toThrow("check the address");
  });
});

describe("a bucket in a newer region", () => {
  const ADDRESSES = ["s3://bucket/set/", "s3://bucket/set/m.json", "https://bucket.s3.amazonaws.com/other.bin"];

  async function standIn(namedRegion?: string) {
    standIns.set("bucket.s3.amazonaws.com", (await forThisTest(startWrongRegion(400, namedRegion))).url);
    standIns.set("bucket.s3.us-west-2.amazonaws.com", (await forThisTest(startWrongRegion(301, namedRegion))).url);
    standIns.set("bucket.s3.eu-south-1.amazonaws.com", (await forThisTest(startBucket(FILES))).url);
  }

  it.each([...ADDRESSES, "s3://bucket/set?region=us-west-2"])("says how to give the region of %s", async (url) => {
    await standIn();
    await expect(openUrl(url)).rejects.toThrow(/another region.*s3:\/\/BUCKET\/KEY\?region=REGION/);
  });

  it.each([
    ["the answer", "eu-south-1", "us-west-2"],
    ["the caller", undefined, "eu-south-1"],
  ])("goes to the region that %s names", async (_, named, region) => {
    await standIn(named);
    const firstFiles = ADDRESSES.map(async (url) => textOf((await filesBelow(await openUrl(url, { region })))[0]));
    expect(await Promise.all(firstFiles)).toEqual(["odd", "{}", "o"]);
  });

  it("keeps a question mark in the key, and refuses what is no region", async () => {
    await standIn();
    expect(await textOf(await (await openUrl(`s3://bucket/set/${ODD}?region=eu-south-1`)).file(ODD))).toBe("odd");
    await expect(openUrl("s3://bucket/set?region=Milan")).rejects.toThrow('"Milan" is not a region');
  });
});

describe("Hugging Face", () => {
  const TOKEN = "hf_secret";
  const SET = "https://huggingface.co/datasets/owner/set";

  async function standIn(files = FILES) {
    const stand = await forThisTest(startHuggingFace(files, TOKEN));
    standIns.set("huggingface.co", stand.hub.url);
    return stand;
  }

  it.each([
    [`${SET}/blob/main/a/b.json`, `${SET}/resolve/main/a/b.json`],
    [`${SET}/resolve/v1/b.json?download=true`, `${SET}/resolve/v1/b.json`],
    ["https://hf.co/datasets/owner/set/tree/refs/pr/3/a", `${SET}/resolve/refs%2Fpr%2F3/a`],
    ["hf://datasets/owner/set@dev/a", `${SET}/resolve/dev/a`],
    [`${SET}/discussions/4`, `${SET}/resolve/main`],
    ["s3://my.bucket/a", "https://s3.amazonaws.com/my.bucket/a"],
  ])("reads %s from %s", (address, expected) => {
    const { host, path } = addressOf(address);
    expect(host.fileUrl(path)).toBe(expected);
  });

  it("lists and reads a gated set, and sends the token nowhere else", async () => {
    const { store } = await standIn();
    await expectSet(`${SET}/tree/main/set`, ` ${TOKEN}\n`);
    const other = await host({ lists: true });
    standIns.set("huggingface.co.evil.test", other.url);
    await expectSet("https://huggingface.co.evil.test/set/", TOKEN);
    expect(store.log.length).toBeGreaterThan(0);
    expect(JSON.stringify([store.log, other.log])).not.toContain(TOKEN);
  });

  it("resolves a file once, without a range, and again when the address has expired", async () => {
    const { hub, expire } = await standIn({ "a.bin": "0123456789" });
    const file = (await (await openUrl(`${SET}/blob/main/a.bin`, { token: TOKEN })).file("a.bin")) as FileRef;
    expect([await textOf(file), await textOf(file)]).toEqual(["0123456789", "0123456789"]);
    expect(hub.log.map(({ method, headers }) => [method, headers.range])).toEqual([["HEAD", undefined]]);
    expire();
    expect(await textOf(file)).toBe("0123456789");
    expect(hub.log).toHaveLength(2);
  });

  it.each(["the method", "GET"] as const)("reads from storage that signs for %s", async (signsFor) => {
    const { hub, habits, expire } = await standIn();
    habits.signsFor = signsFor;
    await expectSet(`${SET}/tree/main/set`, TOKEN);
    const folder = await openUrl(`${SET}/blob/main/set/v1.0/x.bin`, { token: TOKEN });
    const file = await folder.file("x.bin");
    expect(await textOf(file)).toBe("x");
    hub.log.length = 0;
    expect(await textOf(file)).toBe("x");
    expire();
    expect(await textOf(file)).toBe("x");
    expect(hub.log.map(({ method, headers }) => [method, headers.range])).toEqual([["GET", undefined]]);
  });

  it("does not blame the dataset when the storage refuses every address", async () => {
    const { hub } = await forThisTest(startHuggingFace(FILES, undefined, { signsFor: "nothing" }));
    standIns.set("huggingface.co", hub.url);
    const { message } = await openUrl(`${SET}/blob/main/other.bin`).catch((error) => error);
    expect(message).toMatch(/gave access, but its storage at 127.0.0.1:\d+ refused the signed address \(403\)/);
  });

  it.each([
    [undefined, /gated.*give a read token/],
    ["hf_wrong", /did not accept the token/],
    ["hf_ungated", /no access to this dataset.*accept its terms/],
    ["hf_two\nlines", /odd characters/],
  ])("explains the token %j without quoting it", async (token, cause) => {
    await standIn();
    for (const url of [SET, `${SET}/blob/main/set/m.json`]) {
      const { message } = await openUrl(url, { token }).catch((error) => error);
      expect(message).toMatch(cause);
      expect(message).not.toContain("hf_");
    }
  });

  it("finds 300 clips in a handful of requests", async () => {
    const names = (id: number) =>
      [".json", ...Array.from("abcdefghi", (store) => `.ncore4-${store}.zarr.itar`)].map(
        (end) => `clips/${id}/pai_${id}${end}`,
      );
    const paths = Array.from({ length: 300 }, (_, id) => names(id)).flat();
    const { hub } = await standIn(Object.fromEntries(paths.map((path) => [path, "unread"])));
    const { sequences } = await discover([await openUrl(SET, { token: TOKEN })]);
    expect(sequences.map((sequence) => sequence.id)).toEqual(Array.from({ length: 300 }, (_, id) => `pai_${id}`));
    expect(hub.log.length).toBeLessThan(12);
  });
});
