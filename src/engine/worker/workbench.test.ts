import { afterEach, expect, it, vi } from "vitest";
import { identityPose } from "../../geometry/pose";
import { nextTask } from "../../io/concurrency";
import { npyFile } from "../../testing/cloudFiles";
import { fileOf, lidar, recordingOf } from "../../testing/madeUp";
import { warmUpSweeps } from "./warmUp";
import { Workbench } from "./workbench";

const { signal } = new AbortController();

afterEach(() => void vi.unstubAllGlobals());

function benchOfLargeSweeps(count: number) {
  const stored = fileOf(
    "a.npy",
    npyFile("'<f4'", "(600000, 3)", new Uint8Array(new Float32Array(1_800_000).fill(2).buffer)),
  );
  const frames = Array.from({ length: count }, (_, timeUs) => ({
    startUs: timeUs,
    endUs: timeUs,
    stored,
    worldFromSensor: identityPose(),
  }));
  const bench = new Workbench(recordingOf({ sensors: [lidar({ frames })] }));
  const load = (frame: number) =>
    bench.sweep({ sensorId: "lidar", frame, returnIndex: 0, motionCompensation: true }, [], signal);
  return { bench, load };
}

it("empties a sweep that it has dropped only when the jobs that may hold it have ended", async () => {
  const { bench, load } = benchOfLargeSweeps(4);
  const [first, last] = await bench.run(async () => {
    const held = await load(0);
    for (const frame of [1, 2, 3]) await bench.run(() => load(frame));
    await nextTask();
    expect(held.positions[1_799_999]).toBe(2);
    return [held, await load(3)];
  });
  await nextTask();
  expect([first.positions.length, last.positions.length]).toEqual([0, 1_800_000]);
});

it("holds on to at most 48 MB of dropped sweeps while a job is stalled", async () => {
  const { bench, load } = benchOfLargeSweeps(12);
  const sweeps = await bench.run(async () => {
    const loaded = [];
    for (let frame = 0; frame < 12; frame++) loaded.push(await bench.run(() => load(frame)));
    return loaded;
  });
  await nextTask();
  // Those that it held are emptied now. Each has 9.6 MB of positions and ranges.
  const held = sweeps.filter(({ positions }) => positions.length === 0).length;
  expect(held).toBeGreaterThan(0);
  expect(held * 9.6e6).toBeLessThanOrEqual(48 << 20);
});

it("warms up on sweeps that land in their picture, until it is too late", async () => {
  const covered: number[] = [];
  vi.stubGlobal("ImageData", function (this: { data: Uint8ClampedArray }, data: Uint8ClampedArray) {
    this.data = data;
  });
  vi.stubGlobal("createImageBitmap", async ({ data }: ImageData) => {
    covered.push(data.filter((value, at) => at % 4 === 3 && value > 0).length);
    return { close() {} };
  });
  await warmUpSweeps(() => covered.length === 2);
  expect(covered.map((pixels) => pixels > 1000)).toEqual([true, true]);
});
