import { describe, expect, it } from "vitest";
import { cornersOf } from "../../geometry/cuboid";
import { geodeticOf } from "../../geometry/earth";
import { positionOf, rotateVector, transformPoint } from "../../geometry/pose";
import { cuboidsIn } from "../../recording/cuboids";
import type { Recording } from "../../recording/model";
import { worldFromRig } from "../../recording/poses";
import { cameraOf, cornerGap, fieldAt, gap, openPaths, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";

interface ExpectedFrame {
  point_count: number;
  first3_file_rows: number[][];
  first3_sensor: number[][];
  first3_world?: number[][];
  lidar_to_world?: number[][];
  box_count: number;
  box?: { type: string; corners_lidar: number[][]; corners_world?: number[][] };
  projection?: { image: string; width: number; height: number; points: { index: number; u: number; v: number }[] };
}

function boxesAt(recording: Recording, frame: number) {
  const { startUs, endUs } = recording.sensors[0].frames[frame];
  return cuboidsIn(recording.cuboids, startUs, endUs);
}

async function expectFrame(recording: Recording, frame: number, expected: ExpectedFrame) {
  const lidar = recording.sensors[0].id;
  const sweep = await sweepOf(recording, lidar, frame);
  expect(sweep.count).toBe(expected.point_count);
  (expected.first3_world ?? expected.first3_sensor).forEach((point, index) => {
    expect(gap(pointAt(sweep, index), point)).toBeLessThan(0.001);
    expect(fieldAt(sweep, "intensity", index)[0]).toBeCloseTo(expected.first3_file_rows[index][3], 4);
  });
  if (expected.lidar_to_world)
    expect(gap(sweep.worldFromSensor, expected.lidar_to_world.flat().slice(0, 12))).toBeLessThan(1e-5);

  const boxes = boxesAt(recording, frame);
  expect(boxes).toHaveLength(expected.box_count);
  if (expected.box) {
    expect(boxes[0].classId).toBe(expected.box.type);
    const corners = expected.box.corners_world ?? expected.box.corners_lidar;
    expect(cornerGap(cornersOf(boxes[0]), corners)).toBeLessThan(0.01);
    // The devkit's first corner is at the front left of the bottom face.
    expect(gap(cornersOf(boxes[0])[0b011], corners[0])).toBeLessThan(0.01);
  }

  if (!expected.projection) return;
  const { image, width, height, points } = expected.projection;
  const camera = cameraOf(recording, /image_\d+/.exec(image)?.[0] ?? "");
  expect(camera.frames[frame].lens ?? camera.lens).toMatchObject({ width, height });
  const pixels = await pixelsOf(recording, camera.id, frame, lidar);
  for (const { index, u, v } of points) expect(gap(pixels.get(index), [u, v])).toBeLessThan(0.01);
}

const SAMPLES = {
  "kitti-raw": { name: "drive-0002-4frames", frames: 4, missing: "73 of 77" },
  "kitti-odometry": { name: "seq-00-4frames", frames: 4, missing: "4537 of 4541" },
  "kitti-tracking": { name: "seq-0001-2frames", frames: 2, missing: "445 of 447" },
  "kitti-object": { name: "training-3frames", frames: 3, missing: undefined },
  semantickitti: { name: "seq-08-1frame", frames: 1, missing: "4070 of 4071" },
};

async function openSample(format: keyof typeof SAMPLES, inner = "data") {
  const { name } = SAMPLES[format];
  return {
    recording: await openPaths(dataPath("real", format, name, inner)),
    answers: readAnswers("real", format, name, "expected.json"),
  };
}

for (const format of Object.keys(SAMPLES) as (keyof typeof SAMPLES)[]) {
  describe.skipIf(lacksData("real", format))(`the real ${format} sample`, () => {
    it.each(["data", ".."])("gives the devkit's answers when opened at %s", async (inner) => {
      const { recording, answers } = await openSample(format, inner);
      const { frames, missing } = SAMPLES[format];
      expect(recording.format).toBe(format);
      expect(Object.fromEntries(recording.sensors.map((sensor) => [sensor.id, sensor.frames.length]))).toEqual(
        Object.fromEntries(answers.sensors.filter((id: string) => id !== "oxts").map((id: string) => [id, frames])),
      );
      expect(recording.problems).toEqual(missing ? [{ message: expect.stringContaining(missing) }] : []);
      for (const expected of answers.frames ?? [answers.first_frame]) {
        await expectFrame(recording, Number(expected.frame ?? 0), expected);
      }
    });

    it("stands upright, with a rig that is x forward and z up", async () => {
      const { recording } = await openSample(format);
      const [now, next] = [0, 1].map((step) => worldFromRig(recording, recording.startUs + step * 100_000));
      if (!now || !next) throw new Error("The rig has no pose");
      // The steepest of these streets tilts the car by 4 degrees.
      expect(gap(rotateVector(now, [0, 0, 1]), recording.worldUp)).toBeLessThan((5 * Math.PI) / 180);
      const travelled = gap(positionOf(next), positionOf(now));
      expect(gap(transformPoint(now, [travelled, 0, 0]), positionOf(next))).toBeLessThan(0.1);
    });
  });
}

describe.skipIf(lacksData("real", "kitti-raw"))("the real raw drive", () => {
  it("has the lidar's clock, the oxts signals, and its place on Earth", async () => {
    const { recording, answers } = await openSample("kitti-raw");
    expect(recording.startUs).toBe(1317042164317413);
    expect(
      gap(worldFromRig(recording, recording.startUs), answers.frames[0].imu_to_world.flat().slice(0, 12)),
    ).toBeLessThan(1e-6);
    const signal = (id: string) => recording.signals.find((candidate) => candidate.id === id)?.channels ?? [];
    expect(signal("oxts velocity")[0].values[0]).toBe(8.6225009735591);
    expect(signal("oxts angular rate")[2].values[0]).toBe(-0.049960205878114);
    const last = worldFromRig(recording, recording.endUs);
    if (!last || !recording.ecefFromWorld) throw new Error("The rig has no place");
    const place = geodeticOf(transformPoint(recording.ecefFromWorld, positionOf(last)));
    expect(
      gap(
        [place.latitudeDeg, place.longitudeDeg],
        signal("oxts position").map(({ values }) => values[3]),
      ),
    ).toBeLessThan(1e-9);
  });

  it("shows a drive that was opened without its day, and says what is missing", async () => {
    const { recording } = await openSample("kitti-raw", "data/2011_09_26/2011_09_26_drive_0002_sync");
    expect((await sweepOf(recording, "velodyne_points")).count).toBe(121080);
    expect(cameraOf(recording, "image_02").lens).toBeUndefined();
    expect(recording.problems.map(({ message }) => message).join()).toMatch(/calib_cam_to_cam\.txt.*folder above/);
  });
});

describe.skipIf(lacksData("real", "kitti-tracking"))("the real tracking sequence", () => {
  it("keeps the track ids", async () => {
    const { recording, answers } = await openSample("kitti-tracking");
    expect(boxesAt(recording, 0).map(({ trackId }) => Number(trackId))).toEqual(answers.frames[0].track_ids);
    expect(cameraOf(recording, "image_02").frames[0].boxes).toHaveLength(7);
  });
});

describe.skipIf(lacksData("real", "semantickitti"))("the real SemanticKITTI scan", () => {
  it("has the devkit's classes, instances and second pose", async () => {
    const { recording, answers } = await openSample("semantickitti");
    const { fields } = await sweepOf(recording, "velodyne");
    const [semantic, instance] = ["semantic", "instance"].map((name) => fields.find((field) => field.name === name));
    const counts: Record<string, number> = {};
    for (const value of semantic?.values ?? []) {
      const key = `${value} ${semantic?.classNames?.[value]}`;
      counts[key] = (counts[key] ?? 0) + 1;
    }
    expect(counts).toEqual(answers.first_frame.class_counts);
    expect([...new Set(instance?.values)].sort((a, b) => a - b)).toEqual(answers.first_frame.instance_ids);
    const [edge] = recording.poseEdges;
    const second = edge.kind === "dynamic" ? edge.poses.subarray(12, 24) : undefined;
    expect(gap(second, answers.lidar_to_world_row_1.flat().slice(0, 12))).toBeLessThan(1e-5);
  });
});
