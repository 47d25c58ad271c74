import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { openDiskPath } from "../../io/disk";
import { MissingFileError } from "../../io/errors";
import { baseName, blobFile, type FileRef } from "../../io/file";
import { Folder, folderOfFiles } from "../../io/folder";
import { editJson, type Files, readSample, SAMPLE_FOLDER, unpackSample } from "../../testing/ncoreSample";
import { memoryFolder, openFiles, openPaths, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData, writeFolder } from "../../testing/referenceData";
import { discover } from "../discover";
import { openRecording } from "../open";

const SMALL = /ncore4(-radar.*)?\.zarr/;
const idsIn = async (folder: Folder) => (await discover([folder])).sequences.map((sequence) => sequence.id);
const firstPoint = async (recording) => pointAt(await sweepOf(recording, "radar_front"), 0);

function servedFile(files: Files, path: string): FileRef {
  const bytes = () => files[path] ?? Promise.reject(new MissingFileError(path, "not found"));
  const size = async () => (await bytes()).length;
  const read = async (offset: number, length = Number.POSITIVE_INFINITY) =>
    (await bytes()).slice(offset, offset + length);
  return { path, source: { kind: "reader", reader: { size, read } } };
}

/** A host that lists only some files, and serves all that it has. */
function hostOf(files: Files, listed: string[]) {
  const locate = (path: string) => servedFile(files, path);
  return new Folder("", { list: async () => ({ files: listed.map(locate), folders: [] }), locate, partial: true });
}

describe("finding NCore sequences", () => {
  it("opens a manifest given alone, with the checksums of its stores", async () => {
    const recording = await openPaths(join(SAMPLE_FOLDER, "street.json"));
    expect(recording.problems).toEqual([]);
    expect(recording.sensors.map(({ kind }) => kind)).toEqual([
      ...Array(5).fill("camera"),
      "lidar",
      "radar",
      "cloud",
      "cloud",
    ]);
    expect(recording.checksums).toHaveLength(10);
  });

  it("says which stores of a manifest are missing", async () => {
    const { problems, sensors } = await openFiles({ ...readSample(SMALL), ...readSample(/street\.json/) });
    expect(problems).toEqual([
      { message: expect.stringMatching(/8 of its 10 stores are missing: .*lidar_top_360fov/) },
    ]);
    expect(sensors.map(({ id }) => id)).toEqual(["radar_front"]);
  });

  it.each(["utf-8", "utf-16le"] as const)(
    "reads a manifest in %s with a byte-order mark and CRLF",
    async (encoding) => {
      const { "street.json": manifest } = readSample(/street\.json/);
      const text = `\ufeff${Buffer.from(manifest).toString().replaceAll("\n", "\r\n")}`;
      const host = hostOf({ ...readSample(SMALL), "Street.JSON": Buffer.from(text, encoding) }, ["Street.JSON"]);
      expect((await openRecording(await discover([host]), { sequence: "street" })).recording.checksums).toHaveLength(2);
    },
  );

  it("does not follow a manifest out of its folder", async () => {
    const radar = "street.ncore4-radar_front.zarr.itar";
    const paths = ["street.ncore4.zarr.itar", `../${radar}`, `..\\${radar}`, `/${radar}`, `http://127.0.0.1/${radar}`];
    const manifest = JSON.stringify({ sequence_id: "street", component_stores: paths.map((path) => ({ path })) });
    const root = writeFolder({
      ...readSample(/radar/),
      ...readSample(/ncore4\.zarr/, "in/"),
      "in/street.json": manifest,
    });
    const { sensors, problems } = await openPaths(join(root, "in/street.json"));
    expect(sensors).toEqual([]);
    expect(problems.filter(({ message }) => message.includes("outside the manifest's folder"))).toHaveLength(4);
  });

  it("joins stores by their sequence, whatever their names and folders", async () => {
    const [base] = Object.values(readSample(/ncore4\.zarr/));
    const files = {
      "x/x/calibration #1.itar": base,
      ...readSample(/radar/, "x/50% + é/cameras/"),
      "x/._a.itar": "litter",
    };
    const recording = await openFiles(files);
    expect(recording).toMatchObject({ id: "street", problems: [] });
    expect(await firstPoint(recording)).toEqual(await firstPoint(await openFiles(readSample(SMALL))));
  });

  it("keeps two copies of a sequence apart", async () => {
    const copies = memoryFolder({ ...readSample(SMALL, "a/"), ...readSample(SMALL, "b/") });
    expect(await idsIn(copies)).toEqual(["street (in a)", "street (in b)"]);
    const catalogue = await discover([
      memoryFolder({ ...readSample(SMALL, "a/"), ...readSample(/ncore4\.zarr/, "b/") }),
    ]);
    expect((await openRecording(catalogue, { sequence: "street (2)" })).notes).toEqual([
      expect.stringContaining('is "street (in b)"'),
    ]);
    const sensorsOf = async (sequence) => (await openRecording(catalogue, { sequence })).recording.sensors.length;
    expect(await Promise.all(["street", "street (2)", "street (in a)", "street (in b)"].map(sensorsOf))).toEqual([
      1, 0, 1, 0,
    ]);
  });

  it("lists thousands of clips without reading a byte, and verifies on opening", async () => {
    let reads = 0;
    const reader = { size: async () => ++reads, read: async () => new Uint8Array(++reads) };
    const unread = Array.from({ length: 2000 }, (_, clip) =>
      [".json", ".ncore4.zarr.itar", ".ncore4-lidar.zarr.itar"].map(
        (ending): FileRef => ({ path: `clips/${clip}/pai_${clip}${ending}`, source: { kind: "reader", reader } }),
      ),
    );
    const renamed = Object.entries(readSample(SMALL)).map(([name, bytes]) =>
      blobFile(`clips/z/${name.replace("street", "z")}`, new Blob([bytes])),
    );
    const catalogue = await discover([folderOfFiles([...unread.flat(), ...renamed])]);
    expect(catalogue.sequences).toHaveLength(2001);
    expect(catalogue.sequences[10].id).toBe("pai_10");
    expect(reads).toBe(0);
    expect((await openRecording(catalogue, { sequence: "z" })).recording).toMatchObject({ id: "street", problems: [] });
  });

  it("leaves out a store that a manifest wrongly claims", async () => {
    const files = { ...readSample(/ncore4\.zarr/), ...(await unpackSample(/radar/)) };
    editJson(files, "street.ncore4-radar_front.zarr/.zattrs", (root) => (root.sequence_id = "other"));
    const stores = [{ path: "street.ncore4.zarr.itar" }, { path: "street.ncore4-radar_front.zarr" }];
    const manifest = JSON.stringify({ sequence_id: "street", component_stores: stores });
    expect(await idsIn(memoryFolder(files))).toEqual(["other", "street"]);
    const { problems } = await openFiles({ ...files, "street.json": manifest });
    expect(problems).toEqual([{ message: expect.stringContaining('belongs to the sequence "other"') }]);
  });

  it.skipIf(lacksData("ncore"))("tells the sequences of a mixed folder apart", async () => {
    const ids = await idsIn(await openDiskPath(dataPath("ncore")));
    expect(ids.map((id) => id.replace(/ \(in ncore\/.+\)$/, " in"))).toEqual([
      "edge cases ü",
      "full-size",
      "sfm in",
      "sfm in",
      "street",
      "two-returns in",
      "two-returns in",
    ]);
  });
});

describe("folder stores", () => {
  it.each([true, false])("give the archive's points (consolidated: %s)", async (consolidated) => {
    const recording = await openFiles(await unpackSample(SMALL, { consolidated }));
    expect(recording.problems).toEqual([]);
    expect(await firstPoint(recording)).toEqual(await firstPoint(await openFiles(readSample(SMALL))));
  });

  it("open by themselves, under any name", async () => {
    const files = Object.entries(await unpackSample(/sfm/)).map(([path, bytes]) => [
      path.replace(/^[^/]+/, "cloud"),
      bytes,
    ]);
    const recording = await openPaths(join(writeFolder(Object.fromEntries(files)), "cloud"));
    expect((await sweepOf(recording, "sfm_points")).count).toBe(17515);
  });

  it("open through a manifest on a host without listings", async () => {
    const stores = [{ path: "street.ncore4.zarr" }, { path: "./street.ncore4-radar_front.zarr" }];
    const manifest = Buffer.from(JSON.stringify({ sequence_id: "street", component_stores: stores }));
    const host = hostOf({ ...(await unpackSample(SMALL, { consolidated: true })), "m.json": manifest }, ["m.json"]);
    const recording = (await openRecording(await discover([host]))).recording;
    expect(recording.problems).toEqual([]);
    expect((await sweepOf(recording, "radar_front")).count).toBe(381);
  });

  it.each([true, false])("open where listings hide dot-files (consolidated: %s)", async (consolidated) => {
    const files = await unpackSample(/sfm/, { consolidated });
    const hiding = async (folder: Folder): Promise<Folder> => {
      const listing = await folder.list();
      const shown = listing.files.filter((file) => !baseName(file.path).startsWith("."));
      const folders = await Promise.all(listing.folders.map(hiding));
      const locate = (path: string) => servedFile(files, `${folder.path}/${path}`);
      return new Folder(folder.path, { list: async () => ({ files: shown, folders }), locate, hidesDotFiles: true });
    };
    const recording = (await openRecording(await discover([await hiding(memoryFolder(files))]), { sequence: "street" }))
      .recording;
    expect((await sweepOf(recording, "sfm_points")).count).toBe(17515);
  });

  it("explain what is wrong when the dot-files were left behind", async () => {
    const files = Object.entries(await unpackSample(/sfm/)).filter(([path]) => !baseName(path).startsWith("."));
    await expect(openFiles(Object.fromEntries(files))).rejects.toThrow(/sfm_points.zarr: .*begin with a dot/);
  });
});
