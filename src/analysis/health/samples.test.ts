import { describe, expect, test } from "vitest";
import { identityPose } from "../../geometry/pose";
import { staticEdge } from "../../geometry/poseGraph";
import { pointSensorsOf } from "../../recording/sensors";
import { withLateSensor, withPoseJump, withSensors, withTurnedSensor } from "../../testing/plantedFaults";
import { cameraOf, gap, openPaths } from "../../testing/recordings";
import { dataPath, lacksData } from "../../testing/referenceData";
import { checkAlignment } from "./alignment/verdict";
import { checkRecording } from "./check";
import { isAlarm } from "./finding";
import { Inspection } from "./inspection";

const MEASURED = ["diagnosis", "pose-continuity", "fusion", "camera-alignment"];
const LIDAR = "lidar_top_360fov";
const WIDE = "camera_front_wide_120fov";
const TELE = "camera_front_tele_30fov";
const RIGHT = "camera_cross_right_50fov";

const measuredIn = async (recording) =>
  (await checkRecording(recording)).filter(({ check }) => MEASURED.includes(check));
const alarmsIn = async (recording) => (await measuredIn(recording)).filter(isAlarm);
const passes = (findings, check) =>
  findings.filter((finding) => finding.check === check && finding.status === "pass").length;

async function alignmentOf(recording, id) {
  return (
    await checkAlignment(new Inspection(recording), cameraOf(recording, id), pointSensorsOf(recording).slice(0, 1), [])
  ).finding;
}

describe.skipIf(lacksData("ncore", "street-faults"))("the street", () => {
  const open = (poses) => openPaths([dataPath("ncore", "street"), dataPath("ncore", "street-faults")], { poses });

  test("raises no alarm at all, and its checksums match", async () => {
    const findings = await checkRecording(await openPaths(dataPath("ncore", "street")), { checksums: true });
    expect(findings.filter(isAlarm)).toEqual([]);
    expect([...MEASURED, "checksums"].map((check) => passes(findings, check))).toEqual([0, 1, 1, 5, 1]);
    expect(structuredClone(findings)).toEqual(findings);
  });

  test("a turned camera is that camera's calibration", async () => {
    const alarms = await alarmsIn(withSensors(await open("camera-yaw"), LIDAR, WIDE, TELE));
    expect(alarms).toMatchObject([{ check: "camera-alignment", status: "fail", sensor: WIDE, overlay: "lidar" }]);
    expect(gap(alarms[0].adjustment.rotationDeg.map(Math.abs), [0, 1.5, 0])).toBeLessThan(0.3);
    expect(alarms[0].message).toContain("Likely cause: its calibration");
  });

  test("a pitched lidar fails fusion, and the cameras are not blamed", async () => {
    const alarms = await alarmsIn(withSensors(await open("lidar-pitch"), LIDAR, RIGHT, TELE));
    const blameless = {
      check: "camera-alignment",
      status: "warn",
      message: expect.stringContaining(`the mount of ${LIDAR}`),
    };
    const lidar = { status: "fail", sensor: LIDAR };
    expect(alarms).toMatchObject([
      { check: "diagnosis", ...lidar },
      { check: "fusion", ...lidar },
      blameless,
      blameless,
    ]);
    expect(Math.abs(alarms[1].measured.mountErrorDeg - 2)).toBeLessThan(0.3);
  });

  test("a jump in the poses is found at its frame, and upsets nothing else", async () => {
    const alarms = await alarmsIn(withSensors(await open("pose-jump"), LIDAR, TELE));
    expect(alarms).toMatchObject([{ check: "pose-continuity", status: "fail", frame: 18 }]);
    expect(alarms[0].measured.jumpM).toBeCloseTo(1.5, 1);
  });

  test("a side camera that is both turned and late has both corrected", async () => {
    const { adjustment } = await alignmentOf(
      withLateSensor(withTurnedSensor(await open(), RIGHT, [0, 1, 0]), RIGHT, 40_000),
      RIGHT,
    );
    expect(gap(adjustment.rotationDeg, [0, -1, 0])).toBeLessThan(0.3);
    expect(Math.abs(adjustment.timeOffsetUs + 40_000)).toBeLessThan(5000);
  });

  test("a late camera is a matter of timing", async () => {
    const [alarm] = await alarmsIn(withSensors(withLateSensor(await open(), RIGHT, 30_000), LIDAR, RIGHT));
    expect(alarm.message).toContain("Likely cause: its time stamps");
    expect(alarm.adjustment.rotationDeg).toEqual([0, 0, 0]);
    expect(Math.abs(alarm.adjustment.timeOffsetUs + 30_000)).toBeLessThan(5000);
  });
});

describe.skipIf(lacksData("real"))("real drives", () => {
  const ddad = () => openPaths(dataPath("real", "ncore", "ddad", "data"));
  const kitti = () => openPaths(dataPath("real", "kitti-raw"));

  test.each([
    ["DDAD", ddad, 5],
    ["KITTI raw", kitti, 4],
  ])("%s raises no alarm, and is not merely skipped", async (_, open, cameras) => {
    const findings = await measuredIn(await open());
    expect(findings.filter(isAlarm)).toEqual([]);
    expect(passes(findings, "fusion")).toBe(1);
    expect(passes(findings, "camera-alignment")).toBeGreaterThanOrEqual(cameras);
  });

  test("KITTI odometry's poses are half a metre off by the last frame, and its camera is right", async () => {
    const alarms = await alarmsIn(await openPaths(dataPath("real", "kitti-odometry")));
    expect(alarms).toMatchObject([{ check: "diagnosis" }, { check: "fusion", status: "fail", frame: 3 }]);
    expect(Math.abs(alarms[1].measured.worstCm - 48)).toBeLessThan(10);
    expect(alarms[1].message).toContain("Likely cause: the poses, since");
  });

  test.each([
    ["CAMERA_01", [0, -1, 0], ddad],
    ["CAMERA_06", [7, 0, 0], ddad],

    ["image_02", [0, 0, 1.5], kitti],
  ])("%s turned by %j degrees is turned back", async (id, degrees, open) => {
    const { adjustment } = await alignmentOf(withTurnedSensor(await open(), id, degrees), id);
    expect(
      gap(
        adjustment.rotationDeg,
        degrees.map((value) => -value),
      ),
    ).toBeLessThan(0.3);
  });

  test("a camera that is wrong at rest is a matter of calibration", async () => {
    const moving = withSensors(await kitti(), "velodyne_points", "image_01");
    const poseEdges = moving.poseEdges.map((edge) =>
      edge.timesUs ? staticEdge(edge.source, edge.target, identityPose()) : edge,
    );
    const alarms = await alarmsIn(withTurnedSensor({ ...moving, poseEdges }, "image_01", [0, 2, 0]));
    expect(alarms).toMatchObject([{ sensor: "image_01", message: expect.stringContaining("also wrong at rest") }]);
  });

  test("a camera that is turned beyond the search gets no correction", async () => {
    expect(await alignmentOf(withTurnedSensor(await ddad(), "CAMERA_01", [0, 25, 0]), "CAMERA_01")).toMatchObject({
      status: "skipped",
    });
  });

  test.each([
    ["LIDAR", [0, -3, 0], ddad],
    ["velodyne_points", [0, 0, 4], kitti],
  ])("%s turned by %j degrees does not fuse", async (id, degrees, open) => {
    const alarms = await alarmsIn(withSensors(withTurnedSensor(await open(), id, degrees), id));
    expect(alarms).toMatchObject([
      { check: "fusion", sensor: id, message: expect.stringContaining("its mount is turned") },
    ]);
    expect(Math.abs(alarms[0].measured.mountErrorDeg - Math.hypot(...degrees))).toBeLessThan(0.5);
  });

  test("a jump of 40 cm among four poses is found", async () => {
    const recording = withSensors(await kitti(), "velodyne_points");
    const [alarm] = await alarmsIn(
      withPoseJump(recording, recording.poseEdges.find((edge) => edge.timesUs).timesUs[2], [0, 0, -0.4]),
    );
    expect(alarm).toMatchObject({ check: "pose-continuity", frame: 2 });
    expect(alarm.measured.jumpM).toBeCloseTo(0.4, 1);
  });
});
