import { describe, expect, it } from "vitest";
import { lensOf } from "../../geometry/lenses";
import { lacksOf } from "../../recording/lacks";
import { mountOf } from "../../recording/poses";
import { plainPng } from "../../testing/arrayFiles";
import { OBJECT } from "../../testing/layouts/kitti";
import {
  addOnsOf,
  BARE,
  CALIBRATED,
  CLOUD,
  choiceOf,
  dialectFiles,
  dialectText,
  expectPixels,
  IMAGE,
  openWith,
  PIXELS,
  problemsOf,
  UNDISTORTED,
} from "../../testing/layouts/ownRig";
import { fileOf } from "../../testing/madeUp";
import { cameraOf, gap, openFiles, pixelsOf } from "../../testing/recordings";
import { encodingVariants } from "../../testing/textVariants";
import { addOnKindOf } from "./kind";

// biome-ignore format: a list
const DIALECTS = [
  "rigscope", "ros-urdf", "kalibr", "opencv-yaml", "opencv-xml", "opencalib", "autoware", "koide3", "fast-livo",
  "livox-camera-calib", "kitti", "sustechpoints", "matrix-3x4", "matrix-4x4", "euroc",
];
const expectedOf = (dialect) => (["kitti", "sustechpoints"].includes(dialect) ? UNDISTORTED : PIXELS);
const ROS = dialectText("ros-urdf", "front.yaml");
const LIDAR_TO_FRONT = dialectText("matrix-3x4", "lidar_to_front.txt");
const FRONT_TO_LIDAR = dialectText("matrix-4x4", "T_lidar_front.txt");
const KALIBR = dialectText("kalibr", "camchain-imucam.yaml");
const TWO_CAMERAS = { ...BARE, "rear/000000.png": IMAGE };

describe.each(DIALECTS)("%s", (dialect) => {
  const files = dialectFiles(dialect);

  it("gives OpenCV's pixels from within the folder", async () => {
    const recording = await openFiles({ ...BARE, ...files });
    expect(problemsOf(recording)).toEqual([]);
    await expectPixels(recording, expectedOf(dialect));
  });

  it("gives them as add-ons, in either order, and is known for a calibration", async () => {
    for (const addOns of [addOnsOf(files), addOnsOf(files).reverse()]) {
      const recording = await openWith(BARE, addOns);
      expect(problemsOf(recording)).toEqual([]);
      expect(recording.addOns.map(({ status }) => status)).toEqual(addOns.map(() => "applied"));
      await expectPixels(recording, expectedOf(dialect));
    }
    for (const [name, content] of Object.entries(files))
      expect(await addOnKindOf(fileOf(name, content))).toBe("calibration");
  });

  it("gives them however its text was saved", async () => {
    for (const variant of Object.keys(encodingVariants(""))) {
      const saved = Object.entries(files).map(([name, content]) => [
        name,
        encodingVariants(content.toString())[variant],
      ]);
      await expectPixels(await openFiles({ ...BARE, ...Object.fromEntries(saved) }), expectedOf(dialect));
    }
  });
});

describe("guesses and questions", () => {
  it("takes a nameless matrix the way round that leaves the camera level", async () => {
    for (const [matrix, value] of [
      [LIDAR_TO_FRONT, "lidar-to-front"],
      [FRONT_TO_LIDAR, "front-to-lidar"],
    ]) {
      const recording = await openFiles({ ...BARE, "front.yaml": ROS, "extrinsic.txt": matrix });
      expect(choiceOf(recording, "direction.extrinsic.txt")).toMatchObject({
        value,
        hint: expect.stringMatching(/level/),
      });
      await expectPixels(recording);
    }
  });

  it("asks for the direction where the camera faces -y, and leaves it unplaced until then", async () => {
    const files = { ...BARE, "front.yaml": ROS, "extrinsic.txt": "-1 0 0 0\n0 0 -1 0\n0 -1 0 1\n" };
    const asking = await openFiles(files);
    expect(choiceOf(asking, "direction.extrinsic.txt").value).toBe("");
    expect(problemsOf(asking)[0]).toMatch(
      /^extrinsic.txt: .*set direction.extrinsic.txt to lidar-to-front or front-to-lidar/,
    );
    expect(lacksOf(asking, cameraOf(asking, "front"))).toEqual(["mount"]);
    const told = await openFiles(files, { "direction.extrinsic.txt": "lidar-to-front" });
    expect(
      gap(mountOf(told, cameraOf(told, "front"), 0).targetFromSource, [-1, 0, 0, 0, 0, 0, -1, 1, 0, -1, 0, 0]),
    ).toBe(0);
  });

  it("says so where a name and the axes disagree", async () => {
    const recording = await openFiles({ ...BARE, "front.yaml": ROS, "lidar2front.txt": FRONT_TO_LIDAR });
    expect(problemsOf(recording)).toEqual([expect.stringMatching(/axes look like front-to-lidar/)]);
  });

  it("reads Autoware's key the other way round where only that is level", async () => {
    const numbers = `${LIDAR_TO_FRONT} 0 0 0 1`.trim().split(/\s+/).join(", ");
    const text = Object.values(dialectFiles("autoware"))[0]
      .toString()
      .replace(/data: \[[^\]]*\]/, `data: [${numbers}]`);
    await expectPixels(await openFiles({ ...BARE, "a.yaml": text }));
  });

  it("asks which of two cameras a nameless file is for, and can be aimed", async () => {
    const file = { "cal.yml": dialectText("opencv-yaml", "front.yml") };
    const asking = await openFiles({ ...TWO_CAMERAS, ...file });
    expect(choiceOf(asking, "camera.cal.yml")).toMatchObject({ value: "", options: ["front", "rear", "none"] });
    expect(asking.sensors.filter((sensor) => sensor.lens)).toEqual([]);
    await expectPixels(await openFiles({ ...TWO_CAMERAS, ...file }, { "camera.cal.yml": "rear" }), PIXELS, "rear");
    for (const dialect of ["opencv-yaml", "rigscope", "kalibr", "opencalib"]) {
      const aimed = await openWith(TWO_CAMERAS, addOnsOf(dialectFiles(dialect), { sensorId: "rear" }));
      await expectPixels(aimed, PIXELS, "rear");
      expect(cameraOf(aimed, "front").lens).toBeUndefined();
    }
  });

  it("does not take front_left for front, nor the rear's file for the only camera", async () => {
    const recording = await openFiles({ ...TWO_CAMERAS, "front_left.yaml": ROS.replace("front", "narrow_stereo") });
    expect(cameraOf(recording, "front").lens).toBeUndefined();
    expect(
      cameraOf(await openFiles({ ...BARE, "rear.yaml": ROS.replace("front", "x") }), "front").lens,
    ).toBeUndefined();
  });

  it("asks which of two differing files holds, and lets an add-on overrule both", async () => {
    const files = { ...BARE, "front_a.yaml": ROS, "front_b.yaml": ROS.replace("520.0", "530.0") };
    expect(choiceOf(await openFiles(files), "lens.front")).toMatchObject({
      value: "",
      options: ["front_a.yaml", "front_b.yaml"],
    });
    const overruled = await openWith(files, addOnsOf(CALIBRATED));
    expect(problemsOf(overruled)).toEqual([]);
    await expectPixels(overruled);
  });

  it("asks where the body is when only the camera is tied to it", async () => {
    const recording = await openFiles({ ...BARE, "front/sensor.yaml": dialectFiles("euroc")["front/sensor.yaml"] });
    expect(choiceOf(recording, "body-frame").value).toBe("");
    expect(lacksOf(recording, cameraOf(recording, "front"))).toEqual(["mount"]);
  });
});

describe("traps", () => {
  const lensWith = async (text, image = IMAGE, options = {}, id = "front") =>
    cameraOf(await openFiles({ "lidar/0.pcd": CLOUD, [`${id}/0.png`]: image, "calib.yaml": text }, options), id).lens;

  it("uses ROS's projection matrix for rectified images only", async () => {
    expect(await lensWith(ROS, IMAGE, {}, "image_rect")).toMatchObject({ fx: 477.3579, radial: [] });
    expect(await lensWith(ROS, IMAGE, { "images.front": "rectified" })).toMatchObject({ fx: 477.3579 });
    expect(await lensWith(ROS.replace(/distortion_model.*\n/, ""))).toMatchObject({ model: "pinhole", fx: 520 });
  });

  it("scales a lens to resized images, but not to a wrong height", async () => {
    expect(await lensWith(ROS, plainPng(320, 240))).toMatchObject({ width: 320, fx: 260, cx: 161, cy: 117.875 });
    expect(await lensWith(ROS.replace("480", "432"))).toMatchObject({ height: 480, fy: 515, cy: 236.25 });
  });

  // (0.4, -0.3, 1.2), by each model's published formula.
  it.each([
    ["pinhole", "equidistant", "", "-0.2, 0.05, 0.01, -0.002", [473.1915, 122.8085]],
    ["omni", "radtan", "1.3, ", "-0.2, 0.05, 0.001, -0.002", [388.7103, 187.429]],
    ["pinhole", "fov", "", "0.9", [490.0885, 109.8823]],
    ["ds", "none", "-0.2, 0.6, ", "", [517.0785, 89.2349]],
    ["eucm", "none", "0.6, 1.1, ", "", [478.0093, 119.1229]],
  ])("reads Kalibr's %s with %s", async (model, distortion, first, terms, expected) => {
    const text = `cam0:\n  camera_model: ${model}\n  distortion_model: ${distortion}\n  intrinsics: [${first}500, 510, 320, 240]\n  distortion_coeffs: [${terms}]\n`;
    const pixel = new Float64Array(2);
    lensOf(await lensWith(text)).project(0.4, -0.3, 1.2, pixel);
    expect(
      gap(
        pixel.map((value) => value - 0.5),
        expected,
      ),
    ).toBeLessThan(0.002);
  });

  it("adds Kalibr's time shift, follows its chain, and goes through a stated IMU", async () => {
    const second = "cam1:\n  T_cn_cnm1: [[1,0,0,-0.5],[0,1,0,0],[0,0,1,0],[0,0,0,1]]\n  rostopic: /rear/image\n";
    const files = { ...TWO_CAMERAS, "chain.yaml": KALIBR.replace("imu: 0.0", "imu: -0.012") + second };
    const recording = await openFiles({ ...files, "lidar_to_imu.txt": "1 0 0 1\n0 1 0 0\n0 0 1 0" });
    const [front, rear] = ["front", "rear"].map(
      (id) => mountOf(recording, cameraOf(recording, id), 0).targetFromSource,
    );
    expect(cameraOf(recording, "front").frames[0].startUs).toBe(-12_000);
    expect(gap([front[3], front[7], front[11]], [-0.7, -0.12, -0.25])).toBeLessThan(1e-6);
    expect(gap([rear[3], rear[7]], [-0.7 - 0.0702525, -0.12 - 0.4949392])).toBeLessThan(1e-6);
  });

  it("turns a URDF's plain camera link to optical axes, and passes over a fifth row", async () => {
    const urdf = dialectText("ros-urdf", "robot.urdf").replace(/<link name="front_optical[\s\S]*<\/joint>/, "");
    await expectPixels(await openFiles({ ...BARE, "front.yaml": ROS, "robot.urdf": urdf }));
    const livox = dialectFiles("livox-camera-calib");
    await expectPixels(
      await openFiles({ ...BARE, ...livox, "extrinsic.txt": `${livox["extrinsic.txt"]}-90.1,2.0,-88\n` }),
    );
  });

  it("reads OpenCalib's text, and a translation in millimetres", async () => {
    const t = LIDAR_TO_FRONT.replaceAll("\n", " ");
    const text = `K: 520 0 322.5 0 515 236.25 0 0 1\nD: -0.21 0.06 0.0012 -0.0008\nT: ${t}\n`;
    await expectPixels(await openFiles({ ...BARE, "calib.txt": text }));
    const mm = text
      .replace("-0.081627353", "-81.627353")
      .replace("-0.232417647", "-232.417647")
      .replace("-0.325912584", "-325.912584");
    await expectPixels(await openFiles({ ...BARE, "calib.txt": mm }));
  });
});

describe("add-ons", () => {
  it.each([
    ["a.yaml", ROS.replace("[520.0, 0.0, 322.5", "[0, 0, 0"), /^a.yaml: camera_matrix has a focal length of 0/],
    ["a.yaml", ROS.replace("515.0", "five"), /^a.yaml: camera_matrix should hold finite numbers, but has "five"/],
    ["a.yaml", ROS.replace("plumb_bob", "odd"), /^a.yaml: distortion_model is "odd"/],
    ["a.yaml", KALIBR.replace("-0.140504944", "2"), /^a.yaml: cam0.T_cam_imu is not a rigid transform/],
    [
      "a.urdf",
      dialectText("ros-urdf", "robot.urdf").replace("1.1 ", "$(x) "),
      /^a.urdf: joint "lidar_joint" has a Xacro/,
    ],
    ["a.txt", "1 0 0 0\n0 1 x 0\n0 0 1 0", /^a.txt: line 2: "x" is not a number/],
    ["a.txt", "1 0 0 0\n0 1 0 0\n0 0 -1 0", /mirror image/],
    ["a.txt", "", /^a.txt: the file is empty/],
    ["a.json", '{"a": 1}', /^a.json: it holds no lens and no mount/],
  ])("names the place and the cause in %s, and changes nothing", async (name, text, message) => {
    const recording = await openWith({ ...BARE, ...CALIBRATED }, addOnsOf({ [name]: text }, { kind: "calibration" }));
    expect(problemsOf(recording)).toEqual([expect.stringMatching(message)]);
    expect(recording.addOns.at(-1).status).toBe("failed");
    await expectPixels(recording);
  });

  it("lets the last win, and replaces a clock offset where a second would add to it", async () => {
    const offset = (timeOffsetUs) => JSON.stringify({ rigscope: 1, sensors: { front: { timeOffsetUs } } });
    const addOns = addOnsOf({ ...dialectFiles("kitti"), ...CALIBRATED, "b.json": offset(200) });
    const recording = await openWith({ ...BARE, "rig.json": offset(100) }, addOns);
    await expectPixels(recording);
    expect(cameraOf(recording, "front").frames[0].startUs).toBe(200);
    expect(recording.patches).toBeUndefined();
  });

  it("calibrates a KITTI folder that has no calibration, and takes that off its problems", async () => {
    const files = Object.fromEntries(Object.entries(OBJECT).filter(([path]) => !/calib|label/.test(path)));
    expect(problemsOf(await openFiles(files)).join()).toMatch(/calib/);
    const text = Object.entries(OBJECT).find(([path]) => path.includes("calib"))[1];
    const recording = await openWith(files, addOnsOf({ "mine.txt": text }));
    expect(problemsOf(recording).join()).not.toMatch(/overlays|no pose/);
    const [mended, whole] = await Promise.all(
      [recording, await openFiles(OBJECT)].map((one) => pixelsOf(one, "image_2", 0, "velodyne")),
    );
    expect(gap(mended.get(0), whole.get(0))).toBeLessThan(1e-4);
  });
});
