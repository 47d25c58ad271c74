import { describe, expect, it } from "vitest";
import { cuboidsOfFrame } from "../frames/cuboids";
import { projectSweep } from "../frames/projection";
import { countInside } from "../geometry/cuboid";
import { positionOf, translationPose, type Vec3 } from "../geometry/pose";
import * as dgp from "../testing/layouts/dgp";
import * as nuscenes from "../testing/layouts/nuscenes";
import { SAMPLE_FOLDER } from "../testing/ncoreSample";
import { cameraOf, gap, openFiles, openPaths, pointAt, sweepOf } from "../testing/recordings";
import { dataPath, lacksData } from "../testing/referenceData";
import { type Adjustment, adjustmentPatches } from "./adjustment";
import { cuboidsAt } from "./cuboids";
import type { Recording } from "./model";
import { applyPatches, type Patch } from "./patches";
import { exposureOf } from "./poses";

const WHAT_IF: Adjustment = {
  timeOffsetUs: 12_000,
  readoutUs: 30_001,
  rotationDeg: [1, -2, 0.5],
  shiftM: [0.1, -0.2, 0.3],
};

describe("a what-if in a released link", () => {
  // The pixels are those that the first release drew, which applied a what-if while it projected.
  async function expectPixel(
    path: string,
    cameraId: string,
    frame: number,
    sweepFrame: number,
    point: number,
    pixel: number[],
  ) {
    const recording = applyPatches(await openPaths(path), adjustmentPatches(cameraId, WHAT_IF));
    const sweep = await sweepOf(
      recording,
      recording.sensors.find(({ kind }) => kind === "lidar")?.id ?? "",
      sweepFrame,
    );
    const { indices, uvRange } = projectSweep(recording, cameraOf(recording, cameraId), frame, sweep);
    expect(gap(uvRange.subarray(3 * indices.indexOf(point)), pixel)).toBeLessThan(0.002);
  }

  it("keeps its pixels on the sample", () =>
    expectPixel(SAMPLE_FOLDER, "camera_front_wide_120fov", 18, 14, 17782, [516.295, 414.398]));

  it.skipIf(lacksData("real")).each([
    ["dgp/ddad-scene-02", "CAMERA_05", 1, 19026, [1093.286, 690.785]],
    ["nuscenes/scene-0061-1frame", "CAM_FRONT_LEFT", 0, 3283, [805.38, 634.605]],
    ["kitti-object/training-3frames", "image_2", 1, 37482, [102.776, 283.731]],
    ["kitti-raw/drive-0002-4frames", "image_02", 1, 37896, [1030.12, 256.682]],
  ])("keeps its pixels on %s", (folder, cameraId, frame, point, pixel) =>
    expectPixel(dataPath("real", folder, "data"), cameraId, frame, frame, point, pixel),
  );
});

/** North at 20 m/s from the recording's start, without turning. */
const northwards = ({ startUs }: Recording): Patch => ({
  kind: "trajectory",
  samples: [-1, 9].map((seconds) => ({
    timeUs: startUs + seconds * 1e6,
    pose: [...translationPose([0, 20 * seconds, 0])],
  })),
});
const centres = (recording: Recording) =>
  cuboidsAt(recording.cuboids, recording.startUs).map((box) => positionOf(box.worldFromBox));

describe("a replaced trajectory", () => {
  it("takes the place of nuScenes' ego poses, and leaves its boxes in the world", async () => {
    const stated = await openFiles(nuscenes.dataset());
    const patched = applyPatches(stated, [northwards(stated)]);
    expect(gap(pointAt(await sweepOf(patched, "LIDAR_TOP", 2), 0), [11, 7, -2])).toBeLessThan(1e-5);
    expect(gap(pointAt(await sweepOf(patched, "RADAR_LEFT"), 0), [-4, 3, 0])).toBeLessThan(1e-5);
    const pose = exposureOf(patched, cameraOf(patched, "CAM_FRONT"), 0)?.worldFromCameraAtEnd;
    expect(gap(pose, [0, 0, 1, 0, -1, 0, 0, 2, 0, -1, 0, 0])).toBeLessThan(1e-9);
    expect(centres(patched)).toEqual([[20, 0, 0]]);
  });

  it("takes the place of DGP's poses, and takes its boxes along", async () => {
    const stated = await openFiles(dgp.scene());
    const turnedCamera = adjustmentPatches("cam", WHAT_IF);
    const patched = applyPatches(stated, [northwards(stated), ...turnedCamera]);
    expect(gap(pointAt(await sweepOf(patched, "lidar"), 0), [0.4, -0.3, 1.2])).toBeLessThan(1e-5);
    expect(gap(centres(patched).flat(), [0, 0, 11, 0, 0, 20])).toBeLessThan(1e-9);
    // The radar has no mount, so it is not on the vehicle.
    expect(gap(pointAt(await sweepOf(patched, "radar"), 0), [101, 2, 3])).toBeLessThan(1e-5);
  });
});

it
  .skipIf(lacksData("real"))
  .each([
    ["real/dgp/ddad-scene-02/data"],
    ["real/kitti-object/training-3frames/data"],
    ["real/kitti-tracking/seq-0001-2frames/data"],
  ])("keeps the points of %s in the boxes that were labelled on them", async (path) => {
  const stated = await openPaths(dataPath(path));
  const id = stated.sensors.find(({ kind }) => kind === "lidar")?.id ?? "";
  const counts = async (patches: Patch[]) => {
    const recording = applyPatches(stated, patches);
    const { positions, origin } = await sweepOf(recording, id, 0, { precise: true });
    return cuboidsOfFrame(recording, cameraOf(recording, id), 0).map((box) => countInside(box, positions, origin));
  };
  const expected = await counts([]);
  expect(Math.max(...expected)).toBeGreaterThan(10);
  const rotationDeg: Vec3 = [3, -4, 20];
  const turned = adjustmentPatches(id, { ...WHAT_IF, rotationDeg });
  expect(await counts(turned)).toEqual(expected);
  expect(await counts([northwards(stated), ...turned])).toEqual(expected);
});
