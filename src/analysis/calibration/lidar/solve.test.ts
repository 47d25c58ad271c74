import { expect, test } from "vitest";
import { withError } from "../../../testing/plantedFaults";
import { gap, openPaths } from "../../../testing/recordings";
import { dataPath, lacksData } from "../../../testing/referenceData";
import { NO_ERROR } from "../../../testing/survey/errors";
import { followedBy } from "../../health/corrections";
import { calibrate } from "../calibrate";

const LIDAR = "lidar_top_360fov";

test("a lidar is turned and moved back onto another", async () => {
  const error = { rotationDeg: [-3, 2, 3], shiftM: [0.1, -0.12, 0.08], timeOffsetUs: 0 };
  const planted = withError(await openPaths(dataPath("ncore", "two-returns")), "lidar_top", error);
  const result = await calibrate(planted, { sensorId: "lidar_top" });
  expect(result).toMatchObject({ against: "lidar_front", solved: ["rotation", "translation"] });
  const left = followedBy(error, result.adjustment);
  expect(gap(left.rotationDeg, [0, 0, 0])).toBeLessThan(0.1);
  expect(gap(left.shiftM, [0, 0, 0])).toBeLessThan(0.02);
});

test("the poses give a lidar's pitch, and what a straight road hides is left and named", async () => {
  const pitched = await openPaths([dataPath("ncore", "street"), dataPath("ncore", "street-faults")], {
    poses: "lidar-pitch",
  });
  const { adjustment, sigma, notes } = await calibrate(pitched, { sensorId: LIDAR });
  expect(gap(adjustment.rotationDeg.map(Math.abs), [0, 2, 0])).toBeLessThan(0.1);
  expect(adjustment.shiftM).toEqual([0, 0, 0]);
  expect(sigma.rotationDeg[0]).toBeNull();
  expect(notes[0]).toContain("rotation about x, and its translation along x, y and z");
});

test("a lidar that faces backwards is declined", async () => {
  const planted = withError(await openPaths(dataPath("ncore", "two-returns")), "lidar_top", {
    ...NO_ERROR,
    rotationDeg: [0, 25, 140],
  });
  expect(await calibrate(planted, { sensorId: "lidar_top", againstId: "lidar_front" })).toMatchObject({
    status: "declined",
  });
});

test.skipIf(lacksData("real"))("wrong poses are not put down to the mount", async () => {
  const odometry = await openPaths(dataPath("real", "kitti-odometry"));
  expect(await calibrate(odometry, { sensorId: "velodyne" })).toMatchObject({ status: "declined" });
});
