import { describe, expect, it } from "vitest";
import { loadMesh } from "../../frames/stored";
import { positionOf } from "../../geometry/pose";
import { worldFromRig } from "../../recording/poses";
import { depthPng, npyFile } from "../../testing/arrayFiles";
import { type Files, IMAGE, PHONE, session, table } from "../../testing/layouts/lamar";
import { cameraOf, fieldAt, gap, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { tableVariants } from "../../testing/textVariants";

const UNIX_US = 1_600_000_000_000_000;
/** Scalar first. It turns a camera to look along the world's x, with its top along z. */
const ALONG_X = "0.5, -0.5, 0.5, -0.5";
const PLY_HEAD = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n";
const VERTICES = "end_header\n11.2 -0.4 2.3\n0 1 0\n0 0 1\n";

const without = (name: string, files: Files) =>
  Object.fromEntries(Object.entries(files).filter(([path]) => !path.endsWith(name)));

/** The cloud's first point is at (0.4, -0.3, 1.2) in the camera's frame. */
const NAVVIS = {
  "sensors.txt": table(
    "cam0, , camera, OPENCV_FISHEYE, 640, 480, 500, 510, 320, 240, -0.2, 0.05, 0.01, -0.002",
    "point_cloud_final, final NavVis point cloud, lidar",
    "wifi_sensor, NavVis Wi-Fi, wifi",
  ),
  "rigs.txt": table(`navvis_rig, cam0, ${ALONG_X}, 0, 0, 2`),
  "trajectories.txt": table(`${UNIX_US}, navvis_rig, 1, 0, 0, 0, 10, 0, 0, ${Array(36).fill(0).join(", ")}`),
  "images.txt": table(`${UNIX_US}, cam0, images/0.png`),
  "pointclouds.txt": table("0, point_cloud_final, pointcloud.ply"),
  "raw_data/images/0.png": IMAGE,
  "raw_data/pointcloud.ply": PLY_HEAD + VERTICES,
  "proc/meshes/mesh.ply": "too large to load",
  "proc/meshes/mesh_simplified.ply": `${PLY_HEAD}element face 1\nproperty list uchar int vertex_indices\n${VERTICES}3 0 2 1\n`,
  "proc/alignment_global.txt": table(
    "icp, navvis_other, 1, 0, 0, 0, 7, 7, 7, 0.01",
    "pose_graph_optimized, __absolute__, 0, 0, 0, 1, 100, 0, 0",
  ),
};
const FISHEYE_PIXEL = [473.1915, 122.8085];
const scanPixel = async (files: Files, options = {}) =>
  (await pixelsOf(await openFiles(session("navvis_1", files), options), "cam0", 0, "point_cloud_final")).get(0);

/** Its depth map lies between two rows of the trajectory. */
const HOLOLENS = {
  "sensors.txt": table("hetlf, , camera, PINHOLE, 2, 2, 1, 1, 1, 1", "long_throw, , depth, PINHOLE, 2, 2, 1, 1, 1, 1"),
  "rigs.txt": table("rig, hetlf, 1, 0, 0, 0, 0, 0, 0", "rig, long_throw, 1, 0, 0, 0, 0, 1, 0"),
  "trajectories.txt": table("100, rig, 1, 0, 0, 0, 0, 0, 0", "200, rig, 1, 0, 0, 0, 4, 0, 0"),
  "images.txt": table("100, hetlf, images/100.png"),
  "depths.txt": table("150, long_throw, depths/150.png"),
  "depth_LUT.npy": npyFile("'<f8'", [2, 2, 2], Float64Array.of(-1, -1, 2, -2, Number.NaN, Number.NaN, 1, 1)),
  "raw_data/images/100.png": IMAGE,
  "raw_data/depths/150.png": depthPng(2, 2, [0, 3000, 1000, 0]),
};

describe("a NavVis session", () => {
  it.each([
    ["alignment_global", undefined, [88.8, 0.4, 2.3], [100, 0, 0]],
    ["trajectories", "trajectories", [11.2, -0.4, 2.3], [0, 0, 0]],
  ])("places its rig, cloud and mesh by %s", async (value, poses, point, meshOrigin) => {
    const recording = await openFiles(session("navvis_1", NAVVIS), { poses });
    expect(recording).toMatchObject({ format: "lamar", problems: [], startUs: UNIX_US, worldUp: [0, 0, 1] });
    expect(recording.choices[0]).toMatchObject({ key: "poses", value });
    expect(gap(pointAt(await sweepOf(recording, "point_cloud_final"), 0), point)).toBeLessThan(1e-5);
    expect(gap(await scanPixel(NAVVIS, { poses }), FISHEYE_PIXEL)).toBeLessThan(0.01);
    expect(recording.meshes.map((mesh) => positionOf(mesh.worldFromMesh))).toEqual([meshOrigin]);
  });

  it("decodes the simplified mesh, and follows the camera with x forward", async () => {
    const recording = await openFiles(session("navvis_1", NAVVIS), { poses: "trajectories" });
    expect([...(await loadMesh(recording, recording.meshes[0].stored)).indices]).toEqual([0, 2, 1]);
    expect(gap(worldFromRig(recording, UNIX_US), [1, 0, 0, 10, 0, 1, 0, 0, 0, 0, 1, 2])).toBeLessThan(1e-9);
  });

  it.each(["sensors.txt", "rigs.txt", "trajectories.txt"] as const)("reads %s however it was saved", async (name) => {
    const plain = NAVVIS[name].replace("# header", "a, b").replace("cam0, ,", "cam0, left,").replaceAll(", ", ",");
    const { "upper case": upperCase, ...forms } = tableVariants(plain);
    // Ids are names, and CAM0 is not the cam0 of the other tables.
    const { problems } = await openFiles(session("navvis_1", { ...NAVVIS, [name]: upperCase }));
    expect(problems[0].message).toMatch(/^cam0.* no (calibration|pose)/);
    for (const [form, content] of Object.entries(forms)) {
      const pixel = await scanPixel({ ...NAVVIS, [name]: content }).catch(() => undefined);
      expect.soft(gap(pixel, FISHEYE_PIXEL), form).toBeLessThan(0.01);
    }
  });
});

describe("a phone session", () => {
  it("has one camera, with a lens for each image, in a y-up world", async () => {
    const recording = await openFiles(session("ios_1", PHONE));
    expect(recording).toMatchObject({ id: "ios_1", problems: [], worldUp: [0, 1, 0] });
    expect(recording.sensors.map(({ id }) => id)).toEqual(["cam_phone", "depth_phone"]);
    expect(cameraOf(recording, "cam_phone").frames.map(({ lens }) => lens?.width)).toEqual([40, 20]);
    expect([...recording.signals[0].channels[0].values]).toEqual([0.1, 0.2]);
  });

  it("turns depth into coloured points that land on their own pixels", async () => {
    const recording = await openFiles(session("ios_1", PHONE));
    const sweep = await sweepOf(recording, "depth_phone", 1);
    expect(sweep.count).toBe(1);
    expect(gap(pointAt(sweep, 1), [5, -1, -2])).toBeLessThan(1e-6);
    expect(fieldAt(sweep, "rgb", 1)).toEqual([10, 20, 30]);
    expect(gap((await pixelsOf(recording, "cam_phone", 1, "depth_phone")).get(1), [10, 30])).toBeLessThan(0.01);
  });

  it("prefers the aligned trajectory, and makes up no pose for an image without one", async () => {
    const aligned = table(`200, cam_phone_200, ${ALONG_X}, 50, 0, 0`);
    const recording = await openFiles(session("ios_1", { ...PHONE, "proc/alignment_trajectories.txt": aligned }));
    expect(recording.worldUp).toEqual([0, 0, 1]);
    expect(gap(pointAt(await sweepOf(recording, "depth_phone", 1), 1), [52, 0, -1])).toBeLessThan(1e-6);
    expect(cameraOf(recording, "cam_phone").frames[0].worldFromRig).toBeNull();
  });
});

describe("a HoloLens session", () => {
  it("measures depth along the rays of its lookup table", async () => {
    const recording = await openFiles(session("hl_1", HOLOLENS));
    expect(recording.problems).toEqual([]);
    const sweep = await sweepOf(recording, "long_throw");
    expect(sweep.count).toBe(1);
    expect(gap(pointAt(sweep, 1), [2 + 2, 1 - 2, 1])).toBeLessThan(1e-6);
  });

  it("shows no points rather than wrong ones without the table", async () => {
    const recording = await openFiles(session("hl_1", without("depth_LUT.npy", HOLOLENS)));
    expect(recording.sensors.map(({ id }) => id)).toEqual(["hetlf"]);
    expect(recording.problems).toEqual([{ message: expect.stringContaining("depth_LUT.npy") }]);
  });
});

it("opens each part of a merged session as a sequence", async () => {
  const files = session("map", {
    "proc/subsessions.txt": "ios_a\nios_b",
    "sensors.txt": table(
      ...["ios_a", "ios_b"].map((part) => `${part}/cam_phone_5, , camera, SIMPLE_PINHOLE, 2, 2, 1, 1, 1`),
    ),
    "trajectories.txt": table(`5, ios_a/cam_phone_5, ${ALONG_X}, 1, 0, 0`, `5, ios_b/cam_phone_5, ${ALONG_X}, 2, 0, 0`),
    "images.txt": table("5, ios_a/cam_phone_5, ios_a/5.png", "5, ios_b/cam_phone_5, ios_b/5.png"),
    "raw_data/ios_a/5.png": IMAGE,
    "raw_data/ios_b/5.png": IMAGE,
  });
  const recording = await openFiles(files, { sequence: "map/ios_b" });
  expect(recording).toMatchObject({ problems: [], worldUp: [0, 0, 1] });
  expect(cameraOf(recording, "cam_phone").frames.map((frame) => frame.worldFromRig?.[3])).toEqual([2]);
});

describe("an incomplete or damaged session", () => {
  it.each([
    [without("images/100.png", PHONE), "1 of 2 in images.txt (cam_phone)"],
    [without("trajectories.txt", PHONE), "without trajectories.txt"],
    [
      { ...PHONE, "trajectories.txt": PHONE["trajectories.txt"].replace("0, 1", "nan, 1") },
      "line 2 is not a valid pose",
    ],
    [
      { ...PHONE, "sensors.txt": PHONE["sensors.txt"].replace("PINHOLE", "ZOOM") },
      'cam_phone_100: the camera model "ZOOM"',
    ],
    [{ ...PHONE, "rigs.txt": "version https://git-lfs.github.com/spec/v1" }, "rigs.txt: it is a Git LFS pointer"],
    [{ ...PHONE, "components.txt": "100, 0\n200, 1" }, "2 sub-maps"],
  ])("names the cause and keeps the rest: %#", async (files, cause) => {
    const recording = await openFiles(session("ios_1", files));
    expect(recording.problems[0].message).toContain(cause);
    expect((await sweepOf(recording, "depth_phone", 1)).count).toBe(1);
  });
});
