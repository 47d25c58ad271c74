import { expect, it } from "vitest";
import { SAMPLE_FOLDER } from "../testing/ncoreSample";
import { openPaths, pixelsOf, sweepOf } from "../testing/recordings";
import { keepBuffer, recycle, spareArray, spareCopy } from "./spares";

it("gives the memory that was handed back to the next array of about its size, and empties the last", () => {
  const first = spareArray(Float32Array, 100_000).fill(7);
  recycle(first, first.subarray(5), undefined);
  expect(first).toHaveLength(0);
  expect(spareArray(Float32Array, 50_000)[0]).toBe(0);
  const [second, third] = [spareArray(Float32Array, 99_000), spareArray(Float32Array, 99_000)];
  expect([second.length, second[0], third[0]]).toEqual([99_000, 7, 0]);
});

it("leaves alone what it has not given out", () => {
  const own = new Float32Array(100_000).fill(3);
  const copy = spareCopy(own.subarray(10));
  recycle(own);
  expect([own.length, copy.length, copy[99_989]]).toEqual([100_000, 99_990, 3]);
});

it("forgets the oldest memory beyond its budget", () => {
  for (let mark = 1; mark <= 30; mark++) keepBuffer(new Uint8Array(1 << 20).fill(mark).buffer);
  const marks = Array.from({ length: 30 }, () => spareArray(Uint8Array, 1 << 20)[0]);
  expect(marks.filter((mark) => mark > 0).sort((a, b) => a - b)).toEqual(Array.from({ length: 24 }, (_, at) => at + 7));
});

it("changes no sweep and no projection, whatever the memory held", async () => {
  const recording = await openPaths(SAMPLE_FOLDER);
  const load = async () => ({
    sweep: await sweepOf(recording, "lidar_top_360fov", 1),
    pixels: await pixelsOf(recording, "camera_front_wide_120fov", 1, "lidar_top_360fov"),
  });
  const clean = await load();
  const soiled = new Set<ArrayBufferLike>();
  for (let bytes = 32 << 10; bytes < 1 << 20; bytes = 8 * Math.ceil(bytes / 7.6)) {
    const { buffer } = new Uint8Array(bytes).fill(0x41);
    soiled.add(buffer);
    keepBuffer(buffer);
  }
  const again = await load();
  expect(soiled.has(again.sweep.positions.buffer)).toBe(true);
  expect(again).toEqual(clean);
});
