import fc from "fast-check";
import { expect, it } from "vitest";
import { arrangeTiles } from "./tileLayout";

function rowsOf(bearings: (number | undefined)[], width: number, height: number, aspect = 16 / 9) {
  const { placed } = arrangeTiles(
    bearings.map((bearing, index) => ({ bearing, aspect, index })),
    width,
    height,
  );
  return [...new Set(placed.map(({ top }) => top))].map((top) => placed.filter((tile) => tile.top === top));
}
const bearingsOf = (...given: Parameters<typeof rowsOf>) =>
  rowsOf(...given).map((row) => row.map(({ bearing }) => bearing));

const SIX = [0, 60, 110, 180, -110, -60];

it.each([
  [952, 225],
  [1072, 290],
  [1532, 355],
  [952, 590],
  [1072, 770],
  [1532, 950],
])("puts six cameras front row over back row in %i × %i", (width, height) => {
  expect(bearingsOf(SIX, width, height)).toEqual([
    [-60, 0, 60],
    [-110, 180, 110],
  ]);
});

it("goes around the rig in a single row", () => {
  expect(bearingsOf(SIX, 1500, 150)).toEqual([[-110, -60, 0, 60, 110, 180]]);
});

it("keeps mirror images in one row where the rows differ in length", () => {
  expect(bearingsOf([0, -50, 50, -90, 90], 1000, 400)).toEqual([
    [-50, 0, 50],
    [-90, 90],
  ]);
  expect(bearingsOf([0, -50, 50, -100, 100, -150, 150], 1000, 300)).toEqual([
    [-50, 0, 50],
    [-100, -150, 150, 100],
  ]);
});

it("keeps the dataset's order for cameras that look one way, or have no pose", () => {
  for (const bearing of [0, undefined])
    expect(rowsOf(Array(4).fill(bearing), 1000, 600, 3.3).map((row) => row.map(({ index }) => index))).toEqual([
      [0, 1],
      [2, 3],
    ]);
});

it("gives 24 cameras even rows", () => {
  expect(rowsOf(Array(24).fill(0), 1500, 600).map((row) => row.length)).toEqual([6, 6, 6, 6]);
});

it("shows every tile once, apart from the others and within the width", () => {
  const tile = fc.record({
    aspect: fc.constantFrom(0.75, 1, 16 / 9, 3.3),
    bearing: fc.option(fc.integer({ min: -170, max: 180 }), { nil: undefined }),
  });
  const tiles = fc.array(tile, { minLength: 1, maxLength: 24 });
  fc.assert(
    fc.property(tiles, fc.integer({ min: 200, max: 2500 }), fc.integer({ min: 10, max: 1300 }), (all, w, h) => {
      const { placed, usedHeight } = arrangeTiles(all, w, h);
      expect(placed).toHaveLength(all.length);
      expect(placed[0].height).toBeGreaterThanOrEqual(24);
      if (placed[0].height > 24) expect(usedHeight).toBeLessThanOrEqual(h);
      for (const [at, { left, top, width }] of placed.entries()) {
        const before = placed[at - 1];
        expect(left).toBeGreaterThanOrEqual(before?.top === top ? before.left + before.width : 0);
        expect(left + width).toBeLessThanOrEqual(w);
      }
    }),
    { seed: 1 },
  );
});
