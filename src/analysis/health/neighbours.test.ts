import fc from "fast-check";
import { expect, test } from "vitest";
import { Neighbours } from "./neighbours";

test("finds what a search of every point finds, also among equal points", () => {
  const point = fc.array(fc.integer({ min: -6, max: 6 }), { minLength: 3, maxLength: 3 });
  const cloud = fc.array(point, { maxLength: 300, size: "max" });
  fc.assert(
    fc.property(cloud, point, fc.integer({ min: 1, max: 16 }), (points, [x, y, z], wanted) => {
      const square = ([a, b, c]) => (a - x) ** 2 + (b - y) ** 2 + (c - z) ** 2;
      const expected = points
        .map(square)
        .filter((value) => value < 25)
        .sort((a, b) => a - b);
      const tree = new Neighbours(Float32Array.from(points.flat()));
      const found = [...tree.found.subarray(0, tree.search(x, y, z, wanted, 5))];
      expect(found.map((index) => square(points[index]))).toEqual(expected.slice(0, wanted));
    }),
    { seed: 1 },
  );
});
