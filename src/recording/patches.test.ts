import { describe, expect, it } from "vitest";
import { cuboidsInView, cuboidsOfFrame } from "../frames/cuboids";
import { positionOf, translationPose, type Vec3 } from "../geometry/pose";
import { mountEdge, staticEdge } from "../geometry/poseGraph";
import {
  camera,
  cuboid,
  drive,
  fileOf,
  framesAt,
  lidar,
  lookingAhead,
  pinhole,
  pnmFile,
  recordingOf,
} from "../testing/madeUp";
import { cameraOf, gap, pointAt, sweepOf } from "../testing/recordings";
import { adjustmentPatches } from "./adjustment";
import { cuboidsAt, cuboidTable, observationsOf } from "./cuboids";
import { withDepthLayersAsPoints } from "./depthLayers";
import type { Recording } from "./model";
import { outlineOf } from "./outline";
import { applyPatches, type Patch, patchesAffecting, patchesKey, unpatchedOf } from "./patches";
import { exposureOf, mountOf, worldFromSensor } from "./poses";

const TIMES = [0, 100_000, 200_000];
const POINT = fileOf("scan.xyz", "10 0 0\n");
const scans = () => framesAt(TIMES).map((frame) => ({ ...frame, stored: POINT }));
const images = framesAt(TIMES).map((frame) => ({ ...frame, stored: pnmFile(1, 1, () => [1, 2, 3]) }));
const at = (...position: Vec3) => [...translationPose(position)];
const turn = (sensorId: string, yaw: number, shiftM: Vec3 = [0, 0, 0]): Patch => ({
  kind: "correction",
  sensorId,
  rotationDeg: [0, 0, yaw],
  shiftM,
});
const late = (sensorId: string, offsetUs: number, readoutUs?: number): Patch => ({
  kind: "clock",
  sensorId,
  offsetUs,
  readoutUs,
});
/** North at 20 m/s, without turning. */
const path = (frame?: string, endUs = 1e6): Patch => ({
  kind: "trajectory",
  frame,
  samples: [0, endUs].map((timeUs) => ({ timeUs, pose: at(0, timeUs / 5e4, 0) })),
});

/**
 * The rig does 10 m/s along x. The camera is mounted on the lidar, and the radar has a calibration for each frame.
 * Track "a" is labelled at the lidar's one point, and track "b" in the world.
 */
const STATED = withDepthLayersAsPoints(
  recordingOf({
    sensors: [
      lidar({ frames: scans() }),
      lidar({ kind: "radar", id: "radar", frames: scans() }),
      camera({ frames: images }),
    ],
    labels: [
      {
        id: "depth",
        cameraId: "camera",
        category: "depth",
        depthMeasure: "z",
        frames: [{ timeUs: 100_000, stored: pnmFile(1, 1, () => [5]) }],
      },
    ],
    rigFrame: "rig",
    poseEdges: [
      drive(2, 1e6, (seconds) => translationPose([10 * seconds, 0, 0])),
      staticEdge("lidar", "rig", translationPose([1, 0, 2])),
      staticEdge("camera", "lidar", lookingAhead([0.5, 0, 0])),
      mountEdge(
        "radar",
        "rig",
        TIMES.map((timeUs, frame) => ({ timeUs, pose: translationPose([3, frame, 0]) })),
      ),
    ],
    cuboids: cuboidTable(
      TIMES.flatMap((timeUs, frame) => [
        cuboid(timeUs, [11 + frame, 0, 2], { labelledIn: "lidar" }),
        cuboid(timeUs, [50, 0, 0], { trackId: "b" }),
      ]),
    ),
  }),
);

const rounded = (values?: number[]) => values?.map((value) => Number(value.toFixed(5)) + 0);
const point = async (recording: Recording, id: string, frame = 1) =>
  rounded(pointAt(await sweepOf(recording, id, frame), 0));
function position(recording: Recording, id: string, frame = 1) {
  const sensor = cameraOf(recording, id);
  const pose = worldFromSensor(recording, sensor, sensor.frames[frame]);
  return rounded(pose && positionOf(pose));
}
const boxes = (recording: Recording, frame = 1) =>
  cuboidsOfFrame(recording, recording.sensors[0], frame).map((box) => rounded(positionOf(box.worldFromBox)));

describe("a correction", () => {
  it("moves a lidar with its labels, but not the camera on it or labels in the world", async () => {
    const patched = applyPatches(STATED, [turn("lidar", 90, [0, 0, 1])]);
    expect(await point(patched, "lidar")).toEqual([2, 10, 3]);
    expect(boxes(patched)).toEqual([
      [2, 10, 3],
      [50, 0, 0],
    ]);
    expect(gap(cuboidsAt(patched.cuboids, 0)[0].worldFromBox, [0, -1, 0, 1, 1, 0, 0, 10, 0, 0, 1, 3])).toBeLessThan(
      1e-9,
    );
    expect(position(patched, "camera")).toEqual([2.5, 0, 2]);
    expect(boxes(STATED)[0]).toEqual([12, 0, 2]);
    expect(patched.patches).toEqual([
      "lidar is turned by (0, 0, 90) degrees about and moved by (0, 0, 1) m along its own x, y and z.",
    ]);
  });

  it("applies to each frame's own mount, and on top of an earlier correction", async () => {
    const patched = applyPatches(STATED, [turn("radar", 90), turn("radar", 0, [1, 0, 0])]);
    expect([await point(patched, "radar", 1), await point(patched, "radar", 2)]).toEqual([
      [4, 12, 0],
      [5, 13, 0],
    ]);
    expect(gap(mountOf(patched, patched.sensors[1], 2)?.targetFromSource, [0, -1, 0, 3, 1, 0, 0, 3])).toBeLessThan(
      1e-9,
    );
  });

  it("takes a camera's depth points along", async () => {
    const patched = applyPatches(STATED, [turn("camera", 0, [1, 0, 0]), late("camera", 20_000)]);
    expect(await point(patched, "depth (points)", 0)).toEqual([7.7, -1, 2]);
    expect(patched.labels[0].frames[0].timeUs).toBe(120_000);
    expect(patched.cuboids).toBe(STATED.cuboids);
  });

  it.each(["rig", "world"])("moves one of two sensors that both are the %s's frame", (poseFrame) => {
    const sensors = ["lidar", "other"].map((id) => lidar({ id, poseFrame, frames: scans() }));
    const stated = { ...STATED, sensors };
    const mount: Patch = { kind: "mount", sensorId: "lidar", parent: poseFrame, parentFromSensor: at(0, 4, 0) };
    for (const patch of [turn("lidar", 0, [0, 4, 0]), mount]) {
      const patched = applyPatches(stated, [patch]);
      expect(sensors.map(({ id }) => position(patched, id, 0))).toEqual([
        [0, 4, 0],
        [0, 0, 0],
      ]);
    }
  });
});

describe("a shifted clock", () => {
  it("moves a lidar's points and labels along the path, and keeps each label with its frame", async () => {
    const patched = applyPatches(STATED, [late("lidar", 30_000)]);
    expect(await point(patched, "lidar")).toEqual([12.3, 0, 2]);
    expect(boxes(patched)).toEqual([
      [12.3, 0, 2],
      [50, 0, 0],
    ]);
    expect(cuboidsInView(patched, patched.sensors[0], 2).map(({ timeUs }) => timeUs)).toEqual([230_000, 200_000]);
    expect(patched).toMatchObject({ endUs: 230_000, patches: ["The clock of lidar is shifted by 30 ms."] });
  });

  it("keeps each frame's own calibration, however far it goes", async () => {
    expect(await point(applyPatches(STATED, [late("radar", 100_000, 5000)]), "radar")).toEqual([15, 1, 0]);
  });

  it("leaves a frame before the poses without one, and reports no problem", () => {
    const patched = applyPatches(STATED, [late("camera", -5000)]);
    const posed = [0, 1].map((frame) => exposureOf(patched, cameraOf(patched, "camera"), frame) !== undefined);
    expect(posed).toEqual([false, true]);
    expect(patched).toMatchObject({ problems: [], startUs: 0 });
  });

  it("says so when labels lose their pose", () => {
    const patched = applyPatches(STATED, [late("lidar", -5000)]);
    expect(observationsOf(patched.cuboids, 0).map(({ timeUs }) => timeUs)).toEqual([95_000, 195_000]);
    expect(boxes(patched)).toEqual([
      [11.95, 0, 2],
      [50, 0, 0],
    ]);
    expect(patched.patches?.[1]).toMatch(/^1 of the cuboids/);
  });
});

describe("a new mount", () => {
  const mount = (sensorId: string, parent: string | undefined, ...place: Vec3): Patch => ({
    kind: "mount",
    sensorId,
    parent,
    parentFromSensor: at(...place),
  });

  it("carries what is mounted on the sensor, and its labels", () => {
    const patched = applyPatches(STATED, [turn("lidar", 45), mount("lidar", undefined, 0, 5, 0)]);
    expect([position(patched, "camera"), position(patched, "radar"), boxes(patched)[0]]).toEqual([
      [1.5, 5, 0],
      [4, 1, 0],
      [11, 5, 0],
    ]);
  });

  it("changes a sensor's parent, in either order", () => {
    const patches = [mount("radar", "lidar", 0, 0, 1), mount("lidar", "rig", 0, 5, 0)];
    for (const order of [patches, patches.toReversed()])
      expect(position(applyPatches(STATED, order), "radar")).toEqual([1, 5, 1]);
  });

  it("takes a lidar off the rig whose frame it is, with its camera, and the last one wins", () => {
    const poseEdges = [{ ...STATED.poseEdges[0], source: "lidar" }, STATED.poseEdges[2]];
    const patches = [
      mount("lidar", undefined, 0, 9, 0),
      mount("lidar", undefined, 0, 5, 0),
      mount("radar", "lidar", 0, 0, 1),
    ];
    for (const order of [patches, [patches[2], patches[0], patches[1]]]) {
      const patched = applyPatches({ ...STATED, rigFrame: "lidar", poseEdges }, order);
      expect(["lidar", "camera", "radar"].map((id) => position(patched, id))).toEqual([
        [1, 5, 0],
        [1.5, 5, 0],
        [1, 5, 1],
      ]);
    }
  });

  it("may state an edge the other way round", () => {
    const patched = applyPatches(STATED, [mount("lidar", "camera", 0, 0, 1)]);
    expect([position(patched, "lidar"), position(patched, "camera")]).toEqual([
      [2, 0, 2],
      [2, 0, 1],
    ]);
  });

  it("places a sensor that had no mount, or only poses of its own", () => {
    const own = framesAt(TIMES).map((frame) => ({ ...frame, worldFromRig: translationPose([9, 9, 9]) }));
    for (const parts of [{ frames: framesAt(TIMES) }, { frames: own, rigFrame: "loose" }]) {
      const stated = { ...STATED, sensors: [...STATED.sensors, camera({ id: "loose", ...parts })] };
      const patched = applyPatches(stated, [mount("loose", "lidar", 0, 1, 0)]);
      expect(position(patched, "loose")).toEqual([2, 1, 2]);
      expect(mountOf(patched, cameraOf(patched, "loose"), 1)).toMatchObject({
        target: "rig",
        targetFromSource: translationPose([1, 1, 2]),
      });
    }
  });
});

describe("a new trajectory", () => {
  it.each([
    [undefined, [11, 2, 2], [3, 3, 0]],
    ["lidar", [10, 2, 0], [2, 3, -2]],
  ])("of %s moves the sensors and all labels", async (frame, lidarPoint, radar) => {
    const patched = applyPatches(STATED, [path(frame)]);
    expect([await point(patched, "lidar"), position(patched, "radar")]).toEqual([lidarPoint, radar]);
    // The box that was labelled in the world lay this far from the lidar's, and keeps its place beside the rig.
    expect(boxes(patched)).toEqual([lidarPoint, [38, 0, -2].map((offset, axis) => lidarPoint[axis] + offset)]);
  });

  it("sets in motion a lidar that stood in for the world", async () => {
    const still = recordingOf({ sensors: [lidar({ frames: scans() })], worldFrame: "lidar", independentFrames: true });
    const patched = applyPatches(still, [path("lidar")]);
    expect(await point(patched, "lidar")).toEqual([10, 2, 0]);
    expect(patched).toMatchObject({ worldFrame: "world", independentFrames: false });
    expect(() => applyPatches(still, [path()])).toThrow("whose path");
  });
});

it("sets a lens for every frame, and for the camera's depth points", async () => {
  const lens = { ...pinhole(500), cx: 420 };
  const sensors = STATED.sensors.map((sensor) => ({
    ...sensor,
    frames: sensor.frames.map((frame) => ({ ...frame, lens: pinhole(9) })),
  }));
  const patched = applyPatches({ ...STATED, sensors }, [{ kind: "lens", sensorId: "camera", lens }]);
  expect(await point(patched, "depth (points)", 0)).toEqual([7.5, 1, 2]);
  const pixel = new Float64Array(2);
  exposureOf(patched, cameraOf(patched, "camera"), 1)?.lens.project(1, 0, 10, pixel);
  expect([...pixel]).toEqual([470, 240]);
});

const detections = (frame: string): Patch => ({
  kind: "cuboids",
  source: "detector",
  frame,
  cuboids: [{ trackId: "d", classId: "bus", timeUs: 100_000, frameFromBox: at(0, 4, 0), size: [9, 2, 3], score: 0.5 }],
});

it.each([
  ["world", [0, 4, 0], 100_000],
  ["rig", [1, 4, 0], 100_000],
  ["lidar", [-1.7, 0, 2], 130_000],
])("adds cuboids in the %s's frame and on its clock", (frame, centre, timeUs) => {
  const { cuboids } = applyPatches(STATED, [detections(frame), turn("lidar", 90), late("lidar", 30_000)]);
  const [added] = observationsOf(cuboids, 2);
  expect([cuboids.sources, rounded(positionOf(added.worldFromBox))]).toEqual([["labels", "detector"], centre]);
  expect(added).toMatchObject({ classId: "bus", score: 0.5, timeUs });
});

describe("applying patches", () => {
  const PATCHES = [turn("camera", 1), late("radar", 1000), turn("lidar", 2), detections("radar")];

  it("leaves the recording as it was, and shares what it does not change", () => {
    const before = structuredClone(outlineOf(STATED));
    const patched = applyPatches(STATED, PATCHES.slice(1));
    expect(outlineOf(STATED)).toEqual(before);
    expect(patched.sensors[2]).toBe(STATED.sensors[2]);
    expect(unpatchedOf(applyPatches(patched, PATCHES))).toBe(STATED);
    expect(
      applyPatches(STATED, adjustmentPatches("lidar", { timeOffsetUs: 0, rotationDeg: [0, 0, 0], shiftM: [0, 0, 0] })),
    ).toBe(STATED);
  });

  it("gives the same on an outline, and from JSON", () => {
    const all = [...PATCHES, path()];
    expect(applyPatches(outlineOf(STATED), JSON.parse(JSON.stringify(all)))).toEqual(
      outlineOf(applyPatches(STATED, all)),
    );
  });

  it("knows which patches a sensor or the cuboids depend on", () => {
    const affecting = (ids: string[], cuboids = false) =>
      patchesAffecting(STATED, PATCHES, ids, { cuboids }).map((patch) => PATCHES.indexOf(patch));
    expect([affecting(["lidar"]), affecting(["depth (points)"]), affecting([], true)]).toEqual([[2], [0], [1, 2, 3]]);
  });

  it("has a key that tells lists apart, and is short for a long path", () => {
    const long = (y: number): Patch => ({
      kind: "trajectory",
      samples: TIMES.flatMap(() => TIMES.map((timeUs) => ({ timeUs, pose: at(0, y, 0) }))),
    });
    const lists = [[], PATCHES, PATCHES.toReversed(), [long(1)], [long(1.0001)]];
    expect(new Set([...lists, ...structuredClone(lists)].map(patchesKey)).size).toBe(lists.length);
    expect(patchesKey([long(1)]).length).toBeLessThan(20);
  });

  it.each<[Patch, string]>([
    [turn("sonar", 1), "sonar: the recording has no such sensor"],
    [{ kind: "mount", sensorId: "lidar", parent: "mast", parentFromSensor: at(0, 0, 0) }, "mast: the recording has no"],
    [{ kind: "mount", sensorId: "lidar", parentFromSensor: at(Number.NaN, 0, 0) }, "lidar: a pose is not finite"],
    [{ kind: "lens", sensorId: "lidar", lens: pinhole(1) }, "lidar: a lidar has no lens"],
  ])("names what is wrong with a patch: %#", (patch, message) => {
    expect(() => applyPatches(STATED, [patch])).toThrow(message);
  });
});
