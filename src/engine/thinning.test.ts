import fc from "fast-check";
import { expect, it } from "vitest";
import { SEEDED } from "../testing/madeUp";
import { evenSubset } from "./thinning";

it("takes one point from each run", () => {
  const property = fc.property(fc.nat(500), fc.integer({ min: 1, max: 70 }), (runs, step) => {
    expect([...evenSubset(runs * step, step)].map((index) => Math.floor(index / step))).toEqual([
      ...Array(runs).keys(),
    ]);
  });
  fc.assert(property, SEEDED);
});

it.each([2, 8, 64, 100])("keeps all 64 rows of a lidar alike at one in %i", (step) => {
  const perRow = Array(64).fill(0);
  for (const index of evenSubset(64 * 100 * step, step)) perRow[index % 64]++;
  expect(Math.min(...perRow)).toBeGreaterThan(80);
  expect(Math.max(...perRow)).toBeLessThan(120);
});
