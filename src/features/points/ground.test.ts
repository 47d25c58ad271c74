import { expect, it } from "vitest";
import { GROUND_ENTRIES } from "../../frames/colours";
import { identityPose, poseFromRotation } from "../../geometry/pose";
import { groundEntries } from "./ground";

const hill = (x: number) => 0.08 * x - 2;
const steps = (from: number, to: number) => Array.from({ length: (to - from) * 4 }, (_, at) => from + at / 4);
const patch = (xs: number[], ys: number[], above: number) => xs.flatMap((x) => ys.map((y) => [x, y, hill(x) + above]));

const isUnderTruck = ([x, y]: number[]) => x >= 20 && x < 28 && y >= 4 && y < 7;
const road = patch(steps(-40, 40), steps(-10, 10), 0).filter((point) => !isUnderTruck(point));
const roof = patch(steps(20, 28), steps(4, 7), 3);
const mirrored = patch(steps(4, 8), steps(-4, -2), -1.5);
const points = [...road, ...roof, ...mirrored];

it.each([
  ["z", identityPose(), ([x, y, z]) => [x, y, z]],
  ["-y", poseFromRotation([1, 0, 0, 0, 0, 1, 0, -1, 0]), ([x, y, z]) => [x, -z, y]],
])("tells a hill from what stands on it, despite a reflection under it, with %s up", (_, uprightFromWorld, store) => {
  const entries = [...groundEntries(Float32Array.from(points.flatMap(store)), uprightFromWorld, undefined, [0, 1])];
  expect(Math.max(...entries.slice(0, road.length))).toBeLessThan(GROUND_ENTRIES);
  // Three metres are about half of the colours above the ground.
  for (const entry of entries.slice(road.length, road.length + roof.length))
    expect(Math.abs(entry - 155)).toBeLessThan(12);
});

it("shows paint on the road as brighter than the road", () => {
  const intensities = Float32Array.from(road, ([, y]) => (y === 0 ? 90 : 10));
  const entries = groundEntries(Float32Array.from(road.flat()), identityPose(), intensities, [0, 90]);
  expect(new Set(entries.filter((_, at) => road[at][1] === 0))).toEqual(new Set([GROUND_ENTRIES - 1]));
  expect(new Set(entries.filter((_, at) => road[at][1] !== 0))).toEqual(new Set([21]));
});
