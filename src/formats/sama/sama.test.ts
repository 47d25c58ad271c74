import { describe, expect, it } from "vitest";
import {
  CALIBRATION,
  cloud,
  type Files,
  FOCAL,
  json,
  LEVEL,
  POSES,
  scene,
  TURNED_LEFT,
} from "../../testing/layouts/sama";
import { cameraOf, gap, openFiles, openPaths, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";
import { tableVariants } from "../../testing/textVariants";

const SAMPLE = "real/sama/csv-1-frame";
const OPTICAL = { ...LEVEL, rotation_x: -0.5, rotation_y: 0.5, rotation_z: -0.5, rotation_w: 0.5 };
const PINHOLE_PIXEL = [486.6667, 112.5];
const calibrated = (record: object) => scene({ [CALIBRATION]: json({ ...LEVEL, ...FOCAL, ...record }) });
const pixelOf = async (files: Files, frame = 1, options = {}) =>
  (await pixelsOf(await openFiles(files, options), "front", frame, "pointcloud")).get(0);
const secondPoint = async (files: Files, options = {}) =>
  pointAt(await sweepOf(await openFiles(files, options), "pointcloud", 1), 0);

describe.skipIf(lacksData(SAMPLE))("Sama's example scene", () => {
  it.each(["", "scene001"])("gives its notebook's answers when opened at '%s'", async (folder) => {
    const [expected] = readAnswers(SAMPLE, "expected.json").frames;
    const recording = await openPaths(dataPath(SAMPLE, folder));
    expect([recording.format, recording.id]).toEqual(["sama", "scene001"]);
    expect(recording.problems).toEqual([{ message: expect.stringContaining("49 frames are missing") }]);
    const sweep = await sweepOf(recording, "pointcloud");
    expect(sweep.count).toBe(expected.cloud.points_finite);
    for (const at of [0, 1, 2]) expect(gap(pointAt(sweep, at), expected.first_3_world[at])).toBeLessThan(0.001);
    const pixels = await pixelsOf(recording, "front", 0, "pointcloud");
    expect(Math.abs(pixels.size / expected.cameras.front.points_in_image - 1)).toBeLessThan(0.005);
    for (const { index, uv } of expected.cameras.front.samples) expect(gap(pixels.get(index), uv)).toBeLessThan(0.25);
  });
});

describe("cameras", () => {
  const radial = { k1: -0.2, k2: 0.05, p1: 0.001, p2: -0.002 };
  it.each([
    [{ camera_type: "", distortion_model: "pinhole", k1: 0.3 }, PINHOLE_PIXEL],
    [{ rotation_w: 0 }, PINHOLE_PIXEL],
    [{ distortion_model: "brown_conrady", ...radial, k3: 0.01 }, [480.6604, 117.0506]],
    [{ distortion_model: "kannala_brandt", ...radial, k3: 0.01, k4: -0.002, k5: 0, p3: 0 }, [473.1915, 122.8085]],
    [{ distortion_model: "mei", xi: 1.3, ...radial }, [388.7103, 187.429]],
    [{ distortion_model: "arctangent", gamma: 0.89, w_x: 0.003, w_y: 0.0004 }, [479.7317, 117.862]],
    [{ camera_type: "cylinder" }, [480.8753, 119.0429]],
    [{ camera_type: "deformed_cylindrical" }, [480.8753, 119.0429]],
  ])("%j", async (record, pixel) => expect(gap(await pixelOf(calibrated(record)), pixel)).toBeLessThan(0.01));

  it.each([
    ["x-forward", LEVEL, "z-forward"],
    ["z-forward", OPTICAL, "x-forward"],
  ])("guesses %s, shows it, and lets it be switched", async (value, pose, other) => {
    const files = calibrated(pose);
    expect((await openFiles(files)).choices).toContainEqual(expect.objectContaining({ key: "camera-axes", value }));
    expect(gap(await pixelOf(files), PINHOLE_PIXEL)).toBeLessThan(0.01);
    expect(await pixelOf(files, 1, { "camera-axes": other })).toBeUndefined();
  });

  it("takes a calibration for each frame, in one file each", async () => {
    const files = scene({
      [CALIBRATION]: undefined,
      "s/camera_calibration_front/1.json": json({ ...LEVEL, ...FOCAL }),
      "s/camera_calibration_front/2.json": json([{ ...LEVEL, ...FOCAL, c_x: 300, z: 0.3 }]),
    });
    expect(gap(await pixelOf(files, 0), PINHOLE_PIXEL)).toBeLessThan(0.01);
    expect(gap(await pixelOf(files, 1), [466.6667, 240])).toBeLessThan(0.01);
  });

  it("gives the same pixel however the CSV was saved", async () => {
    const record = { ...OPTICAL, ...FOCAL, distortion_model: "mei", xi: 1.3, ...radial };
    const forms = tableVariants(`${Object.keys(record)}\n${Object.values(record)}\n`);
    for (const [form, content] of Object.entries(forms)) {
      const files = scene({ [CALIBRATION]: undefined, "s/camera_front_calibration/calibration.csv": content });
      expect.soft(gap(await pixelOf(files).catch(() => undefined), [388.7103, 187.429]), form).toBeLessThan(0.01);
    }
  });
});

describe("poses", () => {
  const TURNED_POINT = [100.4, 1.2, 0.3];
  it.each([
    [{ ...TURNED_LEFT, x: 100 }, {}],
    [{ "X (m)": 100, "Rotation Z": 0.7, rotationW: 0.7 }, {}],
    [{ x: 100, matrix: [0, -1, 0, 1, 0, 0, 0, 0, 1] }, {}],
    [{ x: 100, matrix: [0, 1, 0, -1, 0, 0, 0, 0, 1] }, { "matrix-order": "columns" }],
    [{ matrix: [0, -1, 0, 100, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] }, {}],
    [{ matrix: [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 100, 0, 0, 1] }, {}],
  ])("%j", async (pose, options) => {
    expect(gap(await secondPoint(scene({ [POSES]: json([LEVEL, pose]) }), options), TURNED_POINT)).toBeLessThan(1e-6);
  });

  it("places several lidars by their transforms, at the poses' times", async () => {
    const recording = await openFiles({
      "s/lidar/left/0.pcd": cloud("1 0 0"),
      "s/lidar/left_transform.json": json({ ...TURNED_LEFT, z: 2 }),
      "s/lidar/roof/0.pcd": cloud("1 0 0"),
      "s/lidar/roof_transform.json": '{"x": 5, "rotation_w": 1,}',
      "s/vehicle_poses/0.json": json({ ...LEVEL, y: 10, timestamp: 1700000000123 }),
    });
    expect(recording).toMatchObject({ problems: [], hasClock: true, startUs: 1700000000123000 });
    expect(gap(pointAt(await sweepOf(recording, "left"), 0), [0, 11, 2])).toBeLessThan(1e-6);
    expect(gap(pointAt(await sweepOf(recording, "roof"), 0), [6, 10, 0])).toBeLessThan(1e-6);
  });

  it.each([undefined, json([500, 600].map((x) => ({ ...LEVEL, x })))])(
    "leaves world coordinates alone",
    async (poses) => {
      const files = scene({
        [POSES]: poses,
        [CALIBRATION]: json([500, 600].map((x) => ({ ...LEVEL, ...FOCAL, x }))),
        "s/pointcloud/000011_refl.pcd": cloud("601.2 -0.4 0.3"),
      });
      expect(gap(await secondPoint(files), [601.2, -0.4, 0.3])).toBeLessThan(1e-4);
      expect(gap(await pixelOf(files), PINHOLE_PIXEL)).toBeLessThan(0.01);
      expect((await openFiles(files)).independentFrames).toBe(false);
    },
  );

  it("does not fuse local clouds that have no poses", async () => {
    const files = scene({ [POSES]: undefined });
    expect(await openFiles(files)).toMatchObject({ independentFrames: true, hasClock: false, problems: [] });
    expect(gap(await pixelOf(files), PINHOLE_PIXEL)).toBeLessThan(0.01);
  });
});

describe("an incomplete or damaged scene", () => {
  it("does not let a missing image shift the others", async () => {
    const recording = await openFiles(scene({ "s/camera_front/000010_rgb.png": undefined }));
    expect(cameraOf(recording, "front").frames[0].startUs).toBe(recording.sensors[0].frames[1].startUs);
    expect(recording.problems).toEqual([{ message: expect.stringContaining("1 of 2 in front") }]);
  });

  it.each([
    [scene({ [CALIBRATION]: undefined }), "camera_front_calibration/calibration.json (or .csv) is missing"],
    [scene({ [CALIBRATION]: "" }), "calibration.json: the file is empty"],
    [calibrated({ f_x: 0 }), "the focal length is 0"],
    [calibrated({ distortion_model: "zoom" }), '"zoom" is not one of'],
    [calibrated({ matrix: [500, 0, 320, 0, 510, 240, 0, 0, 1] }), "does not hold a rotation"],
    [scene({ [POSES]: '[{"x": NaN}, {"x": 1}]' }), "poses.json, record 1: x is null"],
    [
      scene({ [POSES]: undefined, "s/location_poses/p.csv": "x,y,z,rotation_w\n0,0,0\n0,0,0,1" }),
      "rotation_w has no value",
    ],
    [scene({ [POSES]: json([{ x: 1, yaw: 90 }, LEVEL]) }), "it has yaw, but a rotation is given as"],
    [scene({ "s/camera_rear/drive.mp4": "not a video" }), "drive.mp4: it is not an MP4 file"],
  ])("names the cause and keeps the rest: %#", async (files, cause) => {
    const recording = await openFiles(files);
    expect(recording.problems[0].message).toContain(cause);
    expect(cameraOf(recording, "front").frames).toHaveLength(2);
    expect((await sweepOf(recording, "pointcloud", 1)).count).toBe(1);
  });
});
