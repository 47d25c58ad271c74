import { describe, expect, it } from "vitest";
import { cornersOf } from "../../geometry/cuboid";
import { positionOf } from "../../geometry/pose";
import { cuboidsIn } from "../../recording/cuboids";
import type { Recording } from "../../recording/model";
import {
  CAR,
  DRIVE,
  type Files,
  OBJECT,
  ODOMETRY,
  P,
  RAW,
  SCAN,
  stamps,
  TEXTS,
  TRACKING,
} from "../../testing/layouts/kitti";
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
import { greyImage } from "../../testing/scans";
import { encodingVariants, tableVariants } from "../../testing/textVariants";
import { discover } from "../discover";

const without = (files: Files, pattern: RegExp) =>
  Object.fromEntries(Object.entries(files).filter(([path]) => !pattern.test(path)));
const messages = (recording: Recording) => recording.problems.map(({ message }) => message).join("\n");
const allBoxes = (recording: Recording) => cuboidsIn(recording.cuboids, recording.startUs, recording.endUs);

async function pixelIn(recording: Recording, camera: string, frame = 0) {
  return (await pixelsOf(recording, camera, frame, recording.sensors[0].id)).get(0);
}

describe("the object set", () => {
  it("gives each frame its own lens, and keeps the frames apart", async () => {
    const recording = await openFiles(OBJECT);
    expect(recording).toMatchObject({ format: "kitti-object", independentFrames: true, hasClock: false, problems: [] });
    expect(cameraOf(recording, "image_2").frames.map(({ lens }) => lens?.width)).toEqual([100, 120]);
    expect(gap(await pixelIn(recording, "image_2", 0), [40, 35])).toBeLessThan(1e-3);
    expect(gap(await pixelIn(recording, "image_2", 1), [50, 35])).toBeLessThan(1e-3);
    expect(cameraOf(recording, "image_2").frames[0].boxes?.[0]).toMatchObject({
      x: 10.5,
      y: 20.5,
      width: 20,
      height: 30,
    });
  });

  it("makes detections a second source, with their scores", async () => {
    const recording = await openFiles({
      ...OBJECT,
      "training/planes/000000.txt": "# Plane\nWidth 4\nHeight 1\n0 -1 0 1.6\n",
      "training/my detector/data/000000.txt": "",
      "training/my detector/data/000007.txt": `${CAR} 0.75\nCar -1 -1 0 1 2 3 4 -1 -1 -1 -1000 -1000 -1000 -10 0.5`,
    });
    expect(recording.problems).toEqual([]);
    expect(allBoxes(recording).map(({ source, score }) => [source, score])).toEqual([
      ["label_2", undefined],
      ["label_2", undefined],
      ["my detector", 0.75],
    ]);
  });

  it("tells scored rows from the labels in the same file", async () => {
    const recording = await openFiles({ ...OBJECT, "training/label_2/000007.txt": `${CAR} 0.5` });
    expect(recording.cuboids.sources).toEqual(["label_2", "label_2 (detections)"]);
  });

  it("never lends one frame's calibration to another", async () => {
    const recording = await openFiles(without(OBJECT, /calib\/000007/));
    expect(messages(recording)).toMatch(/1 of 2 frames have no usable file in calib/);
    await expect(pixelIn(recording, "image_2", 1)).rejects.toThrow(/no pose/);
  });

  it("joins the downloads where they were unpacked side by side", async () => {
    const files = Object.entries(OBJECT).map(([path, content]) => [
      `kitti/data_object_${path.split("/")[1]}/${path}`,
      content,
    ]);
    const { sequences } = await discover([memoryFolder(Object.fromEntries(files))]);
    expect(sequences.map(({ id }) => id)).toEqual(["training"]);
    const recording = await openFiles(Object.fromEntries(files));
    expect([recording.sensors.length, allBoxes(recording).length, recording.problems]).toEqual([2, 2, []]);
  });

  it("names a few of many damaged files, and counts the rest", async () => {
    const files = { ...OBJECT };
    for (let frame = 10; frame < 20; frame++) {
      files[`training/velodyne/0000${frame}.bin`] = SCAN;
      files[`training/label_2/0000${frame}.txt`] = CAR.slice(0, 30);
    }
    const recording = await openFiles(files);
    expect(messages(recording)).toMatch(/000010\.txt: line 1 has 7 values.*7 more/s);
    expect(allBoxes(recording)).toHaveLength(2);
  });
});

describe("the odometry set", () => {
  it("pairs by number, in a world whose y is down", async () => {
    const recording = await openFiles(ODOMETRY);
    expect(recording.worldUp).toEqual([0, -1, 0]);
    expect(recording.sensors[0].frames[1].startUs).toBe(210_000);
    expect(gap(pointAt(await sweepOf(recording, "velodyne", 1), 0), [-1, 0.5, 12])).toBeLessThan(1e-6);
    expect(gap(await pixelIn(recording, "image_2"), [40, 35])).toBeLessThan(1e-3);
  });

  it("draws no overlay from the image archive's calibration, which lacks the lidar", async () => {
    const recording = await openFiles({ ...ODOMETRY, "sequences/04/calib.txt": `P2: ${P}` });
    expect(messages(recording)).toMatch(/no Tr.*data_odometry_calib/);
    expect(pointAt(await sweepOf(recording, "velodyne", 1), 0)).toEqual([10, 1, -0.5]);
    await expect(pixelIn(recording, "image_2")).rejects.toThrow(/no pose/);
  });

  it("places the cameras by the poses where there are no scans", async () => {
    const recording = await openFiles({ ...without(ODOMETRY, /velodyne/), "sequences/04/calib.txt": `P2: ${P}` });
    expect(messages(recording)).not.toMatch(/Tr|no pose/);
  });

  it("skips a damaged pose without shifting the others", async () => {
    const recording = await openFiles({
      ...ODOMETRY,
      "poses/04.txt": String(ODOMETRY["poses/04.txt"]).replace("1.0", "nan"),
    });
    expect(messages(recording)).toMatch(/poses\/04\.txt: line 1 is not a valid pose/);
    expect(gap(pointAt(await sweepOf(recording, "velodyne", 1), 0), [-1, 0.5, 12])).toBeLessThan(1e-6);
  });

  it("offers both sets of poses, and reads labels and predictions", async () => {
    const files = {
      ...ODOMETRY,
      "sequences/04/poses.txt": String(ODOMETRY["poses/04.txt"]).replace("2.0", "3.0"),
      "sequences/04/labels/000002.label": Uint8Array.of(252, 0, 7, 1),
      "sequences/04/predictions/000002.label": Uint8Array.of(10, 0, 0, 0),
    };
    const sweep = await sweepOf(await openFiles(files), "velodyne", 1);
    expect(["semantic", "instance", "predicted_semantic"].flatMap((name) => fieldAt(sweep, name, 0))).toEqual([
      252, 263, 10,
    ]);
    expect(gap(pointAt(sweep, 0), [13, 1, -0.5])).toBeLessThan(1e-6);
    const official = await openFiles(files, { poses: "poses/04.txt" });
    expect(gap(pointAt(await sweepOf(official, "velodyne", 1), 0), [12, 1, -0.5])).toBeLessThan(1e-6);
  });

  it("keeps the points when their labels do not fit", async () => {
    const recording = await openFiles({ ...ODOMETRY, "sequences/04/labels/000000.label": new Uint8Array(8) });
    expect((await sweepOf(recording, "velodyne", 0, { fields: [] })).count).toBe(1);
    await expect(sweepOf(recording, "velodyne")).rejects.toThrow(/000000\.label: it has 2 labels for 1 points/);
  });
});

describe("the tracking set", () => {
  it("lists each sequence, and reads a tracker's results", async () => {
    const files = {
      ...TRACKING,
      "training/velodyne/0004/000000.bin": SCAN,
      "training/tracker/0003.txt": `1 9 ${CAR} 0.5`,
    };
    expect((await discover([memoryFolder(files)])).sequences.map(({ id }) => id)).toEqual([
      "training/0003",
      "training/0004",
    ]);
    const boxes = allBoxes(await openFiles(files));
    expect(boxes.map(({ source, trackId, score }) => [source, trackId, score])).toEqual([
      ["label_02", "5", undefined],
      ["tracker", "9", 0.5],
    ]);
    expect(gap(positionOf(boxes[0].worldFromBox), [11, 1, 1.25])).toBeLessThan(1e-6);
  });
});

describe("a raw drive", () => {
  it("stands tracklets on their base, in the lidar's frame", async () => {
    const [box, ...others] = allBoxes(await openFiles(RAW));
    expect(others).toEqual([]);
    expect(box).toMatchObject({ classId: "Van", timeUs: 1317042164300000 });
    expect(
      cornerGap(cornersOf(box), [
        [10.5, 0, 4],
        [11.5, 4, 6],
      ]),
    ).toBeLessThan(1e-6);
  });

  it("takes a blank line for a dropped frame where the clock skips one", async () => {
    const recording = await openFiles({
      ...RAW,
      [`${DRIVE}/velodyne_points/timestamps.txt`]: `${stamps(1)}\n${stamps(3, 4)}`,
    });
    expect(recording.sensors[0].frames[1].startUs).toBe(1317042164300000);
  });

  it("gives an unsynchronised drive its own clocks and its unrectified lenses", async () => {
    const recording = await openFiles({
      ...RAW,
      [`${DRIVE}/image_02/data/0000000002.png`]: greyImage(140, 80),
      [`${DRIVE}/image_02/timestamps.txt`]: `2011-09-26 13:02:43.9\n${stamps(0, 1, 2)}`,
    });
    expect(cameraOf(recording, "image_02").frames[0].startUs).toBe(1317042164100000);
    // (-0.05, 0.05) on the image plane, drawn in by 0.4 * 0.005.
    expect(gap(await pixelIn(recording, "image_02"), [70 - 9.98, 40 + 9.98])).toBeLessThan(1e-3);
  });

  it("refuses the calibration for images of another size", async () => {
    const recording = await openFiles({ ...RAW, [`${DRIVE}/image_02/data/0000000002.png`]: greyImage(50, 30) });
    expect(messages(recording)).toMatch(/image_02 has no overlays: its images are 50x30/);
  });

  it("finds the calibration and the tracklets in their own downloads", async () => {
    const downloadOf = (path: string) =>
      path.includes("calib") ? "calib" : path.includes("tracklet") ? "drive_0001_tracklets" : "drive_0001_sync";
    const files = Object.entries(RAW).map(([path, content]) => [`2011_09_26_${downloadOf(path)}/${path}`, content]);
    const recording = await openFiles(Object.fromEntries(files));
    expect(gap(await pixelIn(recording, "image_02"), [40, 35])).toBeLessThan(1e-3);
    expect(allBoxes(recording)).toHaveLength(1);
  });
});

describe.each(TEXTS)("%s", (path, files) => {
  it("reads the same however it was saved", async () => {
    const summary = async (content: string | Uint8Array) => {
      const recording = await openFiles({ ...files, [path]: content });
      return JSON.stringify(recording).toLowerCase();
    };
    const text = String(files[path]);
    // These tables have no header, so none of their rows can be commented out.
    const { "a commented header": _, ...tables } = tableVariants(text.replaceAll(" ", ","));
    const variants = /timestamps|xml/.test(path) ? encodingVariants(text) : tables;
    const expected = await summary(text);
    for (const [name, content] of Object.entries(variants)) expect(await summary(content), name).toBe(expected);
  });

  it.each([
    ["version https://git-lfs.github.com/spec/v1\n", /Git LFS/],
    ["<!DOCTYPE html><html>", /HTML page/],
    ["nothing of use", /./],
  ])("is named when it holds %j, and the points still show", async (content, cause) => {
    const recording = await openFiles({ ...files, [path]: content });
    expect(recording.problems.find(({ message }) => message.startsWith(path))?.message).toMatch(cause);
    expect((await sweepOf(recording, recording.sensors[0].id)).count).toBe(1);
  });
});
