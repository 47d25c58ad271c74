import fc from "fast-check";
import { expect, it } from "vitest";
import { identityPose } from "../geometry/pose";
import { camera, drive, framesAt, lidar, recordingOf, SEEDED } from "../testing/madeUp";
import type { Sensor } from "./model";
import { absoluteTimeUs, clockOf, defaultPointSensor, defaultReference, framePeriodUs, nearestFrame } from "./sensors";

it("finds the frame with the nearest middle, the later one on a tie", () => {
  const property = fc.property(fc.uniqueArray(fc.nat(60)), fc.integer({ min: -9, max: 80 }), (starts, timeUs) => {
    starts.sort((a, b) => a - b);
    const distances = starts.map((startUs) => Math.abs(startUs + 5 - timeUs));
    const expected = distances.lastIndexOf(Math.min(...distances));
    expect(nearestFrame(lidar({ frames: framesAt(starts, 10) }), timeUs)).toBe(expected);
  });
  fc.assert(property, SEEDED);
});

it("prefers the dataset's own pairing to a nearer frame", () => {
  const [first, second, third] = framesAt([0, 80, 160]);
  expect(nearestFrame(camera({ frames: [{ ...first, matchUs: 70 }, second, third] }), 70)).toBe(0);
});

it("chooses the source of points and the reference", () => {
  const several = framesAt([0, 1]);
  const chosen = (...sensors: Sensor[]) =>
    [defaultPointSensor, defaultReference].map((choose) => choose(recordingOf({ sensors }))?.id);
  const radar = lidar({ kind: "radar", id: "radar", frames: several });
  const film = camera({ frames: several });
  expect(chosen(film, radar, lidar())).toEqual(["lidar", "lidar"]);
  expect(chosen(lidar({ frames: [] }), lidar({ id: "copy", hidden: true }), film, radar)).toEqual(["radar", "radar"]);
  expect(chosen(lidar({ kind: "cloud", id: "map" }), film)).toEqual(["map", "camera"]);
  expect(chosen(lidar({ frames: [] }), camera())).toEqual([undefined, "camera"]);
  expect(chosen()).toEqual([undefined, undefined]);
});

it("measures the period past dropped frames", () => {
  expect(framePeriodUs(lidar({ frames: framesAt([0, 100, 900, 1000, 1100]) }))).toBe(100);
  expect(framePeriodUs(lidar())).toBe(0);
});

it("makes a clock for a recording that has only poses", () => {
  const clock = clockOf(recordingOf({ sensors: [], poseEdges: [drive(2, 120_000, identityPose)] }));
  expect(clock?.frames.map((frame) => frame.endUs)).toEqual([0, 50_000, 100_000, 120_000]);
  expect(clockOf(recordingOf({ sensors: [] }))).toBeUndefined();
});

it("states times beyond 2^53 exactly", () => {
  expect(absoluteTimeUs(recordingOf({ sensors: [], timeBaseUs: "18446744073709551000" }), 601)).toBe(
    "18446744073709551601",
  );
});
