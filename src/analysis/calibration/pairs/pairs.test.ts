import { describe, expect, test } from "vitest";
import { Projector } from "../../../geometry/projector";
import { applyPatches } from "../../../recording/patches";
import { exposureOf } from "../../../recording/poses";
import { cameraOf, openPaths, sweepOf } from "../../../testing/recordings";
import { dataPath, readAnswers } from "../../../testing/referenceData";
import { calibrate } from "../calibrate";
import { patchesOf } from "../result";

const street = await openPaths(dataPath("ncore", "street"));
// The pixels that NCore's own camera models give.
const answers = readAnswers("ncore", "answers", "street.json").projections.filter(
  ({ mode }) => mode === "rolling-shutter",
);
const wide = answers.find(({ camera }) => camera === "camera_front_wide_120fov");

const pairsOf = ({ frame, index, uv }, picks) =>
  picks.map((at) => ({ frame, index: index[at], u: uv[at][0], v: uv[at][1] }));
const SOME = [1, 7, 12, 18, 23, 29, 34, 38];

async function worstMissPx(recording, { camera, frame, sensor, sensorFrame, index, uv }) {
  const sweep = await sweepOf(recording, sensor, sensorFrame);
  const projector = new Projector(
    exposureOf(recording, cameraOf(recording, camera), frame),
    "rolling-shutter",
    sweep.origin,
  );
  const misses = index.map((stored, at) => {
    const point = sweep.indices?.indexOf(stored) ?? stored;
    projector.project(...sweep.positions.subarray(3 * point, 3 * point + 3));
    return Math.hypot(projector.result[0] - uv[at][0], projector.result[1] - uv[at][1]);
  });
  return Math.max(...misses);
}

describe("pairs", () => {
  test.each(answers.flatMap((answer) => [4, 60].map((px) => [answer.camera, px, answer])))(
    "%s is solved from any start, and a pair that is %i px off is flagged",
    async (sensorId, px, answer) => {
      const lost = applyPatches(street, [
        { kind: "correction", sensorId, rotationDeg: [70, -50, 160], shiftM: [2, -1, 3] },
      ]);
      const pairs = pairsOf(answer, SOME);
      pairs[3].u += px;
      const result = await calibrate(lost, { sensorId, pairs });
      expect(result.pairs.map(({ wrong }) => wrong)).toEqual(SOME.map((_, at) => at === 3));
      expect(result.pairs[3].residualPx).toBeCloseTo(px, 0);
      expect(await worstMissPx(applyPatches(lost, patchesOf(result)), answer)).toBeLessThan(0.5);
    },
  );

  test("four give a camera its first mount", async () => {
    const bare = { ...street, poseEdges: street.poseEdges.filter(({ source }) => source !== wide.camera) };
    expect(await calibrate(bare, { sensorId: wide.camera })).toMatchObject({
      reason: expect.stringContaining("no mount"),
    });
    const result = await calibrate(bare, { sensorId: wide.camera, pairs: pairsOf(wide, [1, 12, 23, 38]) });
    expect(result.mount.parent).toBe(wide.sensor);
    expect(await worstMissPx(applyPatches(bare, patchesOf(result)), wide)).toBeLessThan(0.5);
  });

  test("too few, or too many wrong ones, are declined", async () => {
    const reasonFor = async (pairs) => (await calibrate(street, { sensorId: wide.camera, pairs })).reason;
    expect(await reasonFor(pairsOf(wide, [1, 12, 23, 23]))).toContain("there are 3");
    const swapped = pairsOf(wide, SOME).map((pair, at, all) => ({ ...pair, index: all[(at * 3 + 1) % 8].index }));
    expect(await reasonFor(swapped)).toContain("agree on no pose");
  });

  test("a point or a frame that is not there is refused", async () => {
    const solving = (pair) =>
      calibrate(street, { sensorId: wide.camera, pairs: [{ frame: 0, index: 0, u: 1, v: 1, ...pair }] });
    await expect(solving({ frame: 999 })).rejects.toThrow("pair 1: camera_front_wide_120fov has no frame 999");
    await expect(solving({ frame: 5, index: 1e7 })).rejects.toThrow("has no point 10000000");
  });
});
