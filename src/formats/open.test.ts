import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { cuboidsAt } from "../recording/cuboids";
import { mountOf } from "../recording/poses";
import { tarOf, zipOf } from "../testing/archives";
import { asciiPcd } from "../testing/cloudFiles";
import { OBJECT, ODOMETRY, RAW, TRACKING } from "../testing/layouts/kitti";
import { TUM } from "../testing/layouts/rgbd";
import * as vod from "../testing/layouts/vod";
import { readSample } from "../testing/ncoreSample";
import { cameraOf, gap, memoryFolder, openFiles, openPaths, pixelsOf } from "../testing/recordings";
import { writeFolder } from "../testing/referenceData";
import { discover } from "./discover";
import { openRecording } from "./open";

const open = async (files, request = {}) => openRecording(await discover([memoryFolder(files)]), request);
const renamed = (files, rename) =>
  Object.fromEntries(Object.entries(files).map(([path, file]) => [rename(path), file]));
const messagesOf = ({ problems }) => problems.map(({ message }) => message);

describe("opening", () => {
  it("adds a depth layer as points", async () => {
    const { recording } = await open(readSample(/ncore4\.|wide|labels/));
    expect(recording.sensors.at(-1)).toMatchObject({ id: "depth.z@camera_front_wide_120fov (points)", hidden: true });
  });

  it("notes an option that has no use, apart from the problems", async () => {
    const { recording, notes } = await open({ "a.pcd": asciiPcd([[1, 2, 3]]) }, { options: { bogus: "1", up: "y" } });
    expect([recording.problems, notes]).toEqual([
      [],
      [expect.stringMatching(/no choice of "bogus". It offers: up, units/)],
    ]);
  });

  it("refuses a part that the recording lacks, and accepts its only one without a note", async () => {
    for (const [files, only] of [
      [readSample(/ncore4\./), "default"],
      [ODOMETRY, "poses/04.txt"],
    ]) {
      await expect(open(files, { options: { poses: "slam" } })).rejects.toThrow(/has no poses "slam". There /);
      expect((await open(files, { options: { poses: only } })).notes).toEqual([]);
    }
  });

  it.each([
    ["camera", "kinect", "default"],
    ["depth-scale", "-1", "5000"],
  ])("keeps its guess of %s in place of %s, and says so", async (key, answer, value) => {
    const recording = await openFiles(TUM, { [key]: answer });
    expect(recording.choices).toContainEqual(expect.objectContaining({ key, value }));
    expect(messagesOf(recording)).toContainEqual(expect.stringContaining(`but is "${answer}"; ${value} is used.`));
  });
});

describe("mounts and cuboids", () => {
  const drive = vod.dataset({ "00007": 0, "00008": 1 }, ["lidar", "radar"]);

  it("keeps the mount of each KITTI object frame as its own file states it", async () => {
    // The second frame's camera has the lidar 0.5 m to its right.
    const calibration = String(OBJECT["training/calib/000007.txt"]).replace("0 -1.0 0 0 ", "0 -1.0 0 0.5 ");
    const recording = await openFiles({ ...OBJECT, "training/calib/000007.txt": calibration });
    for (const [frame, y] of [0, 0.5].entries()) {
      const mount = mountOf(recording, cameraOf(recording, "image_2"), frame);
      expect(mount?.target).toBe("velodyne");
      expect(gap(mount?.targetFromSource, [0, 0, 1, 0, -1, 0, 0, y, 0, -1, 0, 0])).toBeLessThan(1e-12);
    }
  });

  it.each([
    ["object", OBJECT, "velodyne"],
    ["tracking", TRACKING, "velodyne"],
    ["raw", RAW, "velodyne_points"],
    ["View-of-Delft", drive, "lidar"],
  ])("moves the boxes of %s with the lidar that they were drawn on", async (_, files, sensorId) => {
    const patches = [{ kind: "correction", sensorId, rotationDeg: [0, 0, 0], shiftM: [0, 0, 1] }];
    const [before, after] = await Promise.all(
      [{}, { patches }].map(async (request) => {
        const { cuboids } = (await open(files, request)).recording;
        return [3, 7, 11].map((at) => cuboidsAt(cuboids, cuboids.timesUs[0])[0].worldFromBox[at]);
      }),
    );
    expect(gap(after, before)).toBeCloseTo(1, 9);
  });
});

describe("damage beside a sequence", () => {
  const files = {
    ...renamed(OBJECT, (path) => `all/kitti/${path}`),
    "all/other/broken.zip": zipOf({ a: "" }).subarray(0, 40),
  };

  it("stays on the catalogue, and is noted but not listed", async () => {
    const catalogue = await discover([memoryFolder(files)]);
    const { recording, besideNote } = await openRecording(catalogue);
    expect(catalogue.problems).toEqual([expect.stringMatching(/^all\/other\/broken.zip: /)]);
    expect([recording.problems, besideNote]).toEqual([[], `Outside training: ${catalogue.problems[0]}`]);
  });

  it("is listed only with the sequence whose archive is cut short", async () => {
    const tar = tarOf({ ...renamed(OBJECT, (path) => `b/${path}`), "b/last": "x".repeat(5000) });
    const catalogue = await discover([
      memoryFolder({ ...renamed(ODOMETRY, (path) => `a/${path}`), "b.tar": tar.subarray(0, tar.length - 4000) }),
    ]);
    const cutShort = async (sequence) =>
      messagesOf((await openRecording(catalogue, { sequence })).recording).filter((text) => text.startsWith("b.tar: "));
    expect([await cutShort("04"), await cutShort("training")]).toEqual([[], [catalogue.problems[0]]]);
  });
});

describe("KITTI's parts, given one by one", () => {
  const day = (path) => `${path.includes("drive") ? "2011_09_26_drive_0001_sync" : "2011_09_26_calib"}/${path}`;
  it.each([
    ["object downloads", renamed(OBJECT, (path) => `data_object_${path.split("/")[1]}/${path}`), "image_2"],
    ["a split's folders", renamed(OBJECT, (path) => path.replace("training/", "")), "image_2"],
    ["poses and sequences", { ...ODOMETRY, "poses/05.txt": "" }, "image_2"],
    ["one pose file and sequences", ODOMETRY, "image_2"],
    ["a drive and its calibration", renamed(RAW, day), "image_02"],
    ["a drive and its day's files", renamed(RAW, (path) => path.replace("2011_09_26/", "")), "image_02"],
  ])("open as in a drop: %s", async (_, files, camera) => {
    const root = writeFolder(files);
    const tops = new Set(Object.keys(files).map((path) => join(root, path.split("/")[0])));
    const [joined, dropped] = [await openPaths([...tops]), await openFiles(files)];
    expect(joined).toMatchObject({
      poseEdges: dropped.poseEdges,
      cuboids: dropped.cuboids,
      problems: dropped.problems,
    });
    expect(gap((await pixelsOf(joined, camera, 0, joined.sensors[0].id)).get(0), [40, 35])).toBeLessThan(1e-3);
  });
});
