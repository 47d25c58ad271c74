import { describe, expect, it } from "vitest";
import { openDiskPath } from "../io/disk";
import { Folder } from "../io/folder";
import { zipOf } from "../testing/archives";
import { OBJECT, TRACKING } from "../testing/layouts/kitti";
import { dataset } from "../testing/layouts/nuscenes";
import { readSample, unpackSample } from "../testing/ncoreSample";
import { memoryFolder } from "../testing/recordings";
import { writeFolder } from "../testing/referenceData";
import { discover } from "./discover";
import { ignoredFiles } from "./ignoredFiles";
import { openRecording } from "./open";

async function ignoredIn(root: Folder, spareEntries = 0) {
  const catalogue = await discover([root]);
  const { recording } = await openRecording(catalogue);
  const found = await ignoredFiles(catalogue, catalogue.sequences[0], recording, spareEntries);
  return found.map(
    ({ path, count, partial }) => `${path.replace(/^rigscope-test-\w+\//, "")} ${count}${partial ? "+" : ""}`,
  );
}

const numbered = (pattern: string, content: string) =>
  Object.fromEntries([0, 1, 2, 3, 4].map((at) => [pattern.replace("#", `00000${at}`), content]));
const UNTIDY = {
  ...OBJECT,
  ...numbered("training/planes/#.txt", "# Plane\nWidth 4\nHeight 1\n0 -1 0 1.6\n"),
  ...numbered("training/velodyne/#.e57", "x"),
  ...numbered("training/velodyne_reduced/deep/#.bin", "x"),
  "training/.DS_Store": "x",
  "notes.docx": "x",
};
const SPARE = ["notes.docx 1", "training/planes 5", "training/velodyne_reduced 5", "training/velodyne/*.e57 5"];

describe("what was not used", () => {
  it("is nothing in a plain recording", async () => {
    const stores = await unpackSample(/ncore4\.zarr|radar/, { consolidated: true });
    for (const files of [OBJECT, TRACKING, dataset(), readSample(), stores, { "a.zip": zipOf(OBJECT) }])
      expect(await ignoredIn(memoryFolder(files))).toEqual([]);
  });

  it("is listed by file, ending or folder, also in an archive", async () => {
    expect(await ignoredIn(memoryFolder(UNTIDY))).toEqual(SPARE);
    expect(await ignoredIn(memoryFolder({ "a.zip": zipOf(UNTIDY) }))).toEqual(SPARE.map((line) => `a/${line}`));
  });

  it("is counted on disk only when asked", async () => {
    const root = writeFolder(UNTIDY);
    expect(await ignoredIn(await openDiskPath(root), 100)).toEqual(SPARE);
    expect(await ignoredIn(await openDiskPath(root))).toContain("training/velodyne_reduced 0+");
  });

  it("never asks a host for a listing", async () => {
    const asked: string[] = [];
    const hosted = (folder: Folder): Folder =>
      new Folder(folder.path, {
        async list() {
          asked.push(folder.path);
          const { files, folders } = await folder.list();
          return { files, folders: folders.map(hosted) };
        },
      });
    expect(await ignoredIn(hosted(memoryFolder(UNTIDY)), 100)).toContain("training/velodyne_reduced 0+");
    expect(asked).not.toContain("training/velodyne_reduced");
  });

  it("leaves out the files of other sequences", async () => {
    const second = Object.entries(TRACKING).map(([path, content]) => [path.replace("0003", "0004"), content]);
    const tracking = { ...TRACKING, ...Object.fromEntries(second), "training/calib/notes.md": "x" };
    expect(await ignoredIn(memoryFolder(tracking))).toEqual(["training/calib/notes.md 1"]);
    const clouds = { "a.xyz": "0 0 0\n1 1 1", "b.pts": "0 0 0\n1 1 1", "site.e57": "x" };
    expect(await ignoredIn(memoryFolder(clouds))).toEqual(["site.e57 1"]);
  });
});
