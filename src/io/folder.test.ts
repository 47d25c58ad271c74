import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { pathsBelow } from "../testing/loopback";
import { writeFolder } from "../testing/referenceData";
import { openDiskPath } from "./disk";
import { InputError, MissingFileError, NetworkError, naming } from "./errors";
import { blobFile, type FileRef, readFile } from "./file";
import { Folder, folderOfFiles } from "./folder";

const folderWith = (...paths: string[]) => folderOfFiles(paths.map((path) => blobFile(path, new Blob([path]))));

describe("Folder", () => {
  it("lists in natural order, without litter", async () => {
    const folder = folderWith("10.pcd", "2.pcd", "._2.pcd", ".DS_Store", "__MACOSX/a.pcd", ".zattrs", "b/Thumbs.db");
    expect(await pathsBelow(folder)).toEqual([".zattrs", "2.pcd", "10.pcd"]);
  });

  it("finds a file despite case, decomposed accents and backslashes, and prefers the exact name", async () => {
    const folder = folderWith("Came\u0301ra/a+b #1 100%.PNG", "x/A.txt", "x/a.txt");
    expect((await folder.file("./cam\u00e9ra\\A+B #1 100%.png"))?.path).toBe("Came\u0301ra/a+b #1 100%.PNG");
    expect((await folder.file("x/A.txt"))?.path).toBe("x/A.txt");
    expect((await folder.file("x/a.txt"))?.path).toBe("x/a.txt");
    expect(await folder.file("x")).toBeUndefined();
  });

  it("goes up only as far as what was opened", async () => {
    const root = writeFolder({ "secret.txt": "", "set/a/b.txt": "", "set/c.txt": "" });
    const folder = await openDiskPath(join(root, "set"));
    expect((await folder.file("a/../c.txt"))?.path).toBe("set/c.txt");
    expect(await folder.file("../secret.txt")).toBeUndefined();
    expect(await folder.locate("a/../../secret.txt")).toBeUndefined();
  });

  it("takes only 'not found' for a missing file", async () => {
    const failing = (error: Error) => {
      const reader = { size: () => Promise.reject(error), read: () => Promise.reject(error) };
      const locate = (path: string): FileRef => ({ path, source: { kind: "reader", reader } });
      return new Folder("", { list: async () => ({ files: [], folders: [] }), locate, partial: true }).file("a");
    };
    expect(await failing(new MissingFileError("a", "gone"))).toBeUndefined();
    await expect(failing(new InputError("a", "denied"))).rejects.toThrow("denied");
    await expect(naming("b", () => failing(new NetworkError("a", "down")))).rejects.toHaveProperty(
      "name",
      "NetworkError",
    );
  });

  it("keeps a listing, but not a failure", async () => {
    let calls = 0;
    const list = async () => (++calls === 1 ? Promise.reject(new Error("down")) : { files: [], folders: [] });
    const folder = new Folder("", { list });
    await expect(folder.list()).rejects.toThrow("down");
    await folder.list();
    await folder.list();
    expect(calls).toBe(2);
  });
});

describe("on disk", () => {
  it("follows links, but not round in circles", async () => {
    const root = writeFolder({ "set/a/1.txt": "", "set/b/2.txt": "", "other/3.txt": "" });
    mkdirSync(join(root, "set/c"));
    const links = {
      "a/toB": "../b",
      "b/toA": "../a",
      "c/here": ".",
      "c/above": "../..",
      "c/self": "self",
      "c/out": "../../other",
    };
    for (const [link, target] of Object.entries(links)) symlinkSync(target, join(root, "set", link));
    expect(await pathsBelow(await openDiskPath(join(root, "set")))).toEqual([
      "set/a/1.txt",
      "set/a/toB/2.txt",
      "set/b/2.txt",
      "set/b/toA/1.txt",
      "set/c/out/3.txt",
    ]);
  });

  it("lists a given file alone, reaches its siblings, and names one that was removed", async () => {
    const root = writeFolder({ "set/a.txt": "", "set/b.txt": "" });
    const folder = await openDiskPath(join(root, "set/a.txt"));
    expect(await pathsBelow(folder)).toEqual(["set/a.txt"]);
    expect(await folder.file("a.txt/c.txt")).toBeUndefined();
    const sibling = (await folder.file("b.txt")) as FileRef;
    rmSync(join(root, "set/b.txt"));
    await expect(readFile(sibling)).rejects.toThrow("set/b.txt: no such file");
  });
});
