import { readdirSync, readFileSync } from "node:fs";
import { Matrix4, Quaternion, Vector3 } from "three";
import { describe, expect, it } from "vitest";
import * as dgp from "../testing/layouts/dgp";
import * as erfoud from "../testing/layouts/erfoud";
import * as insane from "../testing/layouts/insane";
import * as lamar from "../testing/layouts/lamar";
import * as nuscenes from "../testing/layouts/nuscenes";
import * as sama from "../testing/layouts/sama";
import * as vod from "../testing/layouts/vod";
import * as zod from "../testing/layouts/zod";
import { poseOf } from "../testing/madeUp";
import { SAMPLE_FOLDER, unpackSample } from "../testing/ncoreSample";
import { cameraOf, gap, openFiles, openPaths } from "../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../testing/referenceData";
import type { Recording } from "./model";
import { applyPatches } from "./patches";
import { mountOf } from "./poses";

/** The quaternion has its scalar first. */
const rigid = ([w, x, y, z]: number[], t: number[]) =>
  new Matrix4().compose(new Vector3(...t), new Quaternion(x, y, z, w).normalize(), new Vector3(1, 1, 1));
const rows = (numbers: number[]) => new Matrix4().fromArray([...numbers.slice(0, 12), 0, 0, 0, 1]).transpose();
const STRAIGHT = [1, 0, 0, 0];
const ALONG_X = [0.5, -0.5, 0.5, -0.5];

/** Checks every frame, also with the sensor's clock shifted, which must not change its mount. */
function expectMounts(stated: Recording, id: string, target: string, expected: Matrix4 | Matrix4[], tolerance = 1e-9) {
  for (const recording of [stated, applyPatches(stated, [{ kind: "clock", sensorId: id, offsetUs: 70_000 }])]) {
    const sensor = cameraOf(recording, id);
    expect(sensor.frames.length).toBeGreaterThan(0);
    if (Array.isArray(expected)) expect(sensor.frames).toHaveLength(expected.length);
    for (const frame of sensor.frames.keys()) {
      const mount = mountOf(recording, sensor, frame);
      const matrix = Array.isArray(expected) ? expected[frame] : expected;
      expect(mount, `${id} ${frame}`).toMatchObject({ target, source: id, onRig: true });
      expect(gap(mount?.targetFromSource, poseOf(matrix)), `${id} ${frame}`).toBeLessThan(tolerance);
    }
  }
}

describe("the mounts of made-up files", () => {
  it("are NCore's static poses", async () => {
    const files = await unpackSample(/^street\.ncore4\.zarr/);
    const [, attributes] = Object.entries(files).find(([path]) => path.endsWith("static_poses/.zattrs")) ?? [];
    const poses = JSON.parse(new TextDecoder().decode(attributes));
    const recording = await openPaths(SAMPLE_FOLDER);
    for (const { id } of recording.sensors.filter(({ kind }) => kind !== "cloud"))
      expectMounts(recording, id, "rig", rows(poses[`('${id}', 'rig')`].pose.flat()));
  });

  it("follow a nuScenes calibration that changes from file to file", async () => {
    const files = nuscenes.dataset();
    const edit = (table: string, change: (records: object[]) => object[]) => {
      files[`v1.0-mini/${table}.json`] = JSON.stringify(change(JSON.parse(String(files[`v1.0-mini/${table}.json`]))));
    };
    edit("calibrated_sensor", (records) => [...records, { ...records[0], token: "raised", translation: [0, 0, 2] }]);
    edit("sample_data", (records) => records.with(2, { ...records[2], calibrated_sensor_token: "raised" }));
    const recording = await openFiles(files);
    expectMounts(
      recording,
      "LIDAR_TOP",
      "ego",
      [0, 2, 0].map((z) => rigid(STRAIGHT, [0, 0, z])),
    );
    expectMounts(recording, "CAM_FRONT", "ego", rigid(ALONG_X, [0, 0, 0]));
  });

  it("are DGP's extrinsics, and none is made up for a sensor without any", async () => {
    const recording = await openFiles(dgp.scene());
    expectMounts(recording, "lidar", "vehicle", rigid(STRAIGHT, [0, 0, 1]));
    expect(mountOf(recording, cameraOf(recording, "radar"), 0)).toMatchObject({ target: "world", onRig: false });
  });

  it("are ZOD's extrinsics", async () => {
    const recording = await openFiles(zod.record("sequences", false));
    expectMounts(recording, "lidar_velodyne", "ego", rows([0, 1, 0, 1, -1, 0, 0, 0, 0, 0, 1, 2]));
    expectMounts(recording, "camera_front_blur", "ego", rigid(ALONG_X, [1, 0, 2]));
  });

  it("are those of each of Erfoud's rows", async () => {
    const { BENCH, BENCH_FILES } = erfoud;
    const row = (at: number) =>
      `${at} ${erfoud.row(2e6 + 2e5 * at, 20 + at, `0.5 0.1 ${1 + at} ${ALONG_X.join(" ")}`)}`;
    const recording = await openFiles({
      ...BENCH_FILES,
      [`${BENCH}/all_metadata.txt`]: row(0) + row(1),
      [`${BENCH}/raw/left/00001.pgm`]: BENCH_FILES[`${BENCH}/raw/left/00000.pgm`],
    });
    expectMounts(
      recording,
      "nav_cam_raw_left",
      "robot",
      [1, 2].map((z) => rigid(ALONG_X, [0.5, 0.1, z])),
    );
  });

  it("are those of LaMAR's rigs, of which there may be several, or a new one at each time", async () => {
    const { table, IMAGE } = lamar;
    const images = ["100, cam", "200, cam", "100, het_100", "200, het_200"];
    const recording = await openFiles(
      lamar.session("navvis_1", {
        "sensors.txt": table(
          ...["cam", "het_100", "het_200"].map((id) => `${id}, , camera, PINHOLE, 2, 2, 1, 1, 1, 1`),
        ),
        "rigs.txt": table(
          `cart, cam, ${ALONG_X}, 0, 0, 2`,
          `head_100, het_100, ${STRAIGHT}, 1, 0, 0`,
          `head_200, het_200, ${STRAIGHT}, 1.5, 0, 0`,
        ),
        "trajectories.txt": table(
          ...["100, cart", "200, cart", "100, head_100", "200, head_200"].map(
            (id, at) => `${id}, ${ALONG_X}, ${at}, 0, 0`,
          ),
        ),
        "images.txt": table(...images.map((image) => `${image}, a.png`)),
        "raw_data/a.png": IMAGE,
      }),
    );
    expectMounts(recording, "cam", "cart", rigid(ALONG_X, [0, 0, 2]));
    expectMounts(
      recording,
      "het",
      "head",
      [1, 1.5].map((x) => rigid(STRAIGHT, [x, 0, 0])),
    );
  });

  it("are Sama's calibrations, in optical axes", async () => {
    const records = [1, 2].map((x) => ({ ...sama.LEVEL, ...sama.FOCAL, x }));
    const recording = await openFiles(sama.scene({ [sama.CALIBRATION]: sama.json(records) }));
    expectMounts(
      recording,
      "front",
      "vehicle",
      [1, 2].map((x) => rigid(ALONG_X, [x, 0, 0])),
    );
  });

  it("are View-of-Delft's, through the camera", async () => {
    const recording = await openFiles(vod.dataset({ "00007": 0, "00008": 1 }));
    expectMounts(recording, "radar", "lidar", rigid(STRAIGHT, [2, 0, -1]));
    expectMounts(recording, "image_2", "lidar", rows([0, -1, 0, 0, -0.28, 0, -0.96, 0, 0.96, 0, -0.28, 0]).invert());
  });

  it("are the inverse of INSANE's T_cam_px4imu", async () => {
    const recording = await openFiles(insane.FLIGHT);
    expectMounts(
      recording,
      "nav_cam",
      recording.rigFrame ?? "",
      rows([-1, 0, 0, 0.25, 0, 1, 0, 0, 0, 0, -1, 0]).invert(),
    );
  });
});

describe.skipIf(lacksData("real"))("the mounts of real files", () => {
  it("are DGP's extrinsics, though each sensor's pose is taken at its own time", async () => {
    const folder = "real/dgp/ddad-scene-02/data/scene_02/calibration";
    const { names, extrinsics } = readAnswers(folder, readdirSync(dataPath(folder))[0]);
    const recording = await openPaths(dataPath("real/dgp/ddad-scene-02/data"));
    for (const [at, { rotation: q, translation: t }] of extrinsics.entries())
      expectMounts(recording, names[at], "vehicle", rigid([q.qw, q.qx, q.qy, q.qz], [t.x, t.y, t.z]));
    const xs = [0, 1, 2].map(
      (frame) => mountOf(recording, cameraOf(recording, "CAMERA_01"), frame)?.targetFromSource[3],
    );
    expect(xs.map((x) => x?.toFixed(4))).toEqual(["1.4855", "1.4855", "1.4855"]);
  });

  it.each([
    ["nuscenes/scene-0061-1frame/data", "v1.0-mini"],
    ["t4/nuscenes-scene-0061-1frame/data", "annotation"],
    ["t4/devkit-synthetic/data/t4dataset", "annotation"],
  ])("are the calibrated sensors of %s", async (folder, tables) => {
    const table = (name: string): ReturnType<typeof JSON.parse>[] =>
      readAnswers("real", folder, tables, `${name}.json`);
    const recording = await openPaths(dataPath("real", folder));
    expect(recording.sensors.length).toBeGreaterThan(1);
    for (const { id } of recording.sensors) {
      const { token } = table("sensor").find(({ channel }) => channel === id);
      const { rotation, translation } = table("calibrated_sensor").find(({ sensor_token }) => sensor_token === token);
      expectMounts(recording, id, "ego", rigid(rotation, translation));
    }
  });

  /** The numbers of a KITTI calibration file's line. */
  function line(path: string, ...keys: string[]) {
    const lines = readFileSync(dataPath("real", path), "utf8")
      .split("\n")
      .map((text) => text.trim().split(/:?\s+/));
    return (
      lines
        .find(([key]) => keys.includes(key))
        ?.slice(1)
        .map(Number) ?? []
    );
  }
  const rotation = (r: number[], t = [0, 0, 0]) =>
    rows([0, 1, 2].flatMap((row) => [...r.slice(3 * row, 3 * row + 3), t[row]]));
  /** A projection matrix is K [I | t], where t leads from the rectified camera 0 to this one. */
  function lidarFromCamera(p: number[], rectifiedFromLidar: Matrix4) {
    const t = new Vector3(p[3], p[7], p[11]).applyMatrix4(rows(p).setPosition(0, 0, 0).invert());
    return new Matrix4().makeTranslation(t).multiply(rectifiedFromLidar).invert();
  }
  const benchmarkMount = (path: string) =>
    lidarFromCamera(
      line(path, "P2"),
      rotation(line(path, "R0_rect", "R_rect")).multiply(rows(line(path, "Tr_velo_to_cam", "Tr_velo_cam"))),
    );

  it("are those of each frame's file in KITTI object", async () => {
    const folder = "kitti-object/training-3frames/data";
    const mounts = [0, 1, 2].map((frame) => benchmarkMount(`${folder}/training/calib/00000${frame}.txt`));
    expectMounts(await openPaths(dataPath("real", folder)), "image_2", "velodyne", mounts);
  });

  it("are those of KITTI odometry", async () => {
    const folder = "kitti-odometry/seq-00-4frames/data";
    const path = `${folder}/dataset/sequences/00/calib.txt`;
    const recording = await openPaths(dataPath("real", folder));
    const { id } = recording.sensors.find(({ kind }) => kind === "camera") ?? { id: "" };
    expectMounts(recording, id, "velodyne", lidarFromCamera(line(path, `P${id.at(-1)}`), rows(line(path, "Tr"))));
  });

  it("are those of KITTI tracking", async () => {
    const folder = "kitti-tracking/seq-0001-2frames/data";
    const path = `${folder}/training/calib/0001.txt`;
    const recording = await openPaths(dataPath("real", folder));
    const imuFromLidar = rows(line(path, "Tr_imu_velo")).invert();
    expectMounts(recording, "velodyne", "oxts", imuFromLidar);
    expectMounts(recording, "image_02", "oxts", imuFromLidar.multiply(benchmarkMount(path)));
  });

  it("are those of KITTI raw", async () => {
    const folder = "kitti-raw/drive-0002-4frames/data";
    const of = (name: string, key: string) => line(`${folder}/2011_09_26/calib_${name}.txt`, key);
    const [lidarFromImu, cameraFromLidar] = ["imu_to_velo", "velo_to_cam"].map((name) =>
      rotation(of(name, "R"), of(name, "T")),
    );
    const mount = lidarFromCamera(
      of("cam_to_cam", "P_rect_02"),
      rotation(of("cam_to_cam", "R_rect_00")).multiply(cameraFromLidar),
    );
    expectMounts(await openPaths(dataPath("real", folder)), "image_02", "oxts", lidarFromImu.invert().multiply(mount));
  });
});
