import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { cornersOf } from "../geometry/cuboid";
import { positionOf } from "../geometry/pose";
import { cuboidsIn } from "../recording/cuboids";
import { CAR, OBJECT, ODOMETRY, P, RAW, TRACKING } from "../testing/layouts/kitti";
import { dataset, T } from "../testing/layouts/nuscenes";
import { cornerGap, fieldAt, gap, openFiles, openPaths, pixelsOf, pointAt, sweepOf } from "../testing/recordings";
import { dataPath } from "../testing/referenceData";

const openCase = (name: string, options = {}) => openPaths(dataPath("cases", name), options);
const boxesOf = (recording) => cuboidsIn(recording.cuboids, recording.startUs, recording.endUs);
const choiceOf = (recording, key) => recording.choices.find((choice) => choice.key === key);
const renamed = (files, from, to) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [path.replace(from, to), content]));
// biome-ignore format: two opposite corners
const THE_CAR = [[10, 1.1, -1.7], [14, 2.9, -0.2]];

const FIVE_WIDE = readFileSync(dataPath("cases/kitti-five-columns/training/velodyne/000000.bin"));
const STREET = new Float32Array(new Uint8Array(FIVE_WIDE).buffer);
const POINT_1605 = [10.026, 1.708, -0.961];

/** The street in rows of another width and type. `jitter` fills the digits that float32 lacks. */
function street(width: number, Type: Float32ArrayConstructor | Float64ArrayConstructor = Float32Array, jitter = 0) {
  const value = (at: number) =>
    at % width < 5 ? STREET[Math.floor(at / width) * 5 + (at % width)] : -40 - (at % width);
  const values = new Type(3200 * width).map((_, at) => value(at) + (at % width < 3 ? jitter * Math.sin(at) : 0));
  return new Uint8Array(values.buffer);
}

async function expectFrontView(recording, camera: string, frame = 0) {
  const pixels = await pixelsOf(recording, camera, frame, "velodyne");
  expect(pixels.size).toBe(800);
  expect(gap(pixels.get(1605), [267.316, 146.558])).toBeLessThan(0.01);
}

describe("the cases", () => {
  it("reads KITTI scans of five values, and lets the width be corrected", async () => {
    const recording = await openCase("kitti-five-columns");
    const sweeps = [await sweepOf(recording, "velodyne", 0), await sweepOf(recording, "velodyne", 1)];
    expect(sweeps.map(({ count }) => count)).toEqual([3200, 3199]);
    expect(gap(pointAt(sweeps[0], 1), [6.342, 0.273, -1.701])).toBeLessThan(1e-3);
    expect(fieldAt(sweeps[0], "ring", 1605)).toEqual([8]);
    await expectFrontView(recording, "image_2");
    expect(choiceOf(recording, "width")).toMatchObject({ value: "5", hint: expect.stringContaining("every 5") });
    expect((await sweepOf(await openCase("kitti-five-columns", { width: "4" }), "velodyne")).count).toBe(4000);
  });

  it("reads nuScenes sweeps of four values", async () => {
    const recording = await openCase("nuscenes-four-columns");
    const sweeps = [await sweepOf(recording, "LIDAR_TOP", 0), await sweepOf(recording, "LIDAR_TOP", 1)];
    expect(sweeps.map(({ count }) => count)).toEqual([3200, 3199]);
    expect(gap(pointAt(sweeps[0], 1), [106.342, 50.273, -0.001])).toBeLessThan(1e-3);
    expect(fieldAt(sweeps[0], "intensity", 1)).toEqual([31]);
  });

  it("reads PCD files in velodyne/", async () => {
    const recording = await openCase("kitti-pcd-scans");
    expect((await sweepOf(recording, "velodyne")).count).toBe(3200);
    await expectFrontView(recording, "image_2");
    expect(cornerGap(cornersOf(boxesOf(recording)[0]), THE_CAR)).toBeLessThan(1e-3);
  });

  it("pairs frames that are named by tokens", async () => {
    const recording = await openCase("kitti-named-frames");
    expect(recording).toMatchObject({ format: "kitti-object", problems: [] });
    expect(recording.sensors.map(({ id, frames }) => `${id} ${frames.length}`)).toEqual(["velodyne 2", "image_2 2"]);
    for (const frame of [0, 1]) await expectFrontView(recording, "image_2", frame);
    expect(boxesOf(recording).map((box) => cornerGap(cornersOf(box), THE_CAR) < 1e-3)).toEqual([true, true]);
  });

  it("gives each camera its own Tr_velo_to_cam_N", async () => {
    const recording = await openCase("kitti-extrinsics-per-camera");
    expect(recording.problems).toEqual([]);
    await expectFrontView(recording, "image_0");
    const left = await pixelsOf(recording, "image_1", 0, "velodyne");
    expect(left.size).toBe(800);
    expect(gap(left.get(1650), [316.377, 145.138])).toBeLessThan(0.01);
    expect(cornerGap(cornersOf(boxesOf(recording)[0]), THE_CAR)).toBeLessThan(1e-3);
  });

  it("reads a PLY vertex over two lines, and reports one that lacks a value", async () => {
    const text = readFileSync(dataPath("cases/ply-vertex-on-two-lines/cloud.ply"), "utf8");
    const sweep = await sweepOf(await openFiles({ "cloud.ply": text }), "cloud");
    expect(sweep.count).toBe(12);
    expect(gap(pointAt(sweep, 11), [0.15, 0.1, -1.11])).toBeLessThan(1e-3);
    expect([fieldAt(sweep, "rgb", 1), fieldAt(sweep, "rgb", 11)].flat()).toEqual([20, 190, 64, 220, 90, 64]);
    for (const short of [text.replace("20 190 64", "20 190"), text.replace("0 200 64", "0 200")])
      await expect(openFiles({ "cloud.ply": short })).rejects.toThrow(/line 1[14] does not hold/);
  });
});

describe("headerless rows", () => {
  const withScans = (files, bytes) =>
    Object.fromEntries(
      Object.entries(files).map(([path, old]) => [path, /(velodyne|LIDAR).*bin$/.test(path) ? bytes : old]),
    );
  const { "lidarseg/a.bin": _, ...nuscenes } = dataset();
  const layouts = {
    object: OBJECT,
    odometry: ODOMETRY,
    tracking: TRACKING,
    raw: RAW,
    nuscenes,
    delft: { "lidar/training/velodyne/00000.bin": "" },
    loose: { "velodyne.bin": "" },
  };
  const scans = [
    street(3),
    street(4),
    street(5),
    street(6),
    street(8),
    street(4, Float64Array),
    street(3, Float64Array, 1e-6),
    street(5, Float64Array, 1e-6),
  ];

  it.each(Object.entries(layouts))("are read at any width and type: %s", async (_, files) => {
    for (const [at, bytes] of scans.entries()) {
      const recording = await openFiles(withScans(files, bytes));
      const sweep = await sweepOf(recording, recording.sensors[0].id, 0, { space: "sensor" });
      expect(sweep.count, `scan ${at}`).toBe(3200);
      expect(gap(pointAt(sweep, 1605), POINT_1605), `scan ${at}`).toBeLessThan(1e-3);
    }
  });

  it("may be float64 in a 3DFeat-Net cloud", async () => {
    const rows = Array.from({ length: 3200 }, (_, at) => [
      ...STREET.subarray(at * 5, at * 5 + 3),
      0.6 * Math.cos(at),
      0.6 * Math.sin(at),
      -0.8,
    ]);
    const recording = await openFiles({ "set/0.bin": new Uint8Array(Float64Array.from(rows.flat()).buffer) });
    expect(recording.format).toBe("3dfeatnet");
    expect(gap(pointAt(await sweepOf(recording, "cloud"), 1605), POINT_1605)).toBeLessThan(1e-3);
  });

  it("are reported as cut short, even where what is left divides by another width", async () => {
    const recording = await openFiles(withScans(nuscenes, street(5).subarray(0, -16)));
    await expect(sweepOf(recording, "LIDAR_TOP")).rejects.toThrow(/points of 5 float32 values; it is cut short/);
  });

  it.each([[street(5)], [street(4, Float64Array)]])(
    "are not scrambled where one file differs from the first",
    async (bytes) => {
      const files = { ...withScans(OBJECT, street(4)), "training/velodyne/000007.bin": bytes };
      const sweep = await sweepOf(await openFiles(files), "velodyne", 1);
      expect(gap(pointAt(sweep, 1605), POINT_1605)).toBeLessThan(1e-3);
      expect(sweep.warnings).toEqual([expect.stringContaining("where the first file has 4 float32")]);
    },
  );
});

describe("KITTI's dialects", () => {
  const CALIBRATION = "training/calib/000000.txt";
  const LABELS = "training/label_2/000000.txt";
  const IDENTITY = "1 0 0 0 0 1 0 0 0 0 1 0";

  it("takes a missing R0_rect for the identity and says so, and names a missing Tr_velo_to_cam", async () => {
    const without = (row: RegExp) =>
      openFiles({ ...OBJECT, [CALIBRATION]: String(OBJECT[CALIBRATION]).replace(row, "") });
    const recording = await without(/R0_rect.*/);
    expect(gap((await pixelsOf(recording, "image_2", 0, "velodyne")).get(0), [40, 35])).toBeLessThan(1e-3);
    expect(recording.facts.flat().join()).toContain("no R0_rect");
    expect((await without(/Tr_velo.*/)).problems[0].message).toMatch(/000000.txt: it has no usable Tr_velo_to_cam/);
  });

  it.each([
    ["0.75 12 abc", 0.75],
    ["17 0.5", undefined],
    ["17", undefined],
    ["a9f3", undefined],
  ])("reads a label that goes on with %s", async (more, score) => {
    const [box] = boxesOf(await openFiles({ ...OBJECT, [LABELS]: `${CAR} ${more}` }));
    expect(box.score).toBe(score);
    expect(
      cornerGap(cornersOf(box), [
        [9, -1, -1.5],
        [11, 3, 0],
      ]),
    ).toBeLessThan(1e-6);
  });

  it("stands boxes along z where Tr is the identity, unless they lie ahead of a camera", async () => {
    const files = { ...OBJECT, [CALIBRATION]: `P2: ${P}\nTr_velo_to_cam: ${IDENTITY}` };
    const zUp = { ...files, [LABELS]: "Car 0 0 0 0 0 0 0 1.5 1.8 4 12 2 -1.7 0" };
    expect(cornerGap(cornersOf(boxesOf(await openFiles(zUp))[0]), THE_CAR)).toBeLessThan(1e-6);
    const camera = await openFiles(files);
    expect(camera.worldUp).toEqual([0, -1, 0]);
    expect(
      cornerGap(cornersOf(boxesOf(camera)[0]), [
        [-3, 1.5, 9],
        [1, 0, 11],
      ]),
    ).toBeLessThan(1e-6);
  });

  it("takes label_N to be in the first camera's frame, or in its own when asked", async () => {
    const calibration = readFileSync(dataPath("cases/kitti-extrinsics-per-camera/training/calib/0000000.txt"));
    const files = { ...OBJECT, [CALIBRATION]: calibration, [LABELS]: "", "training/label_1/000000.txt": CAR };
    const centreOf = async (options) => positionOf(boxesOf(await openFiles(files, options))[0].worldFromBox);
    expect(gap(await centreOf({}), [10.3, 1, -0.85])).toBeLessThan(1e-6);
    expect(gap(await centreOf({ "label-frame": "own-camera" }), [-1, 10.3, -0.85])).toBeLessThan(1e-6);
  });

  it("has z up in a sequence whose Tr is the identity", async () => {
    const poses = [0, 1, 2].map((x) => `1 0 0 ${x} 0 1 0 0 0 0 1 0\n`).join("");
    const recording = await openFiles({
      ...ODOMETRY,
      "sequences/04/calib.txt": `Tr: ${IDENTITY}`,
      "poses/04.txt": poses,
    });
    expect(recording.worldUp).toEqual([0, 0, 1]);
    expect(pointAt(await sweepOf(recording, "velodyne", 1), 0)).toEqual([12, 1, -0.5]);
  });

  it("pairs frames that are named by dates with the poses, but only where their numbers agree", async () => {
    const files = renamed(ODOMETRY, /00000(\d)/, "2024-05-01_12-00-0$1");
    expect((await openFiles(files)).problems.map(({ message }) => message).join()).toMatch(/3 poses for 2 frames/);
    const whole = { ...files, "sequences/04/velodyne/2024-05-01_12-00-01.bin": OBJECT["training/velodyne/000000.bin"] };
    expect(gap(pointAt(await sweepOf(await openFiles(whole), "velodyne", 2), 0), [-1, 0.5, 12])).toBeLessThan(1e-6);
  });
});

describe("nuScenes' dialects", () => {
  const edited = (pattern: RegExp, edit: (value: string) => string, only = /json$/) =>
    Object.fromEntries(
      Object.entries(dataset()).map(([path, text]) => [
        path,
        only.test(path) ? String(text).replace(pattern, edit) : text,
      ]),
    );
  const TIME = /(?<="timestamp":)\d+/g;

  it.each([
    ["strings", (us) => `"${us}"`, T],
    ["seconds", (us) => `${us / 1e6}`, T],
    ["milliseconds", (us) => `${us / 1e3}`, T],
    ["nanoseconds", (us) => `"${us}000"`, T],
    ["seconds from the start", (us) => `${(us - T) / 1e6}`, 0],
    ["microseconds from power-on", (us) => `${us - T + 1.7e9}`, 1.7e9],
  ])("reads times as %s", async (_, write, startUs) => {
    const recording = await openFiles(edited(TIME, write));
    expect(recording.sensors[0].frames.map((frame) => frame.startUs - startUs)).toEqual([0, 125_000, 500_000]);
    expect(pointAt(await sweepOf(recording, "LIDAR_TOP", 1), 0)).toEqual([12.25, -3, -2]);
  });

  it("reads tables whose units differ", async () => {
    const recording = await openFiles(edited(TIME, (us) => `${us}000`, /sample_data/));
    expect(recording.sensors[0].frames.map((frame) => frame.startUs - T)).toEqual([0, 125_000, 500_000]);
  });

  it.each(["/home/someone/data/", "D:\\\\data\\\\", "./data/nuscenes/"])(
    "finds files that the tables put in %s",
    async (folder) => {
      const recording = await openFiles(edited(/(?<="filename":")/g, () => folder));
      expect([recording.problems, recording.sensors[0].frames.length]).toEqual([[], 3]);
    },
  );
});

describe("other dialects", () => {
  it("reads a LAS file whose header counts no points", async () => {
    const bytes = new Uint8Array(227 + 2 * 20);
    const view = new DataView(bytes.buffer);
    bytes.set(Buffer.from("LASF"));
    bytes.set([1, 2], 24);
    for (const [at, value] of [
      [94, 227],
      [96, 227],
      [105, 20],
      [247, 150],
      [251, 250],
      [255, 350],
    ])
      view.setUint16(at, value, true);
    for (const at of [131, 139, 147]) view.setFloat64(at, 0.01, true);
    const recording = await openFiles({ "a.las": bytes });
    expect(gap(pointAt(await sweepOf(recording, "cloud"), 1), [1.5, 2.5, 3.5])).toBeLessThan(1e-6);
    expect(recording.problems[0].message).toMatch(/counts no points, so all 2/);
  });

  it("reads the minus sign U+2212 in clouds, tables, XML and JSON", async () => {
    const cloud = await openFiles({ "a.xyz": "−1,5 2,0 5e−1\n−1,0 −2,0 3,0\n−4,0 0,0 1,0\n" });
    expect(gap(pointAt(await sweepOf(cloud, "cloud"), 0), [-1.5, 2, 0.5])).toBeLessThan(1e-6);
    for (const files of [RAW, dataset()]) {
      const long = Object.entries(files).map(([path, text]) => [
        path,
        typeof text === "string" ? text.replace(/(?<=[ >,[])-/g, "−") : text,
      ]);
      const [plain, changed] = [await openFiles(files), await openFiles(Object.fromEntries(long))];
      expect([changed.problems, changed.poseEdges, changed.cuboids]).toEqual([
        plain.problems,
        plain.poseEdges,
        plain.cuboids,
      ]);
    }
  });
});
