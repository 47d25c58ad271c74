import { createHash } from "node:crypto";
import { beforeAll, describe, expect, it } from "vitest";
import { loadLabel, loadPicture, loadRaster } from "../../frames/stored";
import { cornersOf, countInside } from "../../geometry/cuboid";
import { cuboidsIn } from "../../recording/cuboids";
import type { Recording } from "../../recording/model";
import { worldFromSensor } from "../../recording/poses";
import { matchUs, nearestFrame } from "../../recording/sensors";
import { cameraOf, cornerGap, fieldAt, gap, openPaths, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";

const SAMPLES = [
  ["ncore/street", "ncore/answers/street.json"],
  ["ncore/two-returns", "ncore/answers/two-returns.json"],
  ["ncore/two-returns-zarr3", "ncore/answers/two-returns.json"],
  ["ncore/sfm-directory", "ncore/answers/sfm-directory.json"],
  ["ncore/sfm-zarr3", "ncore/answers/sfm-directory.json"],
  ["ncore/edge-cases", "ncore/answers/edge-cases.json"],
  ["real/ncore/ddad", "real/ncore/ddad/expected.json"],
];

for (const [folder, answersFile] of SAMPLES) {
  describe.skipIf(lacksData(folder))(`${folder}, against NVIDIA's library`, () => {
    let recording: Recording;
    let answers: ReturnType<typeof readAnswers>;
    const sensorOf = (id: string) => recording.sensors.filter((sensor) => sensor.id === id)[0];

    beforeAll(async () => {
      recording = await openPaths(dataPath(folder));
      answers = readAnswers(answersFile);
    });

    it("has the sensors, their frames and their poses", () => {
      const { id, startUs, endUs } = answers;
      expect(recording).toMatchObject({ format: "ncore", id, startUs, endUs });
      const sensors = recording.sensors
        .filter(({ id }) => !id.endsWith(" (points)"))
        .map((sensor) => ({
          id: sensor.id,
          kind: sensor.kind,
          frames: sensor.frames.length,
          framesWithoutPose: sensor.frames.flatMap((frame, at) =>
            worldFromSensor(recording, sensor, frame) ? [] : at,
          ),
        }));
      expect(sensors).toMatchObject(answers.sensors);
      if (!folder.includes("edge-cases")) expect(recording.problems).toEqual([]);
    });

    it("places lidar and radar points within a millimetre", async () => {
      for (const answer of answers.points) {
        const { sensor, frame, returnIndex } = answer;
        const sweep = await sweepOf(recording, sensor, frame, { returnIndex });
        const still = await sweepOf(recording, sensor, frame, { returnIndex, motionCompensation: false });
        expect(sweep.count).toBe(answer.count);
        for (const [at, index] of (answer.index ?? []).entries()) {
          expect(gap(pointAt(sweep, index), answer.world[at])).toBeLessThan(0.001);
          expect(gap(pointAt(still, index), answer.worldUncompensated[at])).toBeLessThan(0.001);
          if (answer.intensity) expect(fieldAt(sweep, "intensity", index)[0]).toBeCloseTo(answer.intensity[at], 4);
        }
      }
    });

    it("places point clouds, with their colours and normals", async () => {
      for (const answer of answers.pointClouds) {
        const sweep = await sweepOf(recording, answer.sensor, answer.frame);
        expect(sweep.count).toBe(answer.count);
        for (const [at, index] of answer.index.entries()) {
          expect(gap(pointAt(sweep, index), answer.world[at])).toBeLessThan(0.001);
          expect(fieldAt(sweep, "rgb", index)).toEqual(answer.rgb[at]);
          expect(gap(fieldAt(sweep, "normal", index), answer.normalWorld[at])).toBeLessThan(0.001);
        }
      }
    });

    it("projects points onto the same pixels", async () => {
      for (const answer of answers.projections) {
        const { frames, lens } = cameraOf(recording, answer.camera);
        const what = `${answer.camera} ${answer.mode}`;
        expect(nearestFrame(sensorOf(answer.sensor), matchUs(frames[answer.frame]))).toBe(answer.sensorFrame);
        const pixels = await pixelsOf(recording, answer.camera, answer.frame, answer.sensor, answer.mode);
        expect(Math.abs(pixels.size - answer.count), what).toBeLessThanOrEqual(0.005 * answer.count);
        for (const [at, index] of answer.index.entries()) {
          const [u, v] = answer.uv[at];
          const pixel = pixels.get(index);
          if (!pixel && lens && Math.min(u, v, lens.width - u, lens.height - v) < 1) continue;
          expect(gap(pixel, [u, v]), what).toBeLessThan(["start", "end"].includes(answer.mode) ? 0.01 : 0.25);
          expect(Math.abs((pixel?.[2] ?? 0) - answer.range[at]), what).toBeLessThan(0.005);
        }
      }
    });

    it("gives each image's bytes and pose", async () => {
      for (const answer of answers.images) {
        const camera = cameraOf(recording, answer.camera);
        const frame = camera.frames[answer.frame];
        const bytes = await loadPicture(recording, frame.stored);
        expect(createHash("sha256").update(bytes).digest("hex")).toBe(answer.sha256);
        const pose = worldFromSensor(recording, camera, frame);
        if (answer.cameraToWorldAtEnd)
          expect(gap(pose, answer.cameraToWorldAtEnd.flat().slice(0, 12))).toBeLessThan(1e-5);
        else expect(pose).toBeUndefined();
      }
    });

    it("decodes masks and labels", async () => {
      for (const answer of answers.masks) {
        const [mask] = cameraOf(recording, answer.camera).masks.filter(({ name }) => name === answer.name);
        const { width, height, values } = await loadRaster(recording, mask.stored);
        expect([width, height]).toEqual(answer.size);
        expect(values.filter((value) => value !== 0).length).toBe(answer.setPixels);
      }
      expect(recording.labels).toHaveLength(answers.labels.length);
      for (const { id, timestampsUs, last } of answers.labels) {
        const [layer] = recording.labels.filter((candidate) => candidate.id === id);
        expect(layer.frames.map((frame) => frame.timeUs)).toEqual(timestampsUs);
        const { width, height, channels, values, shapeSuffix } = await loadLabel(
          recording,
          layer,
          timestampsUs.length - 1,
        );
        expect([height, width, ...(shapeSuffix ?? (channels > 1 ? [channels] : []))]).toEqual(last.shape);
        const sum = [...values].reduce((a, b) => a + b);
        expect(Math.abs(sum - last.sum), id).toBeLessThan(0.001 + 1e-6 * Math.abs(last.sum));
        for (const [at, [row, column]] of last.rowColumn.entries()) {
          const pixel = values.subarray((row * width + column) * channels);
          expect(gap(pixel, [last.values[at]].flat()), id).toBeLessThan(0.001);
        }
      }
    });

    it("puts cuboids around their points", async () => {
      const sweeps = new Map();
      for (const answer of answers.cuboids) {
        const { sensor, frame, trackId, classId, source, timestampUs } = answer;
        const { startUs, endUs } = sensorOf(sensor).frames[frame];
        const inFrame = cuboidsIn(recording.cuboids, startUs, endUs);
        const [cuboid] = inFrame.filter((box) => box.trackId === trackId && box.source === source);
        expect(cuboid).toMatchObject({ classId, timeUs: timestampUs });
        expect(cornerGap(cornersOf(cuboid), answer.corners)).toBeLessThan(0.002);
        const key = `${sensor} ${frame}`;
        if (!sweeps.has(key)) sweeps.set(key, await sweepOf(recording, sensor, frame));
        const { positions, origin } = sweeps.get(key);
        // Points on a face may fall either way within the tolerance of the points themselves.
        expect(countInside(cuboid, positions, origin, -0.001), trackId).toBeLessThanOrEqual(answer.pointsInside);
        expect(countInside(cuboid, positions, origin, 0.001), trackId).toBeGreaterThanOrEqual(answer.pointsInside);
      }
    });
  });
}
