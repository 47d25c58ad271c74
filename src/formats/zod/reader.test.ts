import { describe, expect, it } from "vitest";
import { cornersOf } from "../../geometry/cuboid";
import { cuboidsAt } from "../../recording/cuboids";
import { matchUs } from "../../recording/sensors";
import { type Files, iso, radar, record, SWEEP, us } from "../../testing/layouts/zod";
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
