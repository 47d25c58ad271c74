import { describe, expect, it } from "vitest";
import { translationPose } from "../geometry/pose";
import { staticEdge } from "../geometry/poseGraph";
import { camera, drive, framesAt, lookingAhead, moved, pinhole, recordingOf } from "../testing/madeUp";
import { cameraOf, gap } from "../testing/recordings";
import { type Adjustment, adjustmentPatches } from "./adjustment";
import type { Camera } from "./model";
import { applyPatches } from "./patches";
import { exposureOf, worldFromSensor } from "./poses";

const UNCHANGED: Adjustment = { timeOffsetUs: 0, rotationDeg: [0, 0, 0], shiftM: [0, 0, 0] };
const [FRAME] = framesAt([500_000], 20_000);

/** The rig does 10 m/s along x, with the camera 2 m ahead of its origin. */
function exposure(parts: Partial<Camera>, change?: Partial<Adjustment>, independentFrames = false) {
  const sensor = camera({ frames: [FRAME], ...parts });
  const straight = drive(2, 1e6, (seconds) => translationPose([10 * seconds, 0, 0]));
  const poseEdges = [straight, staticEdge("camera", "rig", lookingAhead([2, 0, 0]))];
  const recording = recordingOf({ sensors: [sensor], poseEdges, rigFrame: "rig", independentFrames });
  const patched = applyPatches(recording, adjustmentPatches("camera", { ...UNCHANGED, ...change }));
  const found = exposureOf(patched, cameraOf(patched, "camera"), 0);
  const xs = found && [found.worldFromCameraAtStart[3], found.worldFromCameraAtEnd[3]];
  return {
    ...found,
    xs: xs?.map((x) => Number(x.toFixed(9))),
    atEnd: worldFromSensor(recording, sensor, sensor.frames[0]),
  };
}

describe("an exposure", () => {
  it("has the poses at both ends of its frame, and the frame's own lens", () => {
    expect(exposure({}).xs).toEqual([7, 7.2]);
    expect(exposure({}).atEnd?.[3]).toBeCloseTo(7.2, 9);
    expect(exposure({ frames: [{ ...FRAME, lens: { ...pinhole(500), width: 99 } }] }).lens?.width).toBe(99);
  });

  it("is missing without a lens or a valid pose, even where the graph has one", () => {
    const own = [null, translationPose([Number.NaN, 0, 0])].map((pose) => ({
      frames: [{ ...FRAME, worldFromRig: pose }],
    }));
    for (const parts of [{ lens: undefined }, { frames: framesAt([990_000], 20_000) }, ...own])
      expect(exposure(parts).xs).toBeUndefined();
  });
});

describe("a what-if", () => {
  it("shifts the time, and stretches the readout about its middle", () => {
    expect(exposure({}, {}).xs).toEqual([7, 7.2]);
    expect(exposure({}, { timeOffsetUs: -100_000 }).xs).toEqual([6, 6.2]);
    expect(exposure({}, { readoutUs: 40_000 })).toMatchObject({ xs: [6.9, 7.3], shutter: "top-to-bottom" });
  });

  it("turns and shifts the camera about its own axes", () => {
    const { worldFromCameraAtStart: pose } = exposure({}, { rotationDeg: [0, 90, 0], shiftM: [0, 1, 3] });
    // Down is -z of the vehicle, and a positive turn about it looks right, which is -y.
    expect(gap(pose && moved(pose, [0, 0, 5]), [10, -5, -1])).toBeLessThan(1e-9);
  });

  it("carries a frame's own pose along with the rig, unless frames are unrelated", () => {
    const frames = [{ ...framesAt([500_000])[0], worldFromRig: translationPose([48, 0, 0]) }];
    expect(exposure({ frames }, { timeOffsetUs: 100_000 }).xs).toEqual([51, 51]);
    expect(exposure({ frames }, { timeOffsetUs: 100_000 }, true).xs).toEqual([50, 50]);
  });
});
