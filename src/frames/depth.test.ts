import { expect, it } from "vitest";
import type { LensSpec } from "../geometry/lenses";
import { identityPose, translationPose } from "../geometry/pose";
import type { DepthSource, PointFrame } from "../recording/model";
import { drive, equidistant, lidar, pinhole, pnmFile, recordingOf } from "../testing/madeUp";
import { fieldAt, gap, pointAt, sweepOf } from "../testing/recordings";

/** A raster of 8 x 6 covers the lens's 640 x 480, so pixel 13 has its centre at (440, 120). */
function lift(depth: Partial<DepthSource>, frame: Partial<PointFrame> = {}) {
  const source: DepthSource = { lens: pinhole(400), measure: "z", scale: 0.1, ...depth };
  const stored = pnmFile(8, 6, (column) => [column === 0 ? 0 : 100]);
  const frames = [{ startUs: 0, endUs: 0, worldFromRig: identityPose(), stored, ...frame }];
  const sensor = lidar({ kind: "cloud", poseFrame: "rig", needsCompensation: true, depth: source, frames });
  const poseEdges = [drive(2, 1e6, (seconds) => translationPose([10 * seconds, 0, 0]))];
  return sweepOf(recordingOf({ sensors: [sensor], poseEdges }), "lidar");
}

it("lifts depth along the axis or along the ray, through pixel centres, and drops zeros", async () => {
  const sweep = await lift({});
  const alongRay = [3, -3, 10].map((part) => (part * 12) / Math.sqrt(118));
  expect(sweep.count).toBe(42);
  expect(gap(pointAt(sweep, 13), [3, -3, 10])).toBeLessThan(1e-5);
  expect(gap(pointAt(await lift({ measure: "ray", offset: 2 }), 13), alongRay)).toBeLessThan(1e-5);
  expect((await lift({ offset: 2 })).count).toBe(42);
});

it("follows the lens of the frame, in either pixel convention", async () => {
  const lens = { ...pinhole(200), pixelCentre: 0, cx: 319.5, cy: 239.5 } as LensSpec;
  expect(gap(pointAt(await lift({}, { lens }), 13), [6, -6, 10])).toBeLessThan(1e-5);
});

it("leaves out pixels that a fisheye does not reach", async () => {
  expect((await lift({ lens: equidistant(100, 1), measure: "ray" })).count).toBe(4);
});

it("takes colours from an image of any size, or through the colour camera's lens", async () => {
  const colour = pnmFile(64, 48, (column, row) => [column, row, 9]);
  expect(fieldAt(await lift({}, { colour }), "rgb", 13)).toEqual([44, 12, 9]);
  const narrower = await lift({ colourLens: pinhole(610) }, { colour });
  expect(fieldAt(narrower, "rgb", 13)).toEqual([50, 5, 9]);
  expect(fieldAt(narrower, "rgb", 15)).toEqual([128, 128, 128]);
});

it("gives normals that face the camera and do not bend over a step", async () => {
  const sweep = await lift({}, { stored: pnmFile(8, 6, (column) => [column < 4 ? 50 : 100]) });
  for (let pixel = 0; pixel < 48; pixel++) expect(gap(fieldAt(sweep, "normal", pixel), [0, 0, -1])).toBeLessThan(1e-5);
});

it("places each row of a rolling shutter at its own time", async () => {
  const sweep = await lift({ shutter: "bottom-to-top" }, { endUs: 50_000, worldFromRig: undefined });
  expect(gap(pointAt(sweep, 13), [3.4, -3, 10])).toBeLessThan(1e-5);
});
