import { expect, it } from "vitest";
import { staticEdge } from "../geometry/poseGraph";
import { camera, framesAt, lookingAhead, pnmFile, recordingOf } from "../testing/madeUp";
import { fieldAt, gap, pointAt, sweepOf } from "../testing/recordings";
import { withDepthLayersAsPoints } from "./depthLayers";
import type { LabelLayer } from "./model";
import { pointSensorsOf } from "./sensors";

function withLayer(timesUs: number[], parts: Partial<LabelLayer> = {}) {
  const frames = framesAt([0, 33], 30).map((frame, at) => ({ ...frame, stored: pnmFile(1, 1, () => [at, 2, 3]) }));
  const labelled = timesUs.map((timeUs) => ({ timeUs, stored: pnmFile(3, 3, () => [40]) }));
  const layer: LabelLayer = { id: "depth", cameraId: "camera", category: "depth", depthMeasure: "z", frames: labelled };
  const poseEdges = [staticEdge("camera", "world", lookingAhead([1, 0, 2]))];
  return withDepthLayersAsPoints(
    recordingOf({ sensors: [camera({ frames })], labels: [{ ...layer, ...parts }], poseEdges }),
  );
}
const intervalsOf = (timesUs: number[]) =>
  pointSensorsOf(withLayer(timesUs))[0].frames.map((frame) => `${frame.startUs}-${frame.endUs} ${!!frame.colour}`);

it("turns a quantised layer into hidden points with the colours of its own image", async () => {
  const recording = withLayer([63], { quantization: { scale: 0.25, offset: 2 } });
  const sweep = await sweepOf(recording, "depth (points)");
  expect(pointSensorsOf(recording)[0].hidden).toBe(true);
  expect(gap(pointAt(sweep, 4), [13, 0, 2])).toBeLessThan(1e-5);
  expect(fieldAt(sweep, "rgb", 4)).toEqual([1, 2, 3]);
});

it("gives a label the exposure that it lies in, wherever in it, and else none", () => {
  expect(intervalsOf([30, 63, 99])).toEqual(["0-30 true", "33-63 true", "99-99 false"]);
  expect(intervalsOf([0, 33])).toEqual(["0-30 true", "33-63 true"]);
});

it("leaves out depth that is not metric or has no camera", () => {
  expect(pointSensorsOf(withLayer([30], { depthMeasure: undefined }))).toEqual([]);
  expect(pointSensorsOf(withLayer([30], { cameraId: "absent" }))).toEqual([]);
});
