import fc from "fast-check";
import { expect, it } from "vitest";
import { between, FAR_AWAY, moved, poses, SEEDED, vectors } from "../testing/madeUp";
import { gap } from "../testing/recordings";
import { type Box, cornersOf, countInside, forEachInside, outlineOf } from "./cuboid";
import { compose, poseFromEuler, translationPose, type Vec3 } from "./pose";

const HEADING_NORTH: Box = { worldFromBox: poseFromEuler(0, 0, Math.PI / 2, [10, 20, 1]), size: [4, 2, 1] };

it("numbers the corners by their sides", () => {
  const corners = cornersOf(HEADING_NORTH);
  const picked = [0, 1, 2, 4, 7].flatMap((corner) => corners[corner]);
  expect(gap(picked, [11, 18, 0.5, 11, 22, 0.5, 9, 18, 0.5, 11, 18, 1.5, 9, 22, 1.5])).toBeLessThan(1e-12);
});

it("outlines twelve different edges, and an arrow on the floor that points ahead", () => {
  const lines = outlineOf(HEADING_NORTH);
  const edges = lines.slice(0, 12);
  expect(edges.map(([from, to]) => Math.round(gap(from, to))).join("")).toBe("444422221111");
  expect(new Set(edges.map(String)).size).toBe(12);
  expect(gap(lines.slice(12).flat(2), [9, 21, 0.5, 10, 22, 0.5, 11, 21, 0.5, 10, 22, 0.5])).toBeLessThan(1e-12);
});

it("finds the points inside a tilted box far from the origin", () => {
  const size: Vec3 = [4, 2, 3];
  const property = fc.property(
    poses,
    fc.array(vectors(2.5), { minLength: 30 }),
    between(0, 0.5),
    (pose, local, margin) => {
      const box = { worldFromBox: compose(translationPose(FAR_AWAY), pose), size };
      const positions = Float64Array.from(local.flatMap((point) => moved(pose, point)));
      const inside = (point: Vec3) => point.every((part, axis) => Math.abs(part) <= size[axis] / 2 + margin);
      const found: number[] = [];
      forEachInside(box, positions, FAR_AWAY, (index) => found.push(index), margin);
      expect(found).toEqual(local.flatMap((point, at) => (inside(point) ? at : [])));
      expect(countInside(box, positions, FAR_AWAY, margin)).toBe(found.length);
    },
  );
  fc.assert(property, SEEDED);
});
