import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { outlineOf } from "../../geometry/cuboid";
import { type LensSpec, lensOf } from "../../geometry/lenses";
import { identityPose, poseFromEuler, type Vec3 } from "../../geometry/pose";
import { type Cuboid, cuboidTable } from "../../recording/cuboids";
import type { Camera } from "../../recording/model";
import { between, camera, cuboid, equidistant, framesAt, pinhole, recordingOf, vectors } from "../../testing/madeUp";
import { figuresInShot } from "./outlines";

const FILTER = { sources: ["labels", "detector"], hiddenClasses: ["hidden"] };
const LENSES: Record<string, LensSpec> = {
  pinhole: pinhole(500),
  barrel: pinhole(400, [-0.2, 0.05]),
  tele: pinhole(4000),
  fisheye: equidistant(135, 1.75),
  panorama: { ...pinhole(320 / Math.PI), model: "cylinder" } as LensSpec,
};

function figuresOf(parts: Partial<Camera>, cuboids: Cuboid[], rectified = false, durationUs = 0, shownWidth?: number) {
  const frames = [{ ...framesAt([50_000 - durationUs / 2], durationUs)[0], worldFromRig: identityPose() }];
  const recording = recordingOf({ sensors: [camera({ frames, ...parts })], cuboids: cuboidTable(cuboids) });
  return figuresInShot(
    recording,
    { cameraId: "camera", frame: 0, rectified, mode: "rolling-shutter" },
    FILTER,
    false,
    shownWidth,
  );
}

/** x0, y0, x1, y1 in pixels. */
const piecesOf = (figures: ReturnType<typeof figuresOf>) =>
  figures.flatMap(({ segments }) =>
    Array.from({ length: segments.length / 4 }, (_, at) =>
      [640, 480, 640, 480].map((size, part) => size * segments[at * 4 + part]),
    ),
  );

function distanceTo(pieces: number[][], u: number, v: number) {
  let least = Number.POSITIVE_INFINITY;
  for (const piece of pieces) {
    const dx = piece[2] - piece[0];
    const dy = piece[3] - piece[1];
    const share = Math.min(1, Math.max(0, ((u - piece[0]) * dx + (v - piece[1]) * dy) / (dx * dx + dy * dy) || 0));
    least = Math.min(least, (piece[0] + share * dx - u) ** 2 + (piece[1] + share * dy - v) ** 2);
  }
  return Math.sqrt(least);
}

/** Each edge in 400 pieces, of which those at a lens's rim or seam are cut into 400 again. */
function densely(lens: LensSpec, box: Cuboid) {
  const pixel = new Float64Array(2);
  const cut = (from: Vec3, to: Vec3, again: boolean): number[][] => {
    const points = Array.from(
      { length: 401 },
      (_, step) => from.map((start, axis) => start + ((to[axis] - start) * step) / 400) as Vec3,
    );
    const pixels = points.map((point) => (lensOf(lens).project(...point, pixel) ? [pixel[0], pixel[1]] : undefined));
    return pixels.slice(1).flatMap((next, at) => {
      const here = pixels[at];
      if (here && next && (lens.model !== "cylinder" || Math.abs(next[0] - here[0]) < 320)) return [[...here, ...next]];
      const nearImage = [here, next].some((end) => end && Math.hypot(...end) < 2000);
      return again && nearImage ? cut(points[at], points[at + 1], false) : [];
    });
  };
  return outlineOf(box).flatMap(([from, to]) => cut(from, to, true));
}

function expectOnTruth(pieces: number[][], truth: number[][], pixel = 1) {
  const visible = truth.filter(([u, v], at) => at % 2 === 0 && u > 0 && u < 640 && v > 0 && v < 480);
  expect(Math.max(0, ...visible.map(([u, v]) => distanceTo(pieces, u, v))), "left out").toBeLessThan(pixel);
  const strays = pieces.map(([x0, y0, x1, y1]) => distanceTo(truth, (x0 + x1) / 2, (y0 + y1) / 2));
  expect(Math.max(0, ...strays), "made up").toBeLessThan(pixel);
  return visible.length;
}

const boxesAt = (places: fc.Arbitrary<Vec3>) =>
  fc.sample(fc.tuple(vectors(Math.PI), places), { seed: 3, numRuns: 16 }).map(([angles, place]) => {
    return cuboid(50_000, place, { worldFromBox: poseFromEuler(...angles, place), size: [9, 2.5, 3] });
  });
const AHEAD = boxesAt(fc.tuple(between(-3, 3), between(-2, 2), between(6, 40)));
const AROUND = boxesAt(vectors(4));

describe.each(Object.keys(LENSES))("edges through a %s", (name) => {
  it.each([
    ["ahead of the camera", AHEAD],
    ["around and partly behind it", AROUND],
  ])("stay within a pixel of the truth for boxes %s", (_, boxes) => {
    const lens = LENSES[name];
    const seen = boxes.map((box) => expectOnTruth(piecesOf(figuresOf({ lens }, [box])), densely(lens, box)));
    expect(Math.max(...seen)).toBeGreaterThan(0);
  });
});

it.each([500, 4000, 16_000])("rectifying an ideal pinhole of focal length %i changes no edge", (focal) => {
  const lens = pinhole(focal);
  for (const box of AHEAD) expectOnTruth(piecesOf(figuresOf({ lens }, [box], true)), densely(lens, box));
});

it("leans a passing box as the rolling shutter does", () => {
  // At 30 m/s and 10 m away, its near face moves 45 pixels between the first row and the last.
  const passing = [0, 100_000].map((timeUs) => cuboid(timeUs, [3e-5 * (timeUs - 50_000), 0, 11], { size: [2, 8, 2] }));
  const pieces = piecesOf(figuresOf({ shutter: "top-to-bottom" }, passing, false, 30_000));
  for (const v of [45, 240, 435]) expect(distanceTo(pieces, 370 + (45 * (v - 240)) / 479, v)).toBeLessThan(0.2);
});

it("dashes a second source, and leaves out hidden classes and boxes behind", () => {
  const ahead = (parts: Partial<Cuboid>) => cuboid(50_000, [0, 0, 9], parts);
  const boxes = [ahead({}), ahead({ trackId: "b", source: "detector" }), ahead({ trackId: "c", classId: "hidden" })];
  expect(figuresOf({}, [...boxes, cuboid(50_000, [0, 0, -9], { trackId: "d" })])).toMatchObject([
    { text: "a", track: 0, dashed: false },
    { text: "b", track: 1, dashed: true },
  ]);
});

it.each(Object.keys(LENSES))("edges stay within a pixel of a small tile of the %s lens", (name) => {
  const lens = LENSES[name];
  const seen = boxesAt(vectors(12)).map((box) =>
    expectOnTruth(piecesOf(figuresOf({ lens }, [box], false, 0, 80)), densely(lens, box), 640 / 80),
  );
  expect(Math.max(...seen)).toBeGreaterThan(0);
});
