import { describe, expect, it } from "vitest";
import { loadRgba } from "../../src/frames/stored";
import { cameraOf, fieldAt, openPaths, pixelsOf, sweepOf } from "../../src/testing/recordings";
import { writeFolder } from "../../src/testing/referenceData";
import { makeClip } from "./makeClip.mjs";

describe("the benchmark's clip", () => {
  it("is a sound recording whose lidar lands on the road markings in its images", async () => {
    const recording = await openPaths(await makeClip(writeFolder(), { seconds: 0.4, cuboids: 90, shareBytes: true }));
    expect(recording.problems).toEqual([]);
    expect(recording.sensors.map(({ frames }) => frames.length)).toEqual([...Array(7).fill(12), 4]);
    expect(recording.cuboids.timesUs).toHaveLength(90);

    const sweep = await sweepOf(recording, "lidar_top_360fov", 3);
    expect(sweep.count).toBe(280_000);
    expect([sweep.timeOffsetsUs[0], Math.round(sweep.timeOffsetsUs.at(-1) / 1000)]).toEqual([0, 100]);
    const camera = cameraOf(recording, "camera_cross_left_120fov");
    const { data, width } = await loadRgba(recording, camera.frames[10].stored);
    const pixels = [...(await pixelsOf(recording, camera.id, 10, "lidar_top_360fov"))];
    const paint = pixels.filter(([index]) => fieldAt(sweep, "intensity", index)[0] > 0.6);
    const onPaint = paint.filter(([, [u, v]]) => data[4 * (Math.floor(v) * width + Math.floor(u))] > 170);
    expect(onPaint.length / paint.length).toBeGreaterThan(0.85);
  });
});
