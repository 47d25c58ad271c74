import { describe, expect, it } from "vitest";
import { BENCH, BENCH_FILES, CALIBRATION, FORMAT, LIDAR, NORTH, row } from "../../testing/layouts/erfoud";
import { cameraOf, gap, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { encodingVariants, tableVariants } from "../../testing/textVariants";

const CLOUD = `FIELDS x y z intensity\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 1 1 1 1\nWIDTH 1\nHEIGHT 1
VIEWPOINT 10 20.2 2.1 0 0 0 1\nPOINTS 1\nDATA ascii\n1 -6 -1.5 30\n`;
const LIDAR_MOUNT = `0.2 0 1.1 ${NORTH}`;

const LIDAR_FILES = {
  [`${LIDAR}/dataformat.txt`]: FORMAT,
  [`${LIDAR}/all_metadata.txt`]: row(0, 19, LIDAR_MOUNT) + row(2_000_000, 20, LIDAR_MOUNT),
  [`${LIDAR}/data/00001.pcd`]: CLOUD,
  [`${LIDAR}/reference_frame.yaml`]: "# Origin\n---\ntranslation: [398000.5, 3470000.0, 750.0]\n",
};
const FILES = { ...LIDAR_FILES, ...BENCH_FILES };

/** From OpenCV 5.0's projectPoints and stereoRectify. */
const PIXELS = {
  nav_cam_raw_left: [748.28377, 935.15797],
  nav_cam_raw_right: [680.91708, 953.35157],
  nav_cam_rectified_left: [247.1071, 313.3269],
  nav_cam_rectified_right: [224.85015, 313.3269],
};

describe("an Erfoud trajectory", () => {
  it("places a sweep by its own row, and not by VIEWPOINT as well", async () => {
    const recording = await openFiles(LIDAR_FILES);
    expect(recording).toMatchObject({
      format: "laas-erfoud",
      id: "kesskess-mana-trajectory01-1",
      startUs: 1543000002000000,
    });
    expect(gap(pointAt(await sweepOf(recording, "HDL64"), 0), [9, 26.2, 0.6])).toBeLessThan(1e-5);
    expect(recording.problems).toEqual([{ message: expect.stringContaining("1 of 2 in HDL64") }]);
    expect(recording.signals).toMatchObject([{ id: "rover speed", channels: [{ values: Float64Array.of(0.4, 0.4) }] }]);
    expect(recording.facts[0][1]).toContain("398000.5, 3470000, 750");
  });

  it.each(Object.entries(PIXELS))("projects into %s as OpenCV does", async (camera, pixel) => {
    const recording = await openFiles(FILES, { rectification: "5.0" });
    expect(gap((await pixelsOf(recording, camera, 0, "HDL64")).get(0), pixel)).toBeLessThan(0.01);
  });

  it("rectifies by the older recipe unless told otherwise", async () => {
    // That recipe, worked in NumPy over OpenCV's undistortPoints.
    const [fx, cx, cy] = [429.30227, 326.53411, 200.56197].map((value) => expect.closeTo(value, 3));
    expect(cameraOf(await openFiles(FILES), "nav_cam_rectified_left").lens).toMatchObject({ fx, cx, cy, width: 640 });
  });

  it("sees that a camera's axes are a body's", async () => {
    const recording = await openFiles({
      ...FILES,
      [`${BENCH}/all_metadata.txt`]: row(2_100_000, 20.5, "0.5 0.1 1.0 1 0 0 0"),
    });
    expect(recording.choices[0]).toMatchObject({ key: "camera-axes", value: "x-forward" });
    expect(
      gap((await pixelsOf(recording, "nav_cam_raw_left", 0, "HDL64")).get(0), PIXELS.nav_cam_raw_left),
    ).toBeLessThan(0.01);
  });

  it("opens a stereo bench alone, with or without its calibration", async () => {
    expect(await openFiles(BENCH_FILES)).toMatchObject({ problems: [], sensors: { length: 4 } });
    const recording = await openFiles({
      ...BENCH_FILES,
      [`${BENCH}/nav_cam-calibration.yaml`]: CALIBRATION.slice(0, 150),
    });
    expect(recording.problems).toEqual([{ message: expect.stringMatching(/nav_cam-calibration\.yaml: .*cut short/) }]);
    expect(cameraOf(recording, "nav_cam_raw_left").frames).toHaveLength(1);
  });

  it("takes a row that is cut off from the frame's own file", async () => {
    const recording = await openFiles({
      ...LIDAR_FILES,
      [`${LIDAR}/all_metadata.txt`]: LIDAR_FILES[`${LIDAR}/all_metadata.txt`].slice(0, -30),
      [`${LIDAR}/metadata/00001.txt`]: row(2_000_000, 20, LIDAR_MOUNT).trim(),
    });
    expect(recording.problems[0].message).toMatch(/all_metadata\.txt: line 2 has/);
    expect(gap(pointAt(await sweepOf(recording, "HDL64"), 0), [9, 26.2, 0.6])).toBeLessThan(1e-5);
  });

  it("shows sweeps without any metadata as they are stored", async () => {
    const recording = await openFiles({ ...LIDAR_FILES, [`${LIDAR}/all_metadata.txt`]: "" });
    expect(recording.hasClock).toBe(false);
    expect(pointAt(await sweepOf(recording, "HDL64"), 0)).toEqual([1, -6, -1.5]);
  });

  it.each([`${LIDAR}/dataformat.txt`, `${LIDAR}/all_metadata.txt`, `${BENCH}/nav_cam-calibration.yaml`])(
    "reads %s the same however it was saved",
    async (path) => {
      const text = String(FILES[path]);
      const { "a commented header": _, ...tables } = tableVariants(text.replaceAll(" ", ","));
      const variants = path.includes("metadata") ? tables : { ...encodingVariants(text), capitals: text.toUpperCase() };
      const expected = JSON.stringify(await openFiles(FILES));
      for (const [name, content] of Object.entries(variants)) {
        expect(JSON.stringify(await openFiles({ ...FILES, [path]: content })), name).toBe(expected);
      }
    },
  );
});
