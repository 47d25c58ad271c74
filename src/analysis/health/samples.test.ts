import { describe, expect, test } from "vitest";
import { identityPose } from "../../geometry/pose";
import { staticEdge } from "../../geometry/poseGraph";
import { alarmsIn, alignmentOf, measuredIn, passes } from "../../testing/health";
import { withPoseJump, withSensors, withTurnedSensor } from "../../testing/plantedFaults";
import { gap, openPaths } from "../../testing/recordings";
import { dataPath, lacksData } from "../../testing/referenceData";
import { isAlarm } from "./finding";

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
