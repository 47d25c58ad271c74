import { describe, expect, it } from "vitest";
import { cornersOf } from "../../geometry/cuboid";
import { cuboidsIn } from "../../recording/cuboids";
import type { Recording } from "../../recording/model";
import { worldFromRig } from "../../recording/poses";
import { dataset, label, poses } from "../../testing/layouts/vod";
import { cornerGap, fieldAt, gap, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { encodingVariants } from "../../testing/textVariants";

const TWO_FRAMES = { "00007": 0, "00008": 1 };
const boxesOf = (recording: Recording) => cuboidsIn(recording.cuboids, recording.startUs, recording.endUs);

describe("View-of-Delft", () => {
  it("wins over KITTI, and joins the trees", async () => {
    const recording = await openFiles(dataset(TWO_FRAMES));
    expect(recording).toMatchObject({ format: "view-of-delft", problems: [], rigFrame: "lidar" });
    expect(recording.sensors).toMatchObject([
      { id: "lidar", kind: "lidar", hidden: false },
      { id: "radar", kind: "radar", hidden: false },
      { id: "radar_3_scans", kind: "radar", hidden: true },
      { id: "radar_5_scans", kind: "radar", hidden: true },
      { id: "image_2", kind: "camera" },
    ]);
  });

  it.each(["lidar", "radar", "radar_5_scans"])("puts %s's view of one point at one place and pixel", async (id) => {
    const recording = await openFiles(dataset(TWO_FRAMES));
    expect(gap(pointAt(await sweepOf(recording, id, 1), 0), [11, 1, 0])).toBeLessThan(1e-5);
    const pixel = (await pixelsOf(recording, "image_2", 1, id)).get(0);
    expect(gap(pixel, [50 - 100 / 10.02, 30 - 136 / 10.02])).toBeLessThan(1e-3);
  });

  it("reads the radar's seven values", async () => {
    const sweep = await sweepOf(await openFiles(dataset(TWO_FRAMES)), "radar_3_scans");
    expect(["RCS", "v_r", "v_r_compensated", "time"].flatMap((name) => fieldAt(sweep, name, 0))).toEqual([
      -12, -4, 0.5, -2,
    ]);
    expect(sweep.fields.find(({ role }) => role === "radial-velocity")?.name).toBe("v_r_compensated");
  });

  it("stands boxes upright for the lidar, whatever the camera's pitch", async () => {
    const [box, ...others] = boxesOf(await openFiles(dataset({ "00007": 0 })));
    expect([others, box.score]).toEqual([[], undefined]);
    expect(
      cornerGap(cornersOf(box), [
        [9, -1, 0],
        [11, 3, 1.5],
      ]),
    ).toBeLessThan(1e-6);
    expect(gap(cornersOf(box)[0b011], [11, -1, 0])).toBeLessThan(1e-6);
  });

  it("follows tracks only in the labels that have them", async () => {
    const files = dataset(TWO_FRAMES);
    expect((await openFiles(files)).cuboids.tracks).toHaveLength(2);
    for (const frame of Object.keys(TWO_FRAMES)) files[`vod/lidar/training/label_2/${frame}.txt`] = label(1757);
    expect((await openFiles(files)).cuboids.tracks).toMatchObject([{ id: "1757", count: 2 }]);
  });

  it("keeps the digits of UTM", async () => {
    const recording = await openFiles(dataset(TWO_FRAMES), { poses: "UTM" });
    expect(gap(pointAt(await sweepOf(recording, "lidar"), 0), [10, 5763001.25, 0])).toBeLessThan(1e-5);
  });

  it("does not join the end of one drive to the start of the next", async () => {
    const files = dataset({ ...TWO_FRAMES, "00009": 300, "00010": 301 });
    const recording = await openFiles(files);
    expect(recording.choices.find(({ key }) => key === "drive")?.options).toEqual(["all", "7-8", "9-10"]);
    expect(worldFromRig(recording, recording.sensors[0].frames[1].endUs + 50_000)).toBeUndefined();
    const second = await openFiles(files, { drive: "9-10" });
    expect(second.sensors[0].frames.map(({ name }) => name)).toEqual(["00009", "00010"]);
  });

  it("recognises the radar in a split that was opened alone", async () => {
    const files = Object.entries(dataset(TWO_FRAMES, ["radar"])).map(([path, content]) => [
      path.replace("vod/radar/", ""),
      content,
    ]);
    const recording = await openFiles(Object.fromEntries(files));
    expect(recording.choices[0]).toMatchObject({ key: "scans", value: "radar" });
    expect(gap(pointAt(await sweepOf(recording, "radar", 1), 0), [11, 1, 0])).toBeLessThan(1e-5);
    expect(recording.problems).toEqual([{ message: expect.stringContaining("Without the lidar folder") }]);
  });

  it("reads a pose file however it was saved, and names one that is cut short", async () => {
    const path = "vod/lidar/training/pose/00008.json";
    for (const content of Object.values(encodingVariants(poses(1)))) {
      const recording = await openFiles({ ...dataset(TWO_FRAMES), [path]: content });
      expect(gap(pointAt(await sweepOf(recording, "lidar", 1), 0), [11, 1, 0])).toBeLessThan(1e-5);
    }
    const recording = await openFiles({ ...dataset(TWO_FRAMES), [path]: poses(1).slice(0, 40) });
    expect(recording.problems[0].message).toMatch(/00008\.json: .*cut short/);
    expect((await sweepOf(recording, "lidar", 0)).count).toBe(1);
  });
});
