import fc from "fast-check";
import { Vector3 } from "three";
import { describe, expect, test } from "vitest";
import type { Box } from "../../geometry/cuboid";
import { compose, poseFromEuler, poseFromRotation, translationPose, type Vec3 } from "../../geometry/pose";
import { staticEdge } from "../../geometry/poseGraph";
import { type Cuboid, cuboidTable } from "../../recording/cuboids";
import {
  between,
  cuboid,
  FAR_AWAY,
  framesAt,
  lidar,
  matrixOf,
  recordingOf,
  SEEDED,
  vectors,
} from "../../testing/madeUp";
import { classMapOf } from "./classes";
import { figuresOf, pooled, rankingsOf } from "./figures";
import { type CompareRequest, matchSources, remarksOn } from "./matching";
import { candidatesOf, isMistake, mistakeOf, mistakesCsv } from "./mistakes";
import { overlapOf } from "./overlap";

const box = (size: Vec3, position: Vec3 = [0, 0, 0], [roll, pitch, yaw] = [0, 0, 0]): Box => ({
  worldFromBox: poseFromEuler(roll, pitch, yaw, position),
  size,
});

describe("the overlap of volumes", () => {
  const cube = box([2, 2, 2]);
  const octagon = 8 * (Math.SQRT2 - 1) * 2;
  test.each([
    ["the same box", cube, 1],
    ["half way along", box([2, 2, 2], [1, 0, 0]), 1 / 3],
    ["half way up", box([2, 2, 2], [0, 0, 1]), 1 / 3],
    ["face to face", box([2, 2, 2], [2, 0, 0]), 0],
    ["inside", box([1, 1, 1], [0.1, 0, 0], [0.3, 0.2, 0.1]), 1 / 8],
    ["turned round", box([2, 2, 2], [0, 0, 0], [0, 0, Math.PI]), 1],
    ["turned by 45 degrees", box([2, 2, 2], [0, 0, 0], [0, 0, Math.PI / 4]), octagon / (16 - octagon)],
    ["tilted by 45 degrees", box([2, 2, 2], [0, 0, 0], [Math.PI / 4, 0, 0]), octagon / (16 - octagon)],
    ["without a volume", box([0, 2, 2]), 0],
  ])("%s", (_, other, expected) => {
    const far = (one: Box) => ({
      ...one,
      worldFromBox: compose(poseFromEuler(0.1, 0.2, 0.3, FAR_AWAY), one.worldFromBox),
    });
    expect(overlapOf(cube, other)).toBeCloseTo(expected, 7);
    expect(overlapOf(far(other), far(cube))).toBeCloseTo(expected, 7);
  });

  test("agrees with counting points, for boxes turned any way", () => {
    const boxes = fc
      .tuple(between(1, 4), between(1, 4), between(1, 4), vectors(1), vectors(Math.PI))
      .map(([x, y, z, position, angles]) => box([x, y, z], position, angles));
    const count = 20_000;
    const check = (a: Box, b: Box) => {
      const bFromA = matrixOf(b.worldFromBox).invert().multiply(matrixOf(a.worldFromBox));
      const point = new Vector3();
      let inside = 0;
      for (let at = 0; at < count; at++) {
        const along = (axis: number, step: number) => (((at * step) % 1) - 0.5) * a.size[axis];
        point.set(along(0, 0.8191725134), along(1, 0.6710436067), along(2, 0.5497004779)).applyMatrix4(bFromA);
        if (Math.abs(point.x) < b.size[0] / 2 && Math.abs(point.y) < b.size[1] / 2 && Math.abs(point.z) < b.size[2] / 2)
          inside++;
      }
      const [first, second] = [a, b].map(({ size: [x, y, z] }) => x * y * z);
      const shared = (first * inside) / count;
      expect(overlapOf(a, b)).toBeCloseTo(shared / (first + second - shared), 2);
    };
    fc.assert(fc.property(boxes, boxes, check), { ...SEEDED, numRuns: 40 });
  });
});

const STEP_US = 100_000;
let serial = 0;
const label = (frame: number, x: number, parts: Partial<Cuboid> = {}) =>
  cuboid(frame * STEP_US, [x, 0, 0], { trackId: `l${serial++}`, ...parts });
const found = (frame: number, x: number, score: number, parts: Partial<Cuboid> = {}) =>
  label(frame, x, { source: "found", score, ...parts });

function compared(cuboids: Cuboid[], request: Partial<CompareRequest> = {}, draft = {}) {
  const recording = recordingOf({
    sensors: [lidar({ frames: framesAt([0, 1, 2, 3].map((frame) => frame * STEP_US)) })],
    poseEdges: [staticEdge("lidar", "world", translationPose([0, 0, 0]))],
    cuboids: cuboidTable(cuboids, true),
    ...draft,
  });
  const matching = matchSources(recording, {
    truth: "labels",
    detections: "found",
    rule: { by: "distance", limit: 2 },
    ...request,
  });
  const rankings = rankingsOf(matching);
  return {
    matching,
    rankings,
    figures: (minScore?: number) => rankings.map((ranking) => figuresOf(ranking, minScore)),
    mistakes: (minScore?: number) =>
      candidatesOf(recording, matching)
        .filter((one) => isMistake(one, minScore))
        .map((one) => mistakeOf(recording, matching, one)),
  };
}

const counts = (truePositives: number, falsePositives: number, misses: number) => [
  { truePositives, falsePositives, misses },
];

describe("matching", () => {
  test("a hit, a false box and a hit give the average precision that is worked out by hand", () => {
    const { figures } = compared([label(0, 10), label(1, 10), found(0, 10, 0.9), found(0, 30, 0.8), found(1, 11, 0.7)]);
    // Precision is 1 at the 39 recalls below a half, and rises from 1/2 to 2/3 over the other 51.
    expect(figures()).toMatchObject(counts(2, 1, 0));
    expect(figures()[0].averagePrecision).toBeCloseTo((39 * 0.9 + 51 * (7 / 12 - 0.1)) / 0.9 / 90, 12);
    expect(figures(0.8)).toMatchObject(counts(1, 1, 1));
    expect(figures(0.85)[0].averagePrecision).toBeCloseTo(40 / 90, 12);
    expect(figures(0.95)).toMatchObject([{ truePositives: 0, misses: 2, averagePrecision: 0 }]);
  });

  test("the higher score takes the nearest label, though another detection is nearer", () => {
    const { mistakes } = compared([label(0, 10), label(0, 13), found(0, 10, 0.5), found(0, 11.2, 0.9)]);
    expect(mistakes()).toMatchObject([
      { kind: "miss", rangeM: 13, detail: "not found" },
      { kind: "false", score: 0.5 },
      { kind: "poor", score: 0.9, detail: "1.20 m off" },
    ]);
    expect(mistakes(1).map(({ detail }) => detail)).toEqual(["found only at score 0.90", "not found"]);
  });

  test("the distance is along the ground, whichever way is up, and must be below the limit", () => {
    const above = [label(0, 10), found(0, 0, 1, { worldFromBox: translationPose([10, 5, 0]) })];
    expect(compared(above).figures()).toMatchObject(counts(0, 1, 1));
    expect(compared(above, {}, { worldUp: [0, -1, 0] }).figures()).toMatchObject(counts(1, 0, 0));
    expect(compared([label(0, 10), found(0, 12, 1)]).figures()).toMatchObject(counts(0, 1, 1));
  });

  test("a box turned across its label overlaps it by a third", () => {
    const across = [
      label(0, 10),
      found(0, 0, 1, { worldFromBox: poseFromRotation([0, -1, 0, 1, 0, 0, 0, 0, 1], [10, 0, 0]) }),
    ];
    expect(compared(across, { rule: { by: "iou", limit: 0.34 } }).figures()).toMatchObject(counts(0, 1, 1));
    expect(compared(across, { rule: { by: "iou", limit: 0.33 } }).figures()).toMatchObject(counts(1, 0, 0));
  });

  test("only annotated frames count, and one that is known to be empty is annotated", () => {
    const cuboids = [
      label(0, 10, { trackId: "a" }),
      label(2, 10, { trackId: "a" }),
      ...[0, 1, 3].map((frame) => found(frame, 10, 1)),
    ];
    const { figures, matching } = compared(cuboids);
    expect(figures()).toMatchObject(counts(1, 0, 1));
    expect(remarksOn(matching).join()).toMatch(
      /1 of the 2 annotated frames have no detections.*2 detections in frames without/,
    );
    expect(compared(cuboids, {}, { labelled: [{ source: "labels", timesUs: [3 * STEP_US] }] }).figures()).toMatchObject(
      counts(1, 1, 1),
    );
  });

  test("a range leaves out both kinds of box", () => {
    expect(compared([label(0, 10), label(0, 60), found(0, 70, 1)], { maxRangeM: 50 }).figures()).toMatchObject(
      counts(0, 0, 1),
    );
  });

  type Plain = { frame: number; x: number; y: number; classId: string; score: number };

  /** The devkit's steps, one after another, on plain lists. */
  function reference(labels: Plain[], detections: Plain[], classId: string) {
    const free = labels.filter((one) => one.classId === classId);
    const total = free.length;
    const points: [recall: number, precision: number][] = [];
    let hits = 0;
    for (const one of detections.filter((other) => other.classId === classId).sort((a, b) => b.score - a.score)) {
      const distance = (other: Plain) =>
        other.frame === one.frame ? Math.hypot(other.x - one.x, other.y - one.y) : 99;
      free.sort((a, b) => distance(a) - distance(b));
      if (free.length > 0 && distance(free[0]) < 2) {
        free.shift();
        hits++;
      }
      points.push([hits / total, hits / (points.length + 1)]);
    }
    const precisionAt = (recall: number) => {
      if (hits === 0 || recall > points[points.length - 1][0]) return 0;
      const at = points.findLastIndex(([reached]) => reached <= recall);
      if (at < 0) return points[0][1];
      const [[x0, y0], [x1, y1] = [2, y0]] = points.slice(at);
      return y0 + ((recall - x0) * (y1 - y0)) / (x1 - x0);
    };
    let sum = 0;
    for (let step = 11; step <= 100; step++) sum += Math.max(precisionAt(step * 0.01) - 0.1, 0) / 0.9;
    return {
      truePositives: hits,
      falsePositives: points.length - hits,
      misses: total - hits,
      averagePrecision: expect.closeTo(sum / 90, 9),
    };
  }

  test("agrees with a plain implementation, as a whole, above a score and pooled from parts", () => {
    const plain = fc.record({
      frame: fc.integer({ min: 0, max: 3 }),
      x: between(0, 9),
      y: between(0, 4),
      classId: fc.constantFrom("car", "bus"),
    });
    const lists = fc.array(plain, { minLength: 5, maxLength: 60, size: "max" }).map((all) =>
      all.map((one, at) => ({
        ...one,
        x: one.x + Math.sin(at * at) / 9,
        y: one.y + Math.cos(at * 7) / 9,
        score: (at * 0.618034) % 1,
      })),
    );
    const labelled = [{ source: "labels", timesUs: [0, 1, 2, 3].map((frame) => frame * STEP_US) }];
    const run = (labels: Plain[], detections: Plain[]) => {
      const placed = ({ x, y, classId }: Plain) => ({ classId, worldFromBox: translationPose([x, y, x]) });
      const cuboids = [
        ...labels.map((one) => label(one.frame, 0, placed(one))),
        ...detections.map((one) => found(one.frame, 0, one.score, placed(one))),
      ];
      return compared(cuboids, {}, { labelled });
    };
    const check = (labels: Plain[], detections: Plain[]) => {
      const { figures } = run(labels, detections);
      for (const least of [0, 0.4])
        for (const one of figures(least))
          expect(one).toMatchObject(
            reference(
              labels,
              detections.filter(({ score }) => score >= least),
              one.classId,
            ),
          );
      const parts = [0, 1].flatMap((odd) => {
        const own = (all: Plain[]) => all.filter(({ frame }) => frame % 2 === odd);
        return run(own(labels), own(detections)).rankings;
      });
      expect(pooled(parts).map((ranking) => figuresOf(ranking))).toEqual(figures());
    };
    fc.assert(fc.property(lists, lists, check), SEEDED);
  });
});

describe("classes", () => {
  const categories = [
    "vehicle.bus.rigid",
    "human.pedestrian.child",
    "human.pedestrian.stroller",
    "movable_object.barrier",
  ];
  const mapped = (labelled: string[], detected: string[], renamed = {}, areTracks = false) =>
    [...labelled, ...detected].map((name) =>
      classMapOf(labelled, detected, new Map(Object.entries(renamed)), areTracks).get(name),
    );

  test("nuScenes' categories become its benchmark's classes, unless the detections name categories too", () => {
    expect(mapped(categories, ["Bus"])).toEqual(["bus", "pedestrian", "", "barrier", "bus"]);
    expect(mapped(categories, [], {}, true)).toEqual(["bus", "pedestrian", "", ""]);
    expect(mapped(categories, ["vehicle.car"])).toEqual([...categories, "vehicle.car"]);
  });

  test("other names match by their spelling or a synonym, and can be changed", () => {
    expect(mapped(["Car", "Van", "person"], ["car", "Pedestrian", "1"])).toEqual([
      "Car",
      "Van",
      "person",
      "Car",
      "person",
      "1",
    ]);
    expect(mapped(["Car", "Van", "Misc"], ["1"], { 1: "Car", Van: "Car", Misc: "" })).toEqual([
      "Car",
      "Car",
      "",
      "Car",
    ]);
    expect(mapped(categories, ["bus"], { "human.pedestrian.stroller": "pedestrian", bus: "" })).toEqual([
      "",
      "pedestrian",
      "pedestrian",
      "barrier",
      "",
    ]);
  });
});

test("a class that looks like a formula stays text in the list", () => {
  const [mistake] = compared([label(0, 10, { classId: "=1+1", trackId: "t" })]).mistakes();
  expect(mistakesCsv([{ ...mistake, sequence: "s", link: "" }]).split("\n")[1]).toBe(
    `miss,s,0,"'=1+1",labels,t,,10,"not found",`,
  );
});
