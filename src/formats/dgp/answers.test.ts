import { describe, expect, it } from "vitest";
import { cornersOf } from "../../geometry/cuboid";
import { openDiskPath } from "../../io/disk";
import { cuboidsIn } from "../../recording/cuboids";
import { worldFromRig } from "../../recording/poses";
import { absoluteTimeUs } from "../../recording/sensors";
import { cameraOf, cornerGap, fieldAt, gap, openPaths, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";
import { discover } from "../discover";

const SAMPLE = "real/dgp/ddad-scene-02";

describe.skipIf(lacksData(SAMPLE))("TRI's test scene", () => {
  it.each(["data", "", "data/scene_02"])("gives the devkit's answers when opened at '%s'", async (folder) => {
    const expected = readAnswers(SAMPLE, "expected.json");
    const path = dataPath(SAMPLE, folder);
    const recording = await openPaths(path);
    expect([recording.format, recording.id]).toEqual(["dgp", "scene_02"]);
    expect(recording.sensors.map(({ id, frames }) => [id, frames.length])).toEqual(
      expected.sensors.map((id: string) => [id, expected.frame_count]),
    );
    const lacking = folder === "data/scene_02" ? [] : [expect.stringContaining("1 of its 2 scenes")];
    expect([recording.problems, (await discover([await openDiskPath(path)])).problems]).toEqual([[], lacking]);

    for (const frame of expected.frames) {
      const sweep = await sweepOf(recording, "LIDAR", frame.sample);
      expect(sweep.count).toBe(frame.point_count);
      for (const at of [0, 1, 2]) {
        expect(gap(pointAt(sweep, at), frame.first3_world[at])).toBeLessThan(0.001);
        expect(fieldAt(sweep, "intensity", at)[0]).toBeCloseTo(frame.first3_file_rows[at][3], 4);
      }
      const { startUs, endUs } = recording.sensors[0].frames[frame.sample];
      const cuboids = cuboidsIn(recording.cuboids, startUs, endUs);
      expect(cuboids).toHaveLength(frame.box_count);
      const corners = cuboids.filter(({ trackId }) => trackId === String(frame.box.instance_id)).flatMap(cornersOf);
      expect(cornerGap(corners, frame.box.corners_world)).toBeLessThan(0.01);
      // This lidar's extrinsic is the identity.
      expect(gap(worldFromRig(recording, endUs), frame.lidar_to_world.slice(0, 3).flat())).toBeLessThan(0.001);
      for (const camera of Object.keys(frame.projection)) {
        const pixels = await pixelsOf(recording, camera, frame.sample, "LIDAR");
        for (const { index, u, v } of frame.projection[camera].points) {
          expect(gap(pixels.get(index), [u, v])).toBeLessThan(0.1);
        }
      }
    }
  });

  it("keeps times beyond 2^53 exact, and reads the 2D boxes", async () => {
    const recording = await openPaths(dataPath(SAMPLE, "data"));
    const [first] = cameraOf(recording, "CAMERA_01").frames;
    expect(absoluteTimeUs(recording, first.startUs)).toBe("15616458249936530");
    expect(first.boxes?.[0]).toMatchObject({ trackId: "443946110", x: 1041, y: 522, width: 86, height: 76 });
  });

  it("shows the clouds of a dropped point_cloud folder", async () => {
    const recording = await openPaths(dataPath(SAMPLE, "data/scene_02/point_cloud"));
    const [expected] = readAnswers(SAMPLE, "expected.json").frames;
    expect(gap(pointAt(await sweepOf(recording, "LIDAR"), 0), expected.first3_sensor[0])).toBeLessThan(0.001);
    expect(recording.problems).toEqual([{ message: expect.stringContaining("Open the scene's whole folder") }]);
  });
});
