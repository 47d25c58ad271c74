import { describe, expect, it, vi } from "vitest";
import type { StoredPoints } from "../data/points";
import { compose, invert, poseFromEuler, translationPose, type Vec3 } from "../geometry/pose";
import { staticEdge } from "../geometry/poseGraph";
import type { PointFrame } from "../recording/model";
import { drive, FAR_AWAY, lidar, moved, onCircle, recordingOf } from "../testing/madeUp";
import { fieldAt, gap, pointAt, sweepOf } from "../testing/recordings";
import type { SweepOptions } from "./sweep";

vi.mock("../formats/registry", () => ({
  FORMATS: [],
  loadDecoder: async () => ({ points: async (spec: StoredPoints) => spec }),
}));

const MOUNT = poseFromEuler(0.01, 0.02, 1, [1, 0, 2]);
const rigAt = (seconds: number) => onCircle(seconds, 20, 0.8, FAR_AWAY);
const sensorAt = (offsetUs: number) => compose(rigAt(0.1 + offsetUs / 1e6), MOUNT);

function load(points: Partial<StoredPoints>, options: SweepOptions = {}, frame: Partial<PointFrame> = {}) {
  const stored = { decoder: "as is", name: "scan", spec: { fields: [], ...points } };
  const sensor = lidar({ needsCompensation: true, frames: [{ startUs: 100_000, endUs: 200_000, stored, ...frame }] });
  const poseEdges = [drive(301, 1000, rigAt), staticEdge("lidar", "rig", MOUNT)];
  return sweepOf(recordingOf({ sensors: [sensor], poseEdges, rigFrame: "rig" }), "lidar", 0, options);
}

describe("one post, seen five times from a turning car far from the origin", () => {
  const POST = moved(sensorAt(0), [60, 30, 1]);
  const OFFSETS_US = [100_000, 0, 33_333, 70_500, 1];
  const seen = OFFSETS_US.map((offsetUs) => moved(invert(sensorAt(offsetUs)), POST));
  const scan = { positions: Float32Array.from(seen.flat()), timeOffsetsUs: Float32Array.from(OFFSETS_US) };

  it.each([
    ["in the world", {}, () => POST],
    ["for export", { precise: true }, () => POST],
    ["in the sensor's frame at the end", { space: "sensor" }, () => seen[0]],
    ["uncompensated", { motionCompensation: false }, (at: number) => moved(sensorAt(100_000), seen[at])],
    ["as stored", { motionCompensation: false, space: "sensor" }, (at: number) => seen[at]],
  ] as const)("is placed %s", async (_, options, expected) => {
    const sweep = await load(scan, options);
    seen.forEach((point, at) => {
      expect(gap(pointAt(sweep, at), expected(at))).toBeLessThan(1e-4);
      expect(sweep.ranges[at]).toBeCloseTo(Math.hypot(...point), 4);
    });
  });

  it("is compensated about a frame's own pose of the rig, which keeps the mount", async () => {
    const worldFromRig = compose(translationPose([0, 0, 7]), rigAt(0.2));
    const sweep = await load(scan, {}, { worldFromRig });
    for (const at of seen.keys()) expect(gap(pointAt(sweep, at), [POST[0], POST[1], POST[2] + 7])).toBeLessThan(1e-4);
  });

  it("keeps times and fields with their points when some are not finite, and turns directions", async () => {
    const positions = scan.positions.with(0, Number.NaN).with(7, Number.POSITIVE_INFINITY);
    const id = { name: "id", kind: "categorical", width: 1, values: Uint8Array.of(0, 1, 2, 3, 4) } as const;
    const spot = { name: "spot", kind: "position", width: 3, values: scan.positions } as const;
    const sweep = await load({ ...scan, positions, fields: [id, spot, { ...spot, name: "ray", kind: "direction" }] });
    const ray = POST.map((part, axis) => part - sensorAt(70_500)[axis * 4 + 3]);
    expect([...(sweep.indices ?? []), ...fieldAt(sweep, "id", 3)]).toEqual([1, 3, 4, 3]);
    expect(gap(pointAt(sweep, 3), POST)).toBeLessThan(1e-4);
    expect(gap(fieldAt(sweep, "ray", 3), ray)).toBeLessThan(1e-4);
    expect(gap(fieldAt(sweep, "spot", 3), sweep.positions.subarray(3, 6))).toBe(0);
  });
});

describe("the origin", () => {
  const near = (place: Vec3, odd: Vec3) =>
    [0, 1, 2, 3, 4].map((at) => (at === 2 ? odd : place.with(1, place[1] + at * 0.013)));

  it.each([
    ["map coordinates", near(FAR_AWAY, FAR_AWAY)],
    ["map coordinates with a placeholder at zero", near(FAR_AWAY, [0, 0, 0])],
    ["a scan with one wild point", near([10.123, 5.456, 1], [1e9, 1e9, 0])],
  ])("keeps a millimetre in %s", async (_, points) => {
    const sweep = await load({ positions: Float64Array.from(points.flat()) }, {}, { worldFromRig: invert(MOUNT) });
    for (const at of [0, 1, 3, 4]) expect(gap(pointAt(sweep, at), points[at])).toBeLessThan(0.001);
  });
});

describe("a frame that is amiss", () => {
  const positions = Float32Array.of(1, 2, 3);

  it("may be empty, and names its file in warnings", async () => {
    const empty = { positions: new Float32Array(0), timeOffsetsUs: new Float32Array(0), warnings: ["no rows"] };
    expect(await load(empty)).toMatchObject({ count: 0, warnings: ["scan: no rows"] });
  });

  it("is refused with the cause", async () => {
    const short = { name: "ring", kind: "categorical", width: 1, values: new Uint8Array(2) } as const;
    await expect(load({ positions }, {}, { worldFromRig: null })).rejects.toThrow(/^lidar, frame 0: it has no pose/);
    await expect(load({ positions, timeOffsetsUs: Float32Array.of(9e5) })).rejects.toThrow(/poses do not cover/);
    await expect(load({ positions, fields: [short] })).rejects.toThrow(/ring has 2 values for 1 points/);
    await expect(load({ positions }, { returnIndex: 1 })).rejects.toThrow(/no return 1/);
  });
});
