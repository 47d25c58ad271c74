import fc from "fast-check";
import { expect, it } from "vitest";
import { between, moved, onCircle, poses, SEEDED, vectors } from "../testing/madeUp";
import { gap } from "../testing/recordings";
import { type PoseTable, tabulate, transformAll, transformAtTimes } from "./motion";
import { translationPose } from "./pose";

function placed(table: PoseTable | undefined, times: ArrayLike<number>, points: number[], weight: 0 | 1 = 1) {
  const out = new Float64Array(points.length);
  transformAtTimes(table as PoseTable, Float32Array.from(times), points, out, weight);
  return out;
}

it("moves points in place, and only turns directions", () => {
  const property = fc.property(poses, vectors(100), (pose, point) => {
    const [position, direction] = [Float64Array.from(point), Float64Array.from(point)];
    transformAll(pose, position, position);
    transformAll(pose, direction, direction, 0);
    expect(gap(position, moved(pose, point))).toBeLessThan(1e-11);
    expect(gap(direction, moved(pose.with(3, 0).with(7, 0).with(11, 0), point))).toBeLessThan(1e-11);
  });
  fc.assert(property, SEEDED);
});

it("places points 200 m away within half a millimetre in a sharp turn, in any order of time", () => {
  const poseAt = (timeUs: number) => onCircle(timeUs / 1e6, 20, 1.5);
  const table = tabulate(poseAt, 0, 100_000, []);
  const property = fc.property(fc.array(fc.tuple(between(0, 100_000), vectors(140))), (points) => {
    const times = points.map(([timeUs]) => Math.round(timeUs));
    const coordinates = points.flatMap(([, point]) => point);
    const out = placed(table, times, coordinates);
    points.forEach(([, point], at) => {
      expect(gap(out.subarray(at * 3), moved(poseAt(times[at]), point))).toBeLessThan(0.0005);
    });
  });
  fc.assert(property, SEEDED);
});

it("follows a change of speed exactly", () => {
  const table = tabulate((time) => translationPose([Math.abs(time - 37), 0, 0]), 0, 4800, [-5, 37, 9000]);
  expect(gap(placed(table, [37, 36, 40], Array(9).fill(0)), [0, 0, 0, 1, 0, 0, 3, 0, 0])).toBeLessThan(1e-12);
  expect([...placed(table, [40], [0, 1, 0], 0)]).toEqual([0, 1, 0]);
});

it("takes a single moment, and refuses a motion with a hole", () => {
  const poseAt = (time: number) => (time > 40 && time < 60 ? undefined : translationPose([time, 0, 0]));
  expect([...placed(tabulate(poseAt, 7, 7, []), [7], [1, 2, 3])]).toEqual([8, 2, 3]);
  expect(tabulate(poseAt, 0, 100, [])).toBeUndefined();
});
