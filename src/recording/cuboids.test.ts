import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { poseFromEuler } from "../geometry/pose";
import { cuboid, SEEDED } from "../testing/madeUp";
import { gap } from "../testing/recordings";
import { type Cuboid, cuboidsAt, cuboidsIn, cuboidTable, isIn, observationsOf, trackAt } from "./cuboids";

/** Its x is its time. */
const moving = (timesUs: number[], parts: Partial<Cuboid> = {}) =>
  timesUs.map((timeUs) => cuboid(timeUs, [timeUs, 0, 0], parts));
const xAt = (cuboids: Cuboid[], timesUs: number[], reachUs = 0) =>
  timesUs.map((timeUs) => trackAt(cuboidTable(cuboids), 0, timeUs, reachUs)?.worldFromBox[3]);

describe("a table of cuboids", () => {
  it("gives back each observation in order of time, with the same id in two sources as two tracks", () => {
    const detected = cuboid(5, [1, 2, 3], { source: "detector", classId: "bus", score: 0 });
    const table = structuredClone(cuboidTable([...moving([16]), detected, ...moving([0, 8])]));
    expect(table).toMatchObject({ sources: ["labels", "detector"], classes: ["bus", "car"] });
    expect(observationsOf(table, 0)).toEqual(moving([0, 8, 16]).map((box) => ({ ...box, track: 0 })));
    expect(observationsOf(table, 1)).toEqual([{ ...detected, track: 1 }]);
    expect(cuboidsAt(cuboidTable(), 0)).toEqual([]);
  });

  it("finds what a plain filter finds in an interval, both ends included", () => {
    const rows = fc.array(fc.tuple(fc.nat(20), fc.constantFrom("a", "b", "c")), { maxLength: 30 });
    const property = fc.property(rows, fc.nat(20), fc.nat(6), (seen, startUs, lengthUs) => {
      const all = seen.flatMap(([timeUs, trackId]) => moving([timeUs], { trackId }));
      const names = (boxes: Cuboid[]) => boxes.map((box) => `${box.trackId} ${box.timeUs}`).sort();
      const expected = all.filter(({ timeUs }) => timeUs >= startUs && timeUs <= startUs + lengthUs);
      expect(names(cuboidsIn(cuboidTable(all), startUs, startUs + lengthUs))).toEqual(names(expected));
    });
    fc.assert(property, SEEDED);
  });

  it("fills the frames between key frames only where the dataset does", () => {
    expect(cuboidsIn(cuboidTable(moving([0, 16]), true), 2, 6).map((box) => box.worldFromBox[3])).toEqual([4]);
    expect(cuboidsIn(cuboidTable(moving([0, 16]), true), 17, 18)).toEqual([]);
    expect(cuboidsIn(cuboidTable(moving([0, 16])), 2, 6)).toEqual([]);
  });
});

describe("trackAt", () => {
  it("interpolates place, size and heading, the short way round", () => {
    const pose = (yaw: number, x: number) => poseFromEuler(0, 0, yaw, [x, 0, 0]);
    const table = cuboidTable([
      cuboid(0, [0, 0, 0], { worldFromBox: pose(3, 0), size: [4, 2, 2] }),
      cuboid(100, [0, 0, 0], { worldFromBox: pose(-3, 10), size: [6, 2, 1] }),
    ]);
    expect(gap(trackAt(table, 0, 50)?.worldFromBox, pose(Math.PI, 5))).toBeLessThan(1e-12);
    expect(trackAt(table, 0, 50)).toMatchObject({ timeUs: 50, size: [5, 2, 1.5] });
  });

  it("carries a track on past its ends only as far as asked", () => {
    expect(xAt(moving([0, 8, 16]), [-1, 0, 12, 16, 17])).toEqual([undefined, 0, 12, 16, undefined]);
    expect(xAt(moving([0, 8, 16]), [-5, -4, 20, 21], 4)).toEqual([undefined, -4, 20, undefined]);
    expect(xAt(moving([8]), [4, 12], 4)).toEqual([8, 8]);
  });

  it("bridges a few missed frames, but not a long absence", () => {
    const track = moving([0, 8, 16, 32, 40, 400, 408]);
    expect(xAt(track, [24, 42, 200, 398])).toEqual([24, undefined, undefined, undefined]);
    expect(xAt(track, [42, 200, 398], 4)).toEqual([42, undefined, 398]);
  });

  it("interpolates a source that is labelled less often than another", () => {
    const everyFrame = Array.from({ length: 17 }, (_, frame) => frame * 8);
    expect(xAt([...moving([0, 64, 128]), ...moving(everyFrame, { source: "detector" })], [16, 96])).toEqual([16, 96]);
  });
});

it.each([
  [false, "x.x...x."],
  [true, "xxx...x."],
])("tells whether a track has a box in an interval, with key frames %s", (keyFramed, expected) => {
  const table = cuboidTable(
    [0, 10, 20, 100].map((timeUs) => cuboid(timeUs, [0, 0, 0])),
    keyFramed,
  );
  const found = [-2, 4, 20, 21, 50, -9, 99, 101].map((startUs) => isIn(table, 0, startUs, startUs + 2));
  expect(found.map((is) => (is ? "x" : ".")).join("")).toBe(expected);
});
