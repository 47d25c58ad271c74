import { describe, expect, it } from "vitest";
import { cornersOf } from "../../geometry/cuboid";
import { cuboidsAt } from "../../recording/cuboids";
import { matchUs } from "../../recording/sensors";
import {
  cameraOf,
  cornerGap,
  fieldAt,
  gap,
  memoryFolder,
  openFiles,
  pixelsOf,
  pointAt,
  sweepOf,
} from "../../testing/recordings";
import { discover } from "../discover";

type Files = Record<string, string | Uint8Array>;

const SECONDS = 1_602_668_542;
const iso = (ms: number) => `2020-10-14T09:42:22.${String(ms).padStart(3, "0")}007Z`;
const us = (ms: number) => SECONDS * 1e6 + ms * 1000 + 7;

/** A structured array as NumPy saves it. */
function npy(fields: string, rows: (number | bigint)[][]) {
  const members = fields.split(" ").map((field) => field.split(":"));
  const descr = members.map(([name, type]) => `('${name}', '${type[1] === "1" ? "|" : "<"}${type}')`).join(", ");
  const header = `${`{'descr': [${descr}], 'fortran_order': False, 'shape': (${rows.length},), }`.padEnd(309)}\n`;
  const cell = (value: number | bigint, type: string) =>
    type === "i8"
      ? BigInt64Array.of(BigInt(value))
      : (type === "f4" ? Float32Array : type === "u4" ? Uint32Array : Uint8Array).from([Number(value)]);
  const body = rows.flatMap((row) => row.map((value, at) => new Uint8Array(cell(value, members[at][1]).buffer)));
  return Buffer.concat([Buffer.from("\x93NUMPY\x01\x00\x36\x01", "latin1"), Buffer.from(header), ...body]);
}

const SWEEP = npy("x:f4 y:f4 z:f4 timestamp:i8 intensity:u1 diode_index:u1", [
  [6, 10.2, -1, 0, 200, 3],
  [0, 20, 0, -50_000, 9, 4],
]);
const radar = (stamp: (ms: number) => bigint) =>
  npy(
    "scan_index:u4 timestamp:i8 radar_range:f4 azimuth_angle:f4 elevation_angle:f4 range_rate:f4 amplitude:f4 validity:i1 mode:u1 quality:u1",
    [
      [0, stamp(110), 5, 0, 0, 1, 0, 1, 0, 2],
      [1, stamp(170), 5, 0, 0, 1, 0, 1, 0, 2],
      [1, stamp(170), 10, Math.PI / 2, Math.PI / 6, -3, 0, 1, 0, 2],
    ],
  );

const mount = (rotation: number[][], [x, z]: number[]) => [
  [...rotation[0], x],
  [...rotation[1], 0],
  [...rotation[2], z],
  [0, 0, 0, 1],
];
const STRAIGHT = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const CALIBRATION = {
  FC: {
    extrinsics: mount(
      [
        [0, 0, 1],
        [-1, 0, 0],
        [0, -1, 0],
      ],
      [1, 2],
    ),
    lidar_extrinsics: mount(
      [
        [0, 1, 0],
        [-1, 0, 0],
        [0, 0, 1],
      ],
      [1, 2],
    ),
    radar_extrinsics: mount(STRAIGHT, [3, 0]),
    intrinsics: [
      [1882.1427, 0, 1954.2684, 0],
      [0, 1882.1427, 1106.6496, 0],
      [0, 0, 1, 0],
    ],
    distortion: [-0.0508354, 0.0895096, -0.0915359, 0.0338247],
    image_dimensions: [3848, 2168],
  },
};
const OBJECTS = [
  {
    geometry: {
      coordinates: [
        [15, 20],
        [30, 25],
        [20, 40],
        [10, 30],
      ],
    },
    properties: {
      class: "Vehicle",
      type: "Car",
      annotation_uuid: "a",
      location_3d: { coordinates: [2, 10, -1] },
      size_3d_length: 4,
      size_3d_width: 2,
      size_3d_height: 1,
      orientation_3d_qw: Math.SQRT1_2,
      orientation_3d_qx: 0,
      orientation_3d_qy: 0,
      orientation_3d_qz: Math.SQRT1_2,
    },
  },
  {
    geometry: {
      coordinates: [
        [1, 1],
        [2, 2],
      ],
    },
    properties: { class: "Pedestrian", annotation_uuid: "b" },
  },
];

/** The vehicle drives along x at 10 m/s from the first sweep on. The key image is 20 ms after the second sweep. */
function record(
  collection: string,
  compensated: boolean,
  changes: Record<string, string | Uint8Array | undefined> = {},
): Files {
  const entry = (folder: string, ms: number, extension: string) => ({
    filepath: `${collection}/000007/${folder}/000007_golf_${iso(ms)}.${extension}`,
    time: iso(ms),
  });
  const sweeps = [100, 200, 300].map((ms) => ({ ...entry("lidar_velodyne", ms, "npy"), is_compensated: compensated }));
  const image = entry("camera_front_blur", 220, "jpg");
  const tables = {
    "info.json": {
      id: "000007",
      keyframe_time: iso(220),
      camera_frames: { front_blur: [image], front_dnat: [image] },
      lidar_frames: { velodyne: sweeps },
    },
    "calibration.json": CALIBRATION,
    "ego_motion.json": {
      timestamps: [us(100) / 1e6, us(300) / 1e6],
      poses: [mount(STRAIGHT, [0, 0]), mount(STRAIGHT, [2, 0])],
      velocities: [
        [10, 0, 0],
        [10, 0, 0],
      ],
    },
    "annotations/object_detection.json": OBJECTS,
  };
  const files: Files = { [image.filepath]: "opening reads no image" };
  for (const { filepath } of sweeps) files[filepath] = SWEEP;
  const texts = Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, JSON.stringify(table)]));
  for (const [name, content] of Object.entries({ ...texts, ...changes }))
    if (content !== undefined) files[`${collection}/000007/${name}`] = content;
  return files;
}

const renamed = (files: Files, rename: (path: string) => string) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [rename(path), content]));
/** Of the first sweep's point that was measured 50 ms early: 21 as stored, and 20.5 once compensated. */
const earlyX = async (files: Files, options = {}) =>
  pointAt(await sweepOf(await openFiles(files, options), "lidar_velodyne"), 1)[0];

describe("ZOD", () => {
  it("projects the nearest sweep through the Kannala-Brandt lens, at the image's own time", async () => {
    const recording = await openFiles(record("single_frames", true));
    expect([recording.format, recording.id, recording.problems, recording.startUs]).toEqual([
      "zod",
      "000007",
      [],
      us(100),
    ]);
    // OpenCV's fisheye.projectPoints of (6, 1, 10).
    expect(
      gap((await pixelsOf(recording, "camera_front_blur", 0, "lidar_velodyne")).get(0), [2959.328, 1274.16]),
    ).toBeLessThan(0.01);
    expect(fieldAt(await sweepOf(recording, "lidar_velodyne"), "intensity", 0)).toEqual([200]);
    expect(recording.signals.map(({ id }) => id)).toEqual(["velocity"]);
  });

  it("compensates only what is_compensated says is not, whatever the collection", async () => {
    expect(await earlyX(record("sequences", true))).toBeCloseTo(21, 4);
    expect(await earlyX(record("single_frames", false))).toBeCloseTo(20.5, 4);
  });

  it("goes by the collection without a record, and lets that be corrected", async () => {
    const bare = (collection: string) => record(collection, true, { "info.json": undefined });
    expect(await earlyX(bare("single_frames"))).toBeCloseTo(21, 4);
    expect(await earlyX(bare("drives"))).toBeCloseTo(20.5, 4);
    expect(await earlyX(bare("drives"), { compensated: "yes" })).toBeCloseTo(21, 4);
  });

  it("finds a record in the index, in camel case, with the colons gone from the file names", async () => {
    const { "sequences/000007/info.json": info, ...files } = record("sequences", true);
    const camelCase = String(info).replace(/"\w+":/g, (key) =>
      key.replace(/_(\w)/g, (_, letter) => letter.toUpperCase()),
    );
    const index = { "trainval-sequences-mini.json": `{"train": [], "val": [${camelCase}]}` };
    expect(await earlyX({ ...renamed(files, (path) => path.replaceAll(":", "_")), ...index })).toBeCloseTo(21, 4);
  });

  it("places boxes by the key sweep, and gives them to the key image", async () => {
    const recording = await openFiles(record("single_frames", true));
    const [image] = cameraOf(recording, "camera_front_blur").frames;
    const boxes = cuboidsAt(recording.cuboids, matchUs(image));
    expect(boxes).toMatchObject([{ classId: "Vehicle_Car", timeUs: us(200) }]);
    expect(
      cornerGap(cornersOf(boxes[0]), [
        [14, -1, 1.5],
        [10, -3, 0.5],
      ]),
    ).toBeLessThan(1e-5);
    expect(image.boxes).toMatchObject([{ x: 10, y: 20, width: 20, height: 20 }, { classId: "Pedestrian" }]);
  });

  it("does not move the boxes to a neighbour when the key sweep is missing", async () => {
    const files = record("single_frames", true);
    delete files[`single_frames/000007/lidar_velodyne/000007_golf_${iso(200)}.npy`];
    const recording = await openFiles(files);
    expect(recording.problems).toEqual([{ message: expect.stringContaining("1 of 3 in lidar_velodyne") }]);
    expect([...recording.cuboids.timesUs]).toEqual([us(200)]);
  });

  it.each([1n, 1000n])("splits the radar's file into scans, with %i ticks to the microsecond", async (ticks) => {
    const recording = await openFiles(
      record("sequences", false, { "radar_front/a.npy": radar((ms) => BigInt(us(ms)) * ticks) }),
    );
    expect(cameraOf(recording, "radar_front").frames.map(({ startUs }) => startUs)).toEqual([us(110), us(170)]);
    const sweep = await sweepOf(recording, "radar_front", 1);
    expect(gap(pointAt(sweep, 1), [3.7, 8.660254, 5])).toBeLessThan(1e-4);
    expect(sweep.fields.find(({ role }) => role === "radial-velocity")?.values).toEqual(Float32Array.of(1, -3));
  });

  it.each([
    [{ "radar_front/a.npy": radar(BigInt) }, "a.npy: its first time, 110, is not a Unix time"],
    [{ "radar_front/a.npy": radar(BigInt).subarray(0, 340) }, "a.npy: it is cut short"],
    [{ "calibration.json": "{}" }, "calibration.json: FC is missing"],
    [{ "ego_motion.json": undefined }, "ego_motion.json is missing"],
    [{ "info.json": "<html>" }, "info.json: it is an HTML page"],
    [{ "annotations/object_detection.json": "" }, "object_detection.json: the file is empty"],
  ])("names damage and still shows the points (%#)", async (changes, message) => {
    const recording = await openFiles(record("sequences", false, changes));
    expect(recording.problems.map((problem) => problem.message)).toEqual([expect.stringContaining(message)]);
    expect((await sweepOf(recording, "lidar_velodyne")).count).toBe(2);
  });

  it("is recognised from the root, one record's folder or one sensor's", async () => {
    const ids = async (files: Files) => (await discover([memoryFolder(files)])).sequences.map(({ id }) => id);
    const drive = record("drives", false);
    expect(await ids({ ...record("single_frames", true), ...drive })).toEqual([
      "drives/000007",
      "single_frames/000007",
    ]);
    expect(await ids(renamed(drive, (path) => path.replace("drives/000007", "mine")))).toEqual(["mine"]);
    const sweeps = await openFiles({ [`lidar_velodyne/000007_golf_${iso(100)}.npy`]: SWEEP });
    expect([sweeps.format, pointAt(await sweepOf(sweeps, "lidar_velodyne"), 1)]).toEqual(["zod", [0, 20, 0]]);
  });
});
