import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { discover } from "../../formats/discover";
import { openRecording } from "../../formats/open";
import { lensOf } from "../../geometry/lenses";
import { openDiskPath } from "../../io/disk";
import { applyPatches } from "../../recording/patches";
import { camerasOf, defaultPointSensor } from "../../recording/sensors";
import { asciiPcd } from "../../testing/cloudFiles";
import { CAR, OBJECT, ODOMETRY } from "../../testing/layouts/kitti";
import {
  addOnsOf,
  BARE,
  CALIBRATED,
  dialectFiles,
  expectPixels,
  openWith,
  problemsOf,
  UNDISTORTED,
} from "../../testing/layouts/ownRig";
import { cameraOf, gap, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath } from "../../testing/referenceData";
import { exportFile } from ".";
import { exportPoints } from "./points";
import { CALIBRATION_FORMATS } from "./request";

async function joined(chunks) {
  const parts = [];
  for await (const chunk of chunks) parts.push(chunk);
  return Buffer.concat(parts).toString();
}
const textOf = (recording, request, warnings = []) =>
  joined(exportFile(recording, request, { problem: (one) => warnings.push(one) }));
const calibrationOf = (recording, format, more = {}) => textOf(recording, { kind: "calibration", format, ...more });

const BASE = { width: 640, height: 480, pixelCentre: 0.5 };
const FOCAL = { ...BASE, fx: 300, fy: 310, cx: 321, cy: 239 };
const RAYS = Float32Array.from({ length: 640 * 480 * 2 }, (_, at) =>
  at < 2 ? Number.NaN : (at % 2 ? Math.floor(at / 1280) - 240 : ((at / 2) % 640) - 320) / 256,
);
const WINDSHIELD = {
  horizontal: [0.01, 1, 0],
  vertical: [0, 0, 1],
  horizontalInverse: [-0.01, 1, 0],
  verticalInverse: [0, 0, 1],
};
/** Each with the forms besides Rigscope's own that can hold it. */
const LENSES = [
  ["an ideal pinhole", { ...FOCAL, model: "pinhole" }, "ros kalibr kitti nuscenes"],
  ["skew", { ...FOCAL, model: "pinhole", skew: 2 }, "ros kitti nuscenes"],
  ["four terms", { ...FOCAL, model: "pinhole", radial: [-0.1, 1e-7], tangential: [0.001, 0.002] }, "ros kalibr"],
  ["eight terms", { ...FOCAL, model: "pinhole", radial: [-0.1, 0.01, 0.002, 0.03, 0, 0.001] }, "ros"],
  ["a tilted sensor", { ...FOCAL, model: "pinhole", thinPrism: [0.001, 0, 0.002, 0], tilt: [0.01, 0.02] }, ""],
  ["a windshield", { ...FOCAL, model: "pinhole", windshield: WINDSHIELD }, ""],
  ["a fisheye", { ...FOCAL, model: "fisheye", radial: [-0.02, 0.005] }, "ros kalibr"],
  ["a long fisheye", { ...FOCAL, model: "fisheye", radial: [-0.02, 0, 0, 0, 0.001], maxAngle: 1.5 }, ""],
  ["mei", { ...FOCAL, model: "mei", xi: 1.3, radial: [-0.2, 0.05], tangential: [0.001, 0] }, "kalibr"],
  ["a double sphere", { ...FOCAL, model: "double-sphere", xi: -0.2, alpha: 0.6, beta: 1 }, "kalibr"],
  ["eucm", { ...FOCAL, model: "double-sphere", xi: 0, alpha: 0.6, beta: 1.1 }, "kalibr"],
  ["an arctangent", { ...FOCAL, model: "arctangent", gamma: 0.9 }, "kalibr"],
  ["one off centre", { ...FOCAL, model: "arctangent", gamma: 0.9, centre: [0.003, 0.001] }, ""],
  ["a cylinder", { ...FOCAL, model: "cylinder" }, ""],
  ["a deformed one", { ...FOCAL, model: "deformed-cylinder", upperCut: 0.3, lowerCut: 0.3 }, ""],
  ["parallel rays", { ...FOCAL, model: "orthographic", fx: 30, fy: 30, clipM: [0, 50] }, ""],
  [
    "a table",
    {
      ...FOCAL,
      model: "table-fisheye",
      table: [
        [0, 0],
        [0.5, 0.49],
        [1.5, 1.3],
      ],
    },
    "",
  ],
  [
    "a thin prism",
    { ...FOCAL, model: "thin-prism-fisheye", radial: [0.01], tangential: [0.001, 0], thinPrism: [0, 0.002] },
    "",
  ],
  [
    "f-theta",
    {
      ...BASE,
      model: "ftheta",
      cx: 320,
      cy: 240,
      reference: "angle-to-radius",
      polynomial: [0, 300, 2],
      maxAngle: 1.4,
      linear: [1, 0, 0],
    },
    "",
  ],
  ["a grid of rays", { ...BASE, model: "ray-grid", rays: RAYS }, ""],
];

describe("calibration", () => {
  it.each(LENSES)("with %s reads back to the same pixels, or is refused", async (_, lens, forms) => {
    const recording = applyPatches(await openFiles({ ...BARE, ...CALIBRATED }), [
      { kind: "lens", sensorId: "front", lens },
    ]);
    const fromCorner = async (one) =>
      [...(await pixelsOf(one, "front", 0, "lidar")).values()].flatMap(([u, v]) =>
        [u, v].map((value) => value + 0.5 - cameraOf(one, "front").lens.pixelCentre),
      );
    const expected = await fromCorner(recording);
    expect(expected.length).toBeGreaterThan(4);
    for (const format of CALIBRATION_FORMATS) {
      if (format !== "rigscope" && !forms.includes(format)) {
        await expect(calibrationOf(recording, format)).rejects.toThrow(`front: the ${format} form cannot hold`);
        continue;
      }
      const back = await openWith(BARE, addOnsOf({ saved: await calibrationOf(recording, format) }));
      expect(problemsOf(back)).toEqual([]);
      const actual = await fromCorner(back);
      expect([format, actual.length, gap(actual, expected) < 1e-3]).toEqual([format, expected.length, true]);
    }
  });

  it("has the numbers that each tool's own file has", async () => {
    const recording = await openFiles({ ...BARE, ...CALIBRATED });
    const { cam0 } = parse(await calibrationOf(recording, "kalibr"));
    const theirs = parse(dialectFiles("kalibr")["camchain-imucam.yaml"].toString()).cam0;
    expect(gap(cam0.T_cam_imu.flat(), theirs.T_cam_imu.flat())).toBeLessThan(1e-7);
    expect(cam0).toMatchObject({
      intrinsics: theirs.intrinsics,
      distortion_coeffs: theirs.distortion_coeffs,
      imu_frame: "lidar",
    });
    const { projection_matrix: _, ...ros } = parse(dialectFiles("ros-urdf")["front.yaml"].toString());
    expect(parse(await calibrationOf(recording, "ros"))).toMatchObject(ros);
    const plain = await openFiles({ ...BARE, ...dialectFiles("sustechpoints") });
    const [, row] = JSON.parse(await calibrationOf(plain, "nuscenes"));
    expect(row).toMatchObject({ from_frame: "front", to_frame: "lidar" });
    expect(
      gap(
        [...row.translation, ...row.rotation.map((part) => part * Math.sign(row.rotation[0]))],
        [0.3, -0.12, -0.25, 0.45724494, -0.469760144, 0.551647525, -0.515691265],
      ),
    ).toBeLessThan(1e-7);
    const asKitti = {
      "training/calib/000000.txt": await calibrationOf(plain, "kitti"),
      "training/image_2/000000.png": BARE["front/000000.png"],
    };
    const scan = new Uint8Array(Float32Array.of(10, -1.5, -0.75, 0).buffer);
    await expectPixels(
      await openFiles({ ...asKitti, "training/velodyne/000000.bin": scan }),
      { 0: UNDISTORTED[0] },
      "image_2",
      "velodyne",
    );
  });

  it("carries What If on every sensor of the sample, and its poses read back too", async () => {
    const catalogue = await discover([await openDiskPath(dataPath("ncore", "street"))]);
    const { recording: stated } = await openRecording(catalogue);
    const lidar = defaultPointSensor(stated).id;
    const cameras = camerasOf(stated).map(({ id }) => id);
    const tried = applyPatches(stated, [
      ...[lidar, ...cameras].map((sensorId) => ({
        kind: "correction",
        sensorId,
        rotationDeg: [0.5, 1, -1],
        shiftM: [0.1, 0, 0],
      })),
      { kind: "clock", sensorId: cameras[0], offsetUs: 7000, readoutUs: 20_000 },
    ]);
    const files = {
      "c.json": await calibrationOf(tried, "rigscope"),
      "p.csv": await textOf(tried, { kind: "poses", format: "csv" }),
    };
    const { recording: back } = await openRecording(catalogue, { addOns: addOnsOf(files) });
    expect(problemsOf(back)).toEqual(problemsOf(stated));
    for (const id of cameras) {
      const [actual, expected] = await Promise.all([back, tried].map((one) => pixelsOf(one, id, 2, lidar)));
      const worst = Math.max(...[...expected].map(([index, pixel]) => gap(actual.get(index), pixel)));
      expect([id, expected.size > 100, worst < 0.01]).toEqual([id, true, true]);
      expect(lensOf(cameraOf(back, id).lens).width).toBe(lensOf(cameraOf(stated, id).lens).width);
    }
    await expect(calibrationOf(stated, "ros")).rejects.toThrow(/holds one camera/);
  });

  it("says what a form has no place for", async () => {
    const shifted = applyPatches(await openFiles(OBJECT), [{ kind: "clock", sensorId: "image_2", offsetUs: 5 }]);
    const warnings = [];
    await textOf(shifted, { kind: "calibration", format: "kitti" }, warnings);
    expect(warnings).toEqual([
      expect.stringMatching(/changes from frame to frame/),
      expect.stringMatching(/no place for the changed timing of image_2/),
    ]);
  });
});

const DRIVE = {
  "lidar/1605333546.1.pcd": asciiPcd([
    [1.1, 0.1, 0.1],
    [1.2, 0.2, 0.2],
    [9.5, 0, 0],
  ]),
  "lidar/1605333546.2.pcd": asciiPcd([
    [0.3, 0.3, 0.3],
    [2.5, 0, 0],
    [-5.5, 0, 0],
  ]),
  "slam.tum": "1605333546.1 0 0 0 0 0 0 1\n1605333546.15 0.5 0 0 0 0 0 1\n1605333546.2 1 0 0 0 0 0 1\n",
};

describe("poses", () => {
  it("are the rig's own, or a sensor's at its frames, and name both frames", async () => {
    const recording = await openFiles(DRIVE);
    expect((await textOf(recording, { kind: "poses", format: "tum" })).split("\n").slice(0, 4)).toEqual([
      '# Each pose takes a point from "lidar" to "world".',
      "# timestamp tx ty tz qx qy qz qw",
      "1605333546.100000 0 0 0 0 0 0 1",
      "1605333546.150000 0.5 0 0 0 0 0 1",
    ]);
    expect(await textOf(recording, { kind: "poses", format: "csv", sensorId: "lidar" })).toBe(
      "timestamp,x,y,z,qx,qy,qz,qw,from_frame,to_frame\n1605333546.100000,0,0,0,0,0,0,1,lidar,world\n1605333546.200000,1,0,0,0,0,0,1,lidar,world\n",
    );
  });

  it.each([undefined, "velodyne", "image_2"])("of %s read back without being told whose they are", async (sensorId) => {
    const stated = await openFiles(ODOMETRY);
    for (const format of ["tum", "csv"]) {
      const back = await openWith(
        ODOMETRY,
        addOnsOf({ saved: await textOf(stated, { kind: "poses", format, sensorId }) }),
      );
      const [actual, expected] = await Promise.all(
        [back, stated].map(async (one) => pointAt(await sweepOf(one, "velodyne", 1), 0)),
      );
      expect([back.addOns[0].status, gap(actual, expected) < 1e-5, back.worldUp]).toEqual([
        "applied",
        true,
        stated.worldUp,
      ]);
    }
  });
});

it("reads back the poses of numbered frames of which some are missing", async () => {
  const cloud = DRIVE["lidar/1605333546.1.pcd"];
  const files = { "lidar/0.pcd": cloud, "lidar/2.pcd": cloud };
  const whole = {
    ...files,
    "lidar/1.pcd": cloud,
    "poses.txt": [0, 1, 5].map((x) => `1 0 0 ${x} 0 1 0 0 0 0 1 0`).join("\n"),
  };
  const saved = await textOf(await openFiles(whole), { kind: "poses", format: "tum" });
  const back = await openFiles({ ...files, "saved.tum": saved });
  expect(gap(pointAt(await sweepOf(back, "lidar", 1), 2), [14.5, 0, 0])).toBeLessThan(1e-5);
});

describe("thinning and ranges of frames", () => {
  it.each([0, 1e6])("keeps the first point of each voxel within range, holding %d bytes", async (keptBytes) => {
    const recording = await openFiles(DRIVE);
    const request = { kind: "points", format: "csv", frames: { first: 0, step: 1 }, voxelM: 1, maxRangeM: 6 };
    const rows = (await joined(exportPoints(recording, request, {}, keptBytes))).trim().split("\n").slice(1);
    expect(rows.map((row) => row.split(",").map((cell) => Number(Number(cell).toFixed(3))))).toEqual([
      [0, 1.1, 0.1, 0.1, 0],
      [1, 3.5, 0, 0, 1],
      [2, -4.5, 0, 0, 1],
    ]);
  });

  it("keeps one point for each of many voxels", async () => {
    const points = Array.from({ length: 20_000 }, (_, at) => [
      (at % 100) - 49.5,
      (Math.floor(at / 100) % 100) + 0.5,
      at / 1e5,
    ]);
    const text = await textOf(await openFiles({ "a.pcd": asciiPcd(points) }), {
      kind: "points",
      format: "csv",
      frames: 0,
      voxelM: 1,
    });
    expect(text.trim().split("\n").length).toBe(10_001);
  });

  it("gives cuboids their scores and frames", async () => {
    const recording = await openFiles({ ...OBJECT, "training/results/000000.txt": `${CAR} 0.9\n` });
    const cuboids = JSON.parse(await textOf(recording, { kind: "cuboids", frame: 0, frames: { first: 0, step: 1 } }));
    expect(cuboids.map(({ frame, score }) => [frame, score]).sort()).toEqual([
      [0, undefined],
      [0, undefined],
      [0, 0.9],
    ]);
  });
});
