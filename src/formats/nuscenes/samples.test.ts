import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { cornersOf, countInside } from "../../geometry/cuboid";
import { cuboidsAt, cuboidsIn } from "../../recording/cuboids";
import type { Recording } from "../../recording/model";
import { worldFromSensor } from "../../recording/poses";
import { matchUs } from "../../recording/sensors";
import {
  cameraOf,
  cornerGap,
  fieldAt,
  gap,
  openFiles,
  openPaths,
  pixelsOf,
  pointAt,
  sweepOf,
} from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";

const frameCounts = (recording: Recording) =>
  Object.fromEntries(recording.sensors.map(({ id, frames }) => [id, frames.length]));

function expectFirstFrame(recording: Recording, id: string, timeUs: number, pose: number[][]) {
  const sensor = cameraOf(recording, id);
  expect(sensor.frames[0].startUs).toBe(Math.round(timeUs));
  expect(gap(worldFromSensor(recording, sensor, sensor.frames[0]), pose.flat().slice(0, 12))).toBeLessThan(1e-6);
}

function expectBoxes(recording: Recording, timeUs: number, count: number, corners: number[][]) {
  const boxes = cuboidsIn(recording.cuboids, timeUs, timeUs);
  expect(boxes).toHaveLength(count);
  const box = boxes.find((candidate) => cornerGap(cornersOf(candidate), corners) < 0.01);
  if (!box) throw new Error("No box has the expected corners");
  // The devkit's first four corners are the front face.
  expect(
    cornerGap(
      cornersOf(box).filter((_, corner) => corner & 1),
      corners.slice(0, 4),
    ),
  ).toBeLessThan(0.01);
  return box;
}

for (const [format, sample] of [
  ["nuscenes", "scene-0061-1frame"],
  ["t4", "nuscenes-scene-0061-1frame"],
  ["t4", "devkit-synthetic"],
]) {
  describe.skipIf(lacksData("real", format, sample))(`${format}/${sample}`, () => {
    it.each(["data", "."])("gives the devkit's answers when opened at %s", async (folder) => {
      const {
        frames_per_sensor,
        annotation_count,
        first_frame: first,
      } = readAnswers("real", format, sample, "expected.json");
      const recording = await openPaths(dataPath("real", format, sample, folder));
      expect([recording.format, recording.problems]).toEqual([format, []]);
      expect(frameCounts(recording)).toEqual(frames_per_sensor);
      expect(recording.cuboids.timesUs).toHaveLength(annotation_count);
      for (const [id, pose] of Object.entries<number[][]>(first.sensor_to_world)) {
        expectFirstFrame(recording, id, first.sensor_timestamps_us[id], pose);
        expect(cuboidsAt(recording.cuboids, matchUs(cameraOf(recording, id).frames[0]))).toHaveLength(first.box_count);
      }

      const sweep = await sweepOf(recording, first.lidar);
      expect(sweep.count).toBe(first.point_count);
      for (const index of [0, 1, 2]) {
        expect(gap(pointAt(sweep, index), first.first3_world[index])).toBeLessThan(0.001);
        expect([...fieldAt(sweep, "intensity", index), ...fieldAt(sweep, "ring", index)]).toEqual(
          first.first3_file_rows[index].slice(3),
        );
      }
      const box = expectBoxes(recording, first.timestamp_us, first.box_count, first.box.corners_world);
      expect(box.classId).toBe(first.box.category);
      expect(countInside(box, sweep.positions, sweep.origin)).toBe(first.box.lidar_points_inside);

      for (const id of Object.keys(first.projection)) {
        const pixels = await pixelsOf(recording, id, 0, first.lidar);
        for (const { index, u, v } of first.projection[id].points)
          expect(gap(pixels.get(index), [u, v])).toBeLessThan(0.25);
      }
    });
  });
}

describe.skipIf(lacksData("real", "nuscenes"))("a part of nuScenes", () => {
  const part = (name: string) => openPaths(dataPath("real/nuscenes/scene-0061-1frame/data", name));

  it("shows sensor files without their tables, and says what is lacking", async () => {
    const recording = await part("samples");
    expect(recording.sensors).toHaveLength(7);
    expect(recording.problems).toEqual([{ message: expect.stringContaining("open the folder that holds both") }]);
    expect(gap(pointAt(await sweepOf(recording, "LIDAR_TOP"), 0), [-3.12437, -0.43415, -1.86719])).toBeLessThan(0.001);
  });

  it("shows the boxes of the tables alone, and points to the folder above", async () => {
    const recording = await part("v1.0-mini");
    expect(recording.cuboids.tracks).toHaveLength(68);
    expect(recording.problems[0].message).toContain("open the folder above");
  });
});

describe.skipIf(lacksData("real", "lyft"))("lyft/mmdet3d-trimmed", () => {
  const answers = () => readAnswers("real/lyft/mmdet3d-trimmed/expected.json");

  it.each(["data", "."])("gives the boxes and reports the missing files once, opened at %s", async (folder) => {
    const recording = await openPaths(dataPath("real/lyft/mmdet3d-trimmed", folder));
    expect([recording.format, recording.sensors]).toEqual(["lyft", []]);
    expect(recording.problems).toEqual([{ message: expect.stringMatching(/missing: 1 of 1 in LIDAR_TOP, CAM_BACK/) }]);
    expectBoxes(recording, 1556675185903083, answers().box_count, answers().box.corners_world);
  });

  it("places each file by its own ego pose, also under Kaggle's folder names", async () => {
    const tables = dataPath("real/lyft/mmdet3d-trimmed/data/v1.01-train/v1.01-train");
    const sensors = Object.entries<{ filename: string; timestamp_us: number; sensor_to_world: number[][] }>(
      answers().sensors,
    );
    const recording = await openFiles({
      ...Object.fromEntries(
        readdirSync(tables).map((name) => [`train_data/${name}`, readFileSync(`${tables}/${name}`)]),
      ),
      ...Object.fromEntries(sensors.map(([, { filename }]) => [`train_${filename}`, "opening reads no payload"])),
    });
    expect(recording.problems).toEqual([]);
    expect(recording.sensors).toHaveLength(10);
    for (const [id, sensor] of sensors) expectFirstFrame(recording, id, sensor.timestamp_us, sensor.sensor_to_world);
  });
});
