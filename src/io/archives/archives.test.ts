import { execFileSync, spawnSync } from "node:child_process";
import { linkSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { tarEntry, tarOf, zipOf } from "../../testing/archives";
import { writeFolder } from "../../testing/referenceData";
import { blobFile, type FileRef, fileSize, readFile, readRange } from "../file";
import { LIMITS } from "../limits";
import { type Archive, archiveKind, openArchive } from "./archives";

const noise = (length: number) => Uint8Array.from({ length }, (_, at) => Math.imul(at, at + 77) >>> 9);
const LONG = `set/${"long folder name ".repeat(4)}/${"x".repeat(90)}.txt`;
const FILES = {
  "set/a+b #1 100%.txt": "first",
  "set/caméra/empty.bin": "",
  "set/big.bin": noise(700_000),
  [LONG]: "long",
};

function open(
  name: string,
  bytes: Uint8Array,
  allowance: number = LIMITS.unpackedBytes,
  progress?: (done: number) => void,
) {
  return openArchive(blobFile(name, new Blob([bytes as BlobPart])), { progress }, { bytes: allowance });
}

/** As a worker gets it. */
const member = ({ files }: Archive, path: string) => structuredClone({ path, source: files.get(path) }) as FileRef;
const textOf = async (file: FileRef) => Buffer.from(await readFile(file)).toString();
const lacks = (tool: string, flag: string, word: string) => !String(spawnSync(tool, [flag]).stdout).includes(word);

function packWith(tool: string, flags: string[], name: string, root = writeFolder(FILES)) {
  execFileSync(tool, [...flags, name, "set"], { cwd: root });
  return open(name, readFileSync(join(root, name)));
}

async function expectFiles(archive: Archive) {
  expect([...archive.files.keys()].sort()).toEqual(Object.keys(FILES).sort());
  expect(archive.flaws).toEqual([]);
  for (const [path, content] of Object.entries(FILES)) {
    expect(await fileSize(member(archive, path))).toBe(content.length);
    expect(Buffer.from(content).equals(await readFile(member(archive, path)))).toBe(true);
  }
  for (const start of [0, 10, 600_000, 699_990, 800_000]) {
    const expected = FILES["set/big.bin"].slice(start, start + 50);
    expect(await readRange(member(archive, "set/big.bin"), start, 50)).toEqual(expected);
  }
}

it("takes neither .itar nor .npz for an archive", () => {
  const names = ["a.ZIP", "a.tar", "a.tgz", "a.tar.gz", "a.zarr.itar", "a.npz", "a.gz", "x/.zip"];
  expect(names.map(archiveKind)).toEqual(["zip", "tar", "tgz", "tgz", undefined, undefined, undefined, undefined]);
});

describe.skipIf(lacks("zip", "-v", "Info-ZIP"))("archives written by Info-ZIP", () => {
  it.each([["-0"], ["-9"], ["-fz"], ["-fd"]])("reads zip %s", async (flag) => {
    await expectFiles(await packWith("zip", ["-qr", flag], "set.zip"));
  });

  it("names encryption, links and other methods", async () => {
    expect((await packWith("zip", ["-qr", "-P", "secret"], "a.zip")).flaws[0]).toMatch(
      /more are left out: .*encrypted/,
    );
    const root = writeFolder({ "set/a.txt": "a".repeat(999) });
    symlinkSync("a.txt", join(root, "set/link.txt"));
    expect((await packWith("zip", ["-qry"], "b.zip", root)).flaws[0]).toMatch(/^set\/link.txt is left out: links/);
  });
});

describe.skipIf(lacks("tar", "--version", "GNU"))("archives written by GNU tar", () => {
  it.each(["ustar", "pax", "gnu"])("reads the %s format", async (format) => {
    await expectFiles(await packWith("tar", [`--format=${format}`, "-cf"], "set.tar"));
  });

  it("unpacks .tar.gz", async () => expectFiles(await packWith("tar", ["-czf"], "set.tar.gz")));

  it("follows links to files inside, and no others", async () => {
    const root = writeFolder({ "set/data/a.txt": "content" });
    linkSync(join(root, "set/data/a.txt"), join(root, "set/hard.txt"));
    symlinkSync("../hard.txt", join(root, "set/data/soft.txt"));
    symlinkSync("/set/hard.txt", join(root, "set/outside.txt"));
    const archive = await packWith("tar", ["--sort=name", "-cf"], "set.tar", root);
    expect(await textOf(member(archive, "set/hard.txt"))).toBe("content");
    expect(await textOf(member(archive, "set/data/soft.txt"))).toBe("content");
    expect(archive.flaws).toEqual([expect.stringMatching(/^set\/outside.txt is left out/)]);
  });
});

describe("names", () => {
  it("drops litter and paths that leave the archive or nest absurdly", async () => {
    const files = {
      "./a\\b.txt": "1",
      "/c.txt": "2",
      "../d": "3",
      "__MACOSX/._c.txt": "4",
      [`${"x/".repeat(99)}e`]: "5",
    };
    const archive = await open("a.zip", zipOf(files));
    expect([...archive.files.keys()]).toEqual(["a/b.txt", "c.txt"]);
    expect(archive.flaws).toEqual([expect.stringMatching(/^\.\.\/d and 1 more are left out/)]);
  });

  it("reads code page 437", async () => {
    const zip = Buffer.from(
      Buffer.from(zipOf({ camXra: "1" }))
        .toString("latin1")
        .replaceAll("camXra", "cam\x82ra"),
      "latin1",
    );
    expect([...(await open("a.zip", zip)).files.keys()]).toEqual(["caméra"]);
  });

  it("reads a size in base 256", async () => {
    const size = Uint8Array.of(0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2);
    const archive = await open("a.tar", Buffer.concat([tarEntry("a", noise(258), "0", size), Buffer.alloc(1024)]));
    expect(await readFile(member(archive, "a"))).toEqual(noise(258));
  });
});

describe("damage", () => {
  const THREE = { a: noise(300_000), b: noise(300_001), c: noise(300_002) };

  it.each(["a.zip", "a.tar", "a.tgz"])("says what was saved in place of %s", async (name) => {
    await expect(open(name, new Uint8Array(0))).rejects.toThrow(`${name}: the file is empty`);
    await expect(open(name, Buffer.from("<!DOCTYPE html><p>Sign in"))).rejects.toThrow("HTML page");
    await expect(open(name, Buffer.from("version https://git-lfs.github.com/spec/v1"))).rejects.toThrow("LFS pointer");
    await expect(open(name, noise(5000).reverse())).rejects.toThrow(/not a (zip|tar) archive/);
  });

  it("reports a zip without its index as incomplete", async () => {
    await expect(open("a.zip", zipOf(THREE).subarray(0, -30))).rejects.toThrow("a.zip: the archive is incomplete");
  });

  it.each([0, 6] as const)("fails one corrupt member alone, at level %i", async (level) => {
    const zip = zipOf(THREE, level);
    zip[2000] ^= 0x10;
    const archive = await open("a.zip", zip);
    await expect(readFile(member(archive, "a"))).rejects.toThrow(/^a: .*damaged/);
    expect(await readFile(member(archive, "b"))).toHaveLength(300_001);
  });

  it("refuses a member that claims more than it can hold, and names a foreign method", async () => {
    const zip = Buffer.from(zipOf({ a: "aaaa" }));
    const entry = zip.indexOf("PK\x01\x02");
    zip.writeUInt32LE(1_500_000_000, entry + 24);
    await expect(readFile(member(await open("a.zip", zip), "a"))).rejects.toThrow("damaged");
    zip.writeUInt16LE(9, entry + 10);
    await expect(readFile(member(await open("a.zip", zip), "a"))).rejects.toThrow("Deflate64");
  });

  it("keeps what lies before the cut in a tar or a tgz", async () => {
    const tar = tarOf(THREE);
    const tgz = gzipSync(tar, { level: 0 });
    for (const archive of [
      await open("a.tar", tar.subarray(0, 800_000)),
      await open("a.tgz", tgz.subarray(0, 800_000)),
    ]) {
      expect([...archive.files.keys()]).toEqual(["a", "b"]);
      expect(archive.flaws).toEqual([expect.stringContaining("incomplete")]);
    }
  });

  it("refuses a tgz whose checksum fails", async () => {
    const tgz = gzipSync(tarOf(THREE), { level: 0 });
    tgz[2000] ^= 1;
    await expect(open("a.tgz", tgz)).rejects.toThrow("a.tgz: the compressed data is damaged");
  });

  it("stops unpacking at the limit, and reports progress below it", async () => {
    const bomb = gzipSync(tarOf({ zeros: new Uint8Array(20_000_000) }));
    await expect(open("a.tgz", bomb, 1_000_000)).rejects.toThrow("unpacked up to 4 GB");
    const shares: number[] = [];
    const archive = await open("a.tgz", bomb, 30_000_000, (done) => shares.push(done));
    expect(await readRange(member(archive, "zeros"), 19_999_998, 9)).toEqual(new Uint8Array(2));
    expect(shares.at(-1)).toBe(1);
  });
});
