import { afterEach, expect, it, vi } from "vitest";
import { identityPose } from "../../geometry/pose";
import { nextTask } from "../../io/concurrency";
import { npyFile } from "../../testing/cloudFiles";
import { fileOf, lidar, recordingOf } from "../../testing/madeUp";
import { rehearseSweeps } from "./rehearsal";
import { Workbench } from "./workbench";

const { signal } = new AbortController();

afterEach(() => void vi.unstubAllGlobals());

it("empties a sweep that it has dropped only when the jobs that may hold it have ended", async () => {
  const stored = fileOf(
    "a.npy",
    npyFile("'<f4'", "(600000, 3)", new Uint8Array(new Float32Array(1_800_000).fill(2).buffer)),
  );
  const frames = [0, 1, 2, 3].map((timeUs) => ({
    startUs: timeUs,
    endUs: timeUs,
    stored,
    worldFromSensor: identityPose(),
  }));
  const bench = new Workbench(recordingOf({ sensors: [lidar({ frames })] }));
  const load = (frame: number) =>
    bench.sweep({ sensorId: "lidar", frame, returnIndex: 0, motionCompensation: true }, [], signal);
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

it("rehearses on sweeps that land in their picture, until it is too late", async () => {
  const covered: number[] = [];
  vi.stubGlobal("ImageData", function (this: { data: Uint8ClampedArray }, data: Uint8ClampedArray) {
    this.data = data;
  });
  vi.stubGlobal("createImageBitmap", async ({ data }: ImageData) => {
    covered.push(data.filter((value, at) => at % 4 === 3 && value > 0).length);
    return { close() {} };
  });
  await rehearseSweeps(() => covered.length === 2);
  expect(covered.map((pixels) => pixels > 1000)).toEqual([true, true]);
});
