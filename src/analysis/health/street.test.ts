import { describe, expect, test } from "vitest";
import { alarmsIn, alignmentOf, MEASURED, passes } from "../../testing/health";
import { withError, withLateSensor, withSensors, withTurnedSensor } from "../../testing/plantedFaults";
import { gap, openPaths } from "../../testing/recordings";
import { dataPath, lacksData } from "../../testing/referenceData";
import { checkRecording } from "./check";
import { isAlarm } from "./finding";

const LIDAR = "lidar_top_360fov";
const WIDE = "camera_front_wide_120fov";
const TELE = "camera_front_tele_30fov";
const RIGHT = "camera_cross_right_50fov";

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

  test("a camera that is turned and moved has its position reported too", async () => {
    const error = { rotationDeg: [0, 2, 0], shiftM: [0.1, 0, 0], timeOffsetUs: 0 };
    const { adjustment, message } = await alignmentOf(withError(await open(), WIDE, error), WIDE);
    expect(gap(adjustment.rotationDeg, [0, -2, 0])).toBeLessThan(0.15);
    expect(gap(adjustment.shiftM, [-0.1, 0, 0])).toBeLessThan(0.02);
    expect(message).toContain("moving it by");
  });

  test("a late camera is a matter of timing", async () => {
    const [alarm] = await alarmsIn(withSensors(withLateSensor(await open(), RIGHT, 30_000), LIDAR, RIGHT));
    expect(alarm.message).toContain("Likely cause: its time stamps");
    expect(alarm.adjustment.rotationDeg).toEqual([0, 0, 0]);
    expect(Math.abs(alarm.adjustment.timeOffsetUs + 30_000)).toBeLessThan(5000);
  });
});
