import { describe, expect, it } from "vitest";
import { checkRecording } from "../../analysis/health/check";
import { loadRaster, loadRgba } from "../../frames/stored";
import { lensOf } from "../../geometry/lenses";
import { cameraOf, gap, openPaths, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";

const microseconds = (stampNs) => Number(BigInt(stampNs) / 1000n);
const open = (name, entry = "", options = {}) => openPaths(dataPath("real/ros", name, "data", entry), options);
const answersOf = (name) => readAnswers("real/ros", name, "expected.json");

async function expectAnswers(recording, answers) {
  expect(recording.worldFrame).toBe(answers.world);
  const sensors = recording.sensors.map(({ id, kind, frames }) => ({ id, kind, frames: frames.length }));
  expect(sensors).toEqual(expect.arrayContaining(answers.sensors));
  for (const { sensor, frame, stampNs, count, index, world } of answers.points) {
    const sweep = await sweepOf(recording, sensor, frame);
    expect(cameraOf(recording, sensor).frames[frame].startUs).toBe(microseconds(stampNs));
    expect(sweep.count).toBe(count);
    for (const [at, point] of index.entries()) expect(gap(pointAt(sweep, point), world[at])).toBeLessThan(0.002);
  }
  for (const { camera, frame, stampNs, sensor, count, index, uv, range } of answers.projections) {
    expect(cameraOf(recording, camera).frames[frame].startUs).toBe(microseconds(stampNs));
    const pixels = await pixelsOf(recording, camera, frame, sensor);
    expect(Math.abs(pixels.size / count - 1)).toBeLessThan(0.01);
    for (const [at, point] of index.entries()) {
      expect(gap(pixels.get(point), uv[at])).toBeLessThan(0.25);
      expect(Math.abs(pixels.get(point)[2] - range[at])).toBeLessThan(0.002);
    }
  }
}

async function expectPictures(recording, pictures) {
  for (const { topic, stampNs, stored, width, height, pixels } of pictures) {
    const [frame] = cameraOf(recording, topic).frames;
    expect(frame.startUs).toBe(microseconds(stampNs));
    expect(await loadRgba(recording, frame.stored)).toMatchObject({ width, height });
    const { channels, values } = await loadRaster(recording, frame.stored);
    for (const [u, v, ...expected] of pixels)
      for (const [channel, value] of expected.entries())
        expect(Math.abs(values[(v * width + u) * channels + channel] - value)).toBeLessThanOrEqual(
          /jpe?g/.test(stored) ? 3 : 0,
        );
  }
}

describe.skipIf(lacksData("real/ros"))("real bags", () => {
  it.each(["kitti-ros1", "kitti-ros2-db3", "kitti-ros2-mcap"])("%s gives its answers", async (name) => {
    const recording = await open(name);
    expect(recording.problems).toEqual([]);
    await expectAnswers(recording, answersOf(name));
  });

  it("gives the same answers from every container", async () => {
    const answers = answersOf("kitti-containers");
    for (const entry of answers.open) {
      const recording = await open("kitti-containers", entry);
      const problems = recording.problems.map(({ message }) => message);
      expect(problems, entry).toEqual(entry.startsWith("cut") ? [expect.stringContaining("cut short")] : []);
      await expectAnswers(recording, answers);
    }
  });

  it("places a Foxglove cloud by its own pose", async () => {
    const answers = answersOf("kitti-foxglove-h264");
    await expectAnswers(await open("kitti-foxglove-h264"), {
      ...answers,
      sensors: answers.sensors.slice(0, 1),
      projections: [],
    });
  });

  it("shows an Ouster's three clocks together, and names the odd one", async () => {
    const [recording, answers] = [await open("ouster-os1"), answersOf("ouster-os1")];
    await expectAnswers(recording, answers);
    await expectPictures(recording, answers.images);
    expect((await checkRecording(recording)).filter(({ status }) => status === "fail")).toEqual([]);
    expect(recording.problems.filter(({ message }) => /another clock/.test(message))).toHaveLength(1);
    expect(Math.abs(recording.signals[0].timesUs[0] - recording.startUs)).toBeLessThan(1e6);
    expect(new Map(recording.facts).get("Topics not used")).toMatch(/lidar_packets .*raw packets/);
  });

  it("reads a lone camera with its lens", async () => {
    const [recording, { images, lens }] = [await open("raspicam"), answersOf("raspicam")];
    await expectPictures(recording, images);
    const pixel = new Float64Array(2);
    for (const [at, [x, y, z]] of lens.rays.entries()) {
      lensOf(cameraOf(recording, images[0].topic).lens).project(x, y, z, pixel);
      expect(gap([pixel[0] - 0.5, pixel[1] - 0.5], lens.uv[at])).toBeLessThan(0.25);
    }
  });

  it("reads raw, compressed and depth pictures", async () => {
    for (const [file, pictures] of Object.entries(answersOf("spot-images").files))
      await expectPictures(await open("spot-images", file), pictures);
  });
});
