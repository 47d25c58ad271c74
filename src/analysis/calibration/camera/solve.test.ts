import { PNG } from "pngjs";
import { describe, expect, test } from "vitest";
import { identityPose } from "../../../geometry/pose";
import { staticEdge } from "../../../geometry/poseGraph";
import { applyPatches } from "../../../recording/patches";
import { fileOf } from "../../../testing/madeUp";
import { overlayErrorDeg, withError } from "../../../testing/plantedFaults";
import { cameraOf, openPaths } from "../../../testing/recordings";
import { dataPath, lacksData } from "../../../testing/referenceData";
import { NO_ERROR, sigmasLeft } from "../../../testing/survey/errors";
import { calibrate, lidarsOf, loadView } from "../calibrate";
import { patchesOf } from "../result";
import { alignmentScorer } from "./score";

const TELE = "camera_front_tele_30fov";
const RIGHT = "camera_cross_right_50fov";
const FISHEYE = "camera_rear_fisheye_200fov";
const ERROR = { rotationDeg: [-2.5, 3, 2.8], shiftM: [0.12, -0.1, 0.12], timeOffsetUs: 0 };

const withFrames = (recording, id, change) => ({
  ...recording,
  sensors: recording.sensors.map((sensor) =>
    sensor.id === id ? { ...sensor, frames: change(sensor.frames) } : sensor,
  ),
});

async function solved(truth, sensorId, error, solve?) {
  const planted = withError(truth, sensorId, error);
  const result = await calibrate(planted, { sensorId, solve });
  expect(result.reason).toBeUndefined();
  return { ...result, leftDeg: await overlayErrorDeg(truth, applyPatches(planted, patchesOf(result)), sensorId) };
}

const street = await openPaths(dataPath("ncore", "street"));

describe("the street", () => {
  test("a side camera that is turned, moved and late has all three found, and checked on other frames", async () => {
    const error = { ...ERROR, timeOffsetUs: 60_000 };
    const result = await solved(street, RIGHT, error);
    expect(result.solved).toEqual(["rotation", "translation", "time"]);
    expect(result.leftDeg).toBeLessThan(0.1);
    expect(Math.abs(result.adjustment.timeOffsetUs + 60_000)).toBeLessThan(5000);
    expect(Math.max(...sigmasLeft(error, result))).toBeLessThan(3);
    expect(result.heldOut.before).toBeLessThan(3);
    expect(result.heldOut.after).toBeGreaterThan(6);
  });

  test("one frame of a fisheye is enough", async () => {
    const result = await solved(
      withFrames(street, FISHEYE, (frames) => [frames[17]]),
      FISHEYE,
      ERROR,
      ["rotation", "translation"],
    );
    expect(result.leftDeg).toBeLessThan(0.1);
    expect(result.notes.join()).toContain("only one image");
  });

  test("only what is asked for changes", async () => {
    const { adjustment, sigma, notes } = await solved(street, TELE, { ...NO_ERROR, timeOffsetUs: -40_000 }, ["time"]);
    expect(adjustment).toMatchObject({ rotationDeg: [0, 0, 0], shiftM: [0, 0, 0] });
    expect(sigma.rotationDeg).toEqual([null, null, null]);
    expect(Math.abs(adjustment.timeOffsetUs - 40_000)).toBeLessThan(5000);
    expect(notes.join()).toContain("only if the position is right");
  });

  test("blank images, no overlap and images of another place are declined", async () => {
    const reasonFor = async (recording) => (await calibrate(recording, { sensorId: TELE })).reason;
    const few = withFrames(street, TELE, (frames) => frames.slice(10, 13));
    const { width, height } = cameraOf(street, TELE).lens;
    const stored = fileOf("black.png", PNG.sync.write(new PNG({ width, height })));
    expect(await reasonFor(withFrames(few, TELE, (frames) => frames.map((frame) => ({ ...frame, stored }))))).toContain(
      "blank",
    );
    expect(await reasonFor(withError(few, TELE, { ...NO_ERROR, rotationDeg: [80, 0, 0] }))).toContain("in view");
    expect(await reasonFor(withError(few, TELE, { ...NO_ERROR, rotationDeg: [0, 70, 0] }))).toContain("clearly agree");
  });

  test("it can be cancelled", async () => {
    const controller = new AbortController();
    const progress = (_, done) => done > 0.1 && controller.abort();
    await expect(calibrate(street, { sensorId: TELE }, { signal: controller.signal, progress })).rejects.toThrow(
      "abort",
    );
  });

  test("the score for nudging is high only where the camera is right", async () => {
    const turned = withError(street, RIGHT, { ...NO_ERROR, rotationDeg: [0, 2, 0] });
    const scoreOf = await alignmentScorer(await loadView(turned, cameraOf(turned, RIGHT), 17, lidarsOf(turned)[0]));
    const [right, near, wrong] = [-2, -1.7, 0].map((yaw) => scoreOf({ ...NO_ERROR, rotationDeg: [0, yaw, 0] }));
    expect(right).toBeGreaterThan(Math.max(6, near));
    expect(near).toBeGreaterThan(wrong);
    expect(wrong).toBeLessThan(3);
  });
});

describe.skipIf(lacksData("real"))("KITTI raw", () => {
  const kitti = () => openPaths(dataPath("real", "kitti-raw"));

  test("is solved, and at its steady speed the clock is left alone", async () => {
    const { leftDeg, adjustment, notes } = await solved(await kitti(), "image_02", ERROR);
    expect(leftDeg).toBeLessThan(0.25);
    expect(adjustment.timeOffsetUs).toBe(0);
    expect(notes.join()).toContain("only if the clock is right");
  });

  test("a late camera is neither put down to its position nor to its clock", async () => {
    const late = withError(await kitti(), "image_00", { ...NO_ERROR, timeOffsetUs: 60_000 });
    expect((await calibrate(late, { sensorId: "image_00" })).reason).toContain("Either its position or its clock");
  });

  test("without motion there is no time to solve", async () => {
    const moving = await kitti();
    const poseEdges = moving.poseEdges.map((edge) =>
      edge.timesUs ? staticEdge(edge.source, edge.target, identityPose()) : edge,
    );
    expect((await calibrate({ ...moving, poseEdges }, { sensorId: "image_00", solve: ["time"] })).reason).toContain(
      "only in motion",
    );
  });
});
