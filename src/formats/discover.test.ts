import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { openDiskPath } from "../io/disk";
import { NetworkError } from "../io/errors";
import { Folder } from "../io/folder";
import { LIMITS } from "../io/limits";
import { type Files, tarOf, zipOf } from "../testing/archives";
import { dataset } from "../testing/layouts/nuscenes";
import { readSample } from "../testing/ncoreSample";
import { memoryFolder, openFiles, openPaths, sweepOf } from "../testing/recordings";
import { writeFolder } from "../testing/referenceData";
import { discover, openContext } from "./discover";
import type { Format } from "./format";
import { Survey } from "./survey";

const marked: Format = {
  id: "marked",
  title: "Folders with a marker",
  specificity: 50,
  recognise: (_, { files }) => files.some((file) => file.path.endsWith("marker")),
  load: () => Promise.reject(),
};

async function survey(roots: Files | Folder[]) {
  const problems: string[] = [];
  const found = new Survey([marked], openContext({}, problems));
  await found.run(Array.isArray(roots) ? roots : [memoryFolder(roots)]);
  const folders = found.claims.get(marked) ?? [];
  return { folders, paths: folders.map((folder) => folder.path), problems };
}

const tgzOf = (files: Files) => gzipSync(tarOf(files));

describe("the search", () => {
  it("sees through doubled nesting, litter and odd names, and stops at a recognised folder", async () => {
    const files = {
      "é+ #1%/é+ #1%/marker": "",
      "é+ #1%/é+ #1%/in/marker": "",
      "__MACOSX/x/marker": "",
      "y/._marker": "",
    };
    expect(await survey(files)).toMatchObject({ paths: ["é+ #1%/é+ #1%"], problems: [] });
  });

  it("says what it saw when nothing is recognised", async () => {
    const files = { "a/1.docx": "x", "a/2.docx": "x", "b.zip": zipOf({ Makefile: "x" }), ".DS_Store": "x" };
    await expect(discover([memoryFolder(files)])).rejects.toThrow(
      /^No recording was recognised. Files found: 2 \.docx, 1 \.zip, 1 without an extension\. Supported: .*NCore/,
    );
    await expect(discover([memoryFolder({})])).rejects.toThrow("There are no files");
  });

  it("names a single file, and says where the rest of a recording may be", async () => {
    await expect(discover([memoryFolder({ "site.e57": "x" })])).rejects.toThrow(
      "No recording was recognised in site.e57. ",
    );
    for (const part of ["sample_data.json", "calib_cam_to_cam.txt", "label_2/000000.txt", "poses.txt"])
      await expect(discover([memoryFolder({ [part]: "[]" })]), part).rejects.toThrow("open the folder above");
    await expect(openFiles(readSample(/street\.json/))).rejects.toThrow("open the folder above");
    const tables = Object.entries(dataset()).filter(([path]) => path.endsWith(".json"));
    for (const folder of ["v1.0-mini/", ""]) {
      const { problems } = await openFiles(
        Object.fromEntries(tables.map(([path, text]) => [path.replace(/.*\//, folder), text])),
      );
      expect(problems[0].message).toContain("only the tables; open the folder above");
    }
  });

  it("stops at the limits on depth and on files", async () => {
    const deep = await survey({ [`${"d/".repeat(40)}marker`]: "", "a/marker": "" });
    expect(deep).toMatchObject({ paths: ["a"], problems: [expect.stringContaining("more than 32 deep")] });
    const crowded = new Folder("", { list: () => Promise.reject() });
    crowded.list = async () => ({ files: new Array(LIMITS.files + 1), folders: [] });
    await expect(survey([crowded])).rejects.toThrow("more than 5,000,000 files");
  });

  it("goes on past a folder that cannot be listed, but not past a failing network", async () => {
    const failing = (error: Error) => [
      new Folder("x", { list: () => Promise.reject(error) }),
      memoryFolder({ "a/marker": "" }),
    ];
    expect(await survey(failing(new Error("x: denied")))).toMatchObject({ paths: ["a"], problems: ["x: denied"] });
    await expect(discover(failing(new NetworkError("x", "down")))).rejects.toHaveProperty("name", "NetworkError");
  });
});

describe("archives", () => {
  it("names a folder after its archive, without doubling the name", async () => {
    const files = {
      "flat.zip": zipOf({ marker: "" }),
      "desk.tar.gz": tgzOf({ "desk/marker": "" }),
      "x.tar": tarOf({ "y/marker": "" }),
    };
    expect((await survey(files)).paths).toEqual(["desk", "flat", "x/y"]);
  });

  it("joins the parts of one download, also when they are given one by one", async () => {
    const root = writeFolder({
      "data_object_calib.zip": zipOf({ "training/marker": "", "README.txt": "" }),
      "data_object_image.zip": zipOf({ "training/image/0.png": "", "README.txt": "" }),
    });
    const { folders } = await survey(
      await Promise.all(readdirSync(root).map((name) => openDiskPath(join(root, name)))),
    );
    expect(folders).toHaveLength(1);
    expect((await folders[0].file("image/0.png"))?.path).toMatch(/\/data_object\/training\/image\/0.png$/);
  });

  it("keeps apart archives that hold the same file", async () => {
    const files = { "a.zip": zipOf({ "data/marker": "" }), "b.zip": zipOf({ "data/marker": "" }) };
    expect((await survey(files)).paths).toEqual(["a/data", "b/data"]);
  });

  it("passes over an archive beside its own content, or inside a recording", async () => {
    const files = {
      "d/a/marker": "",
      "d/a.tgz": "never read",
      "d/get.zip": zipOf({ "a/marker": "" }),
      "d/a/b.zip": "never read",
    };
    expect(await survey(files)).toMatchObject({ paths: ["d/a"], problems: [] });
  });

  it("unpacks a tgz that it comes across only when there is nothing else", async () => {
    const files = { "d/b.tgz": tgzOf({ marker: "" }) };
    expect((await survey(files)).paths).toEqual(["d/b"]);
    const problems = [expect.stringMatching(/^d\/b.tgz: .*open it by itself/)];
    expect(await survey({ ...files, "d/a/marker": "" })).toMatchObject({ paths: ["d/a"], problems });
  });

  it("looks into an archive in an archive, and no deeper", async () => {
    const inner = zipOf({ "a/marker": "", "c.zip": zipOf({ marker: "" }) });
    const problems = ["a/b/c.zip: archives are nested more than 2 deep"];
    expect(await survey({ "a.zip": zipOf({ "b.zip": inner }) })).toMatchObject({ paths: ["a/b/a"], problems });
  });

  it("reports a broken archive, and opens the rest", async () => {
    const files = { "a.zip": zipOf({ marker: "" }), "b.zip": zipOf({ marker: "" }).subarray(0, 40) };
    expect(await survey(files)).toMatchObject({
      paths: ["a"],
      problems: [expect.stringMatching(/^b.zip: .*incomplete/)],
    });
  });

  it("gives the same points from a packed recording as from its folder", async () => {
    const sample = resolve(import.meta.dirname, "../../public/sample");
    const stores = ["street.ncore4.zarr.itar", "street.ncore4-radar_front.zarr.itar"].map((name) => join(sample, name));
    const files = Object.fromEntries(stores.map((path, at) => [`street/${at}.zarr.itar`, readFileSync(path)]));
    const expected = await sweepOf(await openPaths(stores), "radar_front", 2);
    expect(expected.count).toBeGreaterThan(0);
    for (const packed of [{ "s.zip": zipOf(files) }, { "s.tar": tarOf(files) }, { "s.tgz": tgzOf(files) }]) {
      expect((await sweepOf(await openFiles(packed), "radar_front", 2)).positions).toEqual(expected.positions);
    }
  });
});
