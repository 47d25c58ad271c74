import { describe, expect, it } from "vitest";
import {
  asciiPcd,
  joinBytes,
  lasFile,
  npyFile,
  packRows,
  pcdHeader,
  randomStream,
  streetRows,
} from "../../testing/cloudFiles";
import { fieldAt, gap, memoryFolder, openFiles, openPaths, pointAt, sweepOf } from "../../testing/recordings";
import { writeFolder } from "../../testing/referenceData";
import { discover } from "../discover";

const cloudAt = (x: number) => asciiPcd([[x, 2, 3]]);
const idsOf = async (files: Record<string, string | Uint8Array>) =>
  (await discover([memoryFolder(files)])).sequences.map((sequence) => sequence.id);
const problemsOf = (recording: { problems: { message: string }[] }) =>
  recording.problems.map((problem) => problem.message);

describe("sequences", () => {
  it("plays a numbered folder in order, without a clock, and counts its gaps", async () => {
    const recording = await openFiles(
      Object.fromEntries([11, 9, 8, 7].map((n) => [`été #1/scan ${n}.PCD`, cloudAt(n)])),
    );
    expect(recording).toMatchObject({
      id: "été #1",
      format: "pcd",
      hasClock: false,
      sensors: [{ id: "cloud", kind: "cloud" }],
    });
    expect(pointAt(await sweepOf(recording, "cloud", 3), 0)).toEqual([11, 2, 3]);
    expect(problemsOf(recording)).toEqual([expect.stringContaining("1 of 5")]);
  });

  it.each([
    ["1541962108.935554", "1541962109.03"],
    ["lidar_1541962108935554321", "lidar_1541962109030000000"],
    ["1541962108935554", "1541962109030000"],
    ["1541962108_935554000", "1541962109_030000000"],
    ["2018-11-11T18-48-28.935554Z", "2018-11-11T18-48-29.030Z"],
  ])("takes times from names such as %s", async (first, second) => {
    const recording = await openFiles({ [`${first}.pcd`]: cloudAt(1), [`${second}.pcd`]: cloudAt(2) });
    expect(recording).toMatchObject({ hasClock: true, startUs: 1541962108935554, endUs: 1541962109030000 });
  });

  it("keeps unrelated files and other sensors apart", async () => {
    const names = ["bunny", "room", "lidar1_000", "lidar1_001", "lidar2_000", "lidar2_001"];
    const files = Object.fromEntries(names.map((name) => [`${name}.pcd`, cloudAt(1)]));
    expect(await idsOf(files)).toEqual(["bunny.pcd", "lidar1_#.pcd", "lidar2_#.pcd", "room.pcd"]);
  });

  it("joins numbered files that are given one by one", async () => {
    const root = writeFolder({ "1.pcd": cloudAt(1), "2.pcd": cloudAt(2), "3.pcd": cloudAt(3) });
    const recording = await openPaths([`${root}/2.pcd`, `${root}/1.pcd`]);
    expect(recording.sensors[0].frames.map((frame) => frame.name)).toEqual(["1", "2"]);
  });

  it("goes on past a damaged first frame", async () => {
    const recording = await openFiles({ "0.pcd": "", "1.pcd": cloudAt(5) });
    expect(problemsOf(recording)).toEqual(["0.pcd: the file is empty"]);
    expect(pointAt(await sweepOf(recording, "cloud", 1), 0)).toEqual([5, 2, 3]);
  });
});

describe("tables that are not clouds", () => {
  const rows = (row: (index: number) => string) => Array.from({ length: 30 }, (_, index) => row(index)).join("\n");
  const tables = {
    "README.txt": "Recorded in 2019 with 2 lidars.\n1. Unpack\n2. Open\n",
    "k.txt": "700 0 320\n0 700 240\n0 0 1\n",
    "mount.csv": "0,-1,0,0.5\n1,0,0,0.2\n0,0,1,1.7\n",
    "settings.txt": "P0: 700 0 320 0 0 700 240 0 0 0 1 0\n",
    "path.txt": rows((index) => `${index / 10} 1 2 3 0 0 0.6 0.8`),
    "route.csv": `x,y,z,qx,qy,qz,qw\n${rows(() => "1,2,3,0,0,0,1")}`,
    "log.txt": rows((index) => `${1541962108 + index} 0.1 0.2 9.8`),
    "weather.csv": `wind,rain,heat\n${rows(() => "1,2,3")}`,
    "odometry.txt": rows(() => "1 0 0 5 0 1 0 6 0 0 1 7"),
  };

  it("passes over them in silence beside a cloud", async () => {
    const files = {
      ...tables,
      "scan.txt": streetRows(5)
        .map((row) => row.join(" "))
        .join("\n"),
    };
    expect(await idsOf(files)).toEqual(["scan.txt"]);
    expect(problemsOf(await openFiles(files))).toEqual([]);
  });

  it.each(Object.entries(tables))("says that %s is none when it is given alone", async (name, text) => {
    await expect(openFiles({ [name]: text })).rejects.toThrow(new RegExp(`^${name}: .*not a point cloud`));
  });

  it("leaves the message to the search when there are other files", async () => {
    await expect(openFiles({ "k.txt": tables["k.txt"], "a.mp4": "x" })).rejects.toThrow("No recording was recognised");
  });
});

describe("a damaged file given alone", () => {
  const scan = packRows(
    "f4",
    streetRows(500, (random) => [random()]),
  );
  const las = lasFile([[1, 2, 3, 4, 5, 6, 7, 8]]);
  const ply = (count: number) =>
    `ply\nformat binary_little_endian 1.0\nelement vertex ${count}\nproperty float x\nproperty float y\nproperty float z\nend_header\n`;
  const random = randomStream();

  it.each([
    ["a.pcd", "cut short", joinBytes(pcdHeader("x y z", "f4 f4 f4", 90_000_000, "binary"), scan)],
    ["a.pcd", "limit is 100,000,000", pcdHeader("x y z", "f4 f4 f4", 4e9, "ascii")],
    ["a.pcd", "no x, y and z", `${pcdHeader("fpfh", "f4", 1, "ascii")}1\n`],
    ["a.pcd", "line 9 should hold 3 numbers", cloudAt(1).replace("1 2 3", "1 two 3")],
    ["a.ply", "cut short", joinBytes(ply(1000), scan)],
    ["a.ply", "no end_header", ply(1).slice(0, 50)],
    ["a.las", "cut short", las.subarray(0, 240)],
    ["a.laz", "does not begin with LASF", "hello"],
    ["a.npy", "cut short", npyFile("'<f4'", "(1000, 3)", scan)],
    ["a.npy", "pickled", npyFile("'|O'", "(3,)", scan)],
    ["a.npy", "shape \\(480, 640\\)", npyFile("'<f4'", "(480, 640)", scan)],
    ["a.bin", "cut short", scan.subarray(0, 4006)],
    ["a.bin", "not rows of float32", Uint8Array.from({ length: 4800 }, () => random() * 256)],
    ["a.pts", "no rows of numbers", "version: 1\n"],
  ])("%s: %s", async (name, cause, content) => {
    await expect(openFiles({ [name]: content })).rejects.toThrow(new RegExp(`^${name}: .*${cause}`));
  });

  it.each(["pcd", "ply", "las", "xyz", "csv", "npy", "bin"])(
    "names what stands in for a .%s file",
    async (extension) => {
      const standIns = { empty: "", LFS: "version https://git-lfs.github.com/spec/v1\n", HTML: "<html><body>404" };
      for (const [cause, content] of Object.entries(standIns)) {
        await expect(openFiles({ [`a.${extension}`]: content })).rejects.toThrow(
          new RegExp(`^a.${extension}: .*${cause}`),
        );
      }
    },
  );
});

describe("choices", () => {
  const scan = {
    "a.bin": packRows(
      "f4",
      streetRows(300, (_, index) => [index / 300]),
    ),
  };

  it("states the width that it recognised, and takes another", async () => {
    expect((await openFiles(scan)).choices[0]).toMatchObject({ key: "width", value: "4" });
    expect((await sweepOf(await openFiles(scan, { width: "6" }), "cloud")).count).toBe(200);
  });

  it("reports a width that cannot be, and keeps its own", async () => {
    const recording = await openFiles(scan, { width: "7" });
    expect(problemsOf(recording)).toEqual([expect.stringContaining('but is "7"; 4 is used')]);
  });

  it("takes names for unnamed columns", async () => {
    const sweep = await sweepOf(await openFiles({ "a.xyz": "9 1 2 3 4\n" }, { columns: "_ y x z label" }), "cloud");
    expect([...pointAt(sweep, 0), ...fieldAt(sweep, "label", 0)]).toEqual([2, 1, 3, 4]);
  });

  it("notices degrees, and converts them when asked", async () => {
    const files = { "a.xyz": "10 45 100\n10.001 45.001 120\n10.002 45.002 110\n" };
    expect(problemsOf(await openFiles(files))).toEqual([expect.stringContaining("longitude and latitude")]);
    const sweep = await sweepOf(await openFiles(files, { units: "degrees" }), "cloud");
    // At 45 degrees north a degree is 78.847 km of longitude and 111.132 km of latitude.
    expect(gap(pointAt(sweep, 2), [78.847, 111.132, 110])).toBeLessThan(0.01);
  });

  it("converts millimetres and turns the view", async () => {
    const recording = await openFiles({ "a.pcd": cloudAt(500) }, { units: "millimetres", up: "-y" });
    expect(recording.worldUp).toEqual([0, -1, 0]);
    expect(gap(pointAt(await sweepOf(recording, "cloud"), 0), [0.5, 0.002, 0.003])).toBeLessThan(1e-6);
  });
});
