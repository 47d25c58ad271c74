import { describe, expect, it } from "vitest";
import { positionOf } from "../../geometry/pose";
import { cuboidsIn } from "../../recording/cuboids";
import { worldFromRig } from "../../recording/poses";
import { dataset, floats, radarFile, T } from "../../testing/layouts/nuscenes";
import { cameraOf, fieldAt, gap, memoryFolder, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { discover } from "../discover";

const messages = (recording: { problems: { message: string }[] }) => recording.problems.map(({ message }) => message);

describe("nuScenes", () => {
  it("lists the scenes of a table folder of any name, and keeps each to its own records", async () => {
    const files = dataset({ folder: "my tables" });
    const { sequences } = await discover([memoryFolder(files)]);
    expect(sequences.map(({ id, description }) => [id, description])).toEqual([
      ["scene-1", "Rain · my tables"],
      ["scene-2", "my tables"],
    ]);
    const second = await openFiles(files, { sequence: "scene-2" });
    expect(second.sensors.map(({ id, frames }) => [id, frames.length])).toEqual([["LIDAR_TOP", 1]]);
    expect([...second.cuboids.timesUs]).toEqual([T + 60_000_000]);
  });

  it("puts sweeps between the key frames, with their own poses and interpolated boxes", async () => {
    const recording = await openFiles(dataset());
    expect(messages(recording)).toEqual([]);
    expect(recording.sensors[0].frames.map(({ name }) => name)).toEqual(["a", "b", "c"]);
    expect(pointAt(await sweepOf(recording, "LIDAR_TOP", 1), 0)).toEqual([12.25, -3, -2]);
    expect(worldFromRig(recording, T + 300_000)?.[3]).toBeCloseTo(3, 9);
    const [box] = cuboidsIn(recording.cuboids, T + 125_000, T + 125_000);
    expect([positionOf(box.worldFromBox), box.size, box.classId]).toEqual([[21, 2, 0], [5, 2, 1.5], "vehicle.car"]);
    expect(Math.atan2(box.worldFromBox[4], box.worldFromBox[0])).toBeCloseTo(Math.PI / 8, 9);
  });

  it("pairs a key image with its sample's sweep, though another is nearer", async () => {
    const pixels = await pixelsOf(await openFiles(dataset()), "CAM_FRONT", 0, "LIDAR_TOP");
    expect(gap(pixels.get(0), [800, 600])).toBeLessThan(0.001);
  });

  it("names the classes of lidarseg, and keeps the points when their labels do not fit", async () => {
    const sweep = await sweepOf(await openFiles(dataset()), "LIDAR_TOP");
    expect(sweep.fields.at(-1)).toMatchObject({
      name: "lidarseg",
      values: Uint8Array.of(17, 0),
      classNames: { 0: "noise", 17: "vehicle.car" },
    });
    const damaged = await openFiles({ ...dataset(), "lidarseg/a.bin": Uint8Array.of(17) });
    await expect(sweepOf(damaged, "LIDAR_TOP")).rejects.toThrow("lidarseg/a.bin: it has 1 labels for 2 points");
    expect((await sweepOf(damaged, "LIDAR_TOP", 0, { fields: [] })).count).toBe(2);
  });

  it("turns the radar's compensated velocities into the world", async () => {
    const sweep = await sweepOf(await openFiles(dataset()), "RADAR_LEFT");
    expect(sweep.count).toBe(5);
    expect(gap(pointAt(sweep, 0), [-4, 3, 0])).toBeLessThan(1e-5);
    expect(gap(fieldAt(sweep, "velocity", 0), [-8, 6, 0])).toBeLessThan(1e-5);
    expect([0, 4].flatMap((index) => fieldAt(sweep, "radial_velocity", index))).toEqual([10, -2]);
    expect(sweep.fields.find(({ name }) => name === "dyn_prop")?.classNames?.[2]).toBe("oncoming");
  });

  it("applies the devkit's radar filter on request, and knows an empty scan", async () => {
    const filtered = await sweepOf(await openFiles(dataset(), { "radar-returns": "valid" }), "RADAR_LEFT");
    expect(filtered.indices).toEqual(Uint32Array.of(0, 4));
    const empty = radarFile([
      [Number.NaN, Number.NaN, 0, 0, 0, 0, 0],
      [0, 0, 0, 0, 0, 0, 0],
    ]);
    expect(
      (await sweepOf(await openFiles({ ...dataset(), "samples/RADAR_LEFT/a.pcd": empty }), "RADAR_LEFT")).count,
    ).toBe(0);
  });

  it("reports missing and cut files, and shows the rest", async () => {
    const { "sweeps/LIDAR_TOP/b.pcd.bin": _, ...files } = dataset();
    const recording = await openFiles({ ...files, "samples/LIDAR_TOP/c.pcd.bin": floats(1, 2, 3) });
    expect(messages(recording)).toEqual([expect.stringContaining("1 of 3 in LIDAR_TOP")]);
    await expect(sweepOf(recording, "LIDAR_TOP", 1)).rejects.toThrow(/c.pcd.bin: .*cut short/);
  });

  it("gives a frame whose ego pose is NaN no pose at all", async () => {
    const files = dataset();
    files["v1.0-mini/ego_pose.json"] = String(files["v1.0-mini/ego_pose.json"]).replace("[1.25,", "[NaN,");
    expect(messages(await openFiles(files))).toEqual([
      expect.stringMatching(/ego_pose.json: .*translation/),
      expect.stringContaining("LIDAR_TOP has no pose for 1 of its 3 frames (1)"),
    ]);
  });

  it.each(["ego_pose", "calibrated_sensor"])("shows points but no boxes without %s.json", async (table) => {
    const files = dataset();
    delete files[`v1.0-mini/${table}.json`];
    const recording = await openFiles(files);
    expect(messages(recording)).toEqual([expect.stringContaining(`${table}.json is missing`)]);
    expect(pointAt(await sweepOf(recording, "LIDAR_TOP", 2), 0)).toEqual([11, -3, -2]);
    expect(recording.cuboids.tracks).toEqual([]);
  });
});

describe("T4", () => {
  const t4 = (options: Parameters<typeof dataset>[0] = {}) =>
    dataset({ folder: "annotation", sweepSample: "", ...options });

  it("reads frames without a sample, 2D boxes and the vehicle's twist", async () => {
    const recording = await openFiles(t4());
    expect([recording.format, recording.sensors[0].frames.length]).toEqual(["t4", 3]);
    expect((await openFiles(t4(), { sequence: "scene-2" })).sensors[0].frames).toHaveLength(1);
    expect(cameraOf(recording, "CAM_FRONT").frames[0].boxes).toEqual([
      { classId: "vehicle.car", trackId: "i", x: 10, y: 20, width: 30, height: 40 },
    ]);
    expect(recording.signals.find(({ id }) => id === "angular velocity")?.channels[0]).toEqual({
      name: "yaw",
      values: Float64Array.of(0.5, 0.5, 0.5, 0.5),
    });
  });

  it("takes the width of its points and their sources from the info file", async () => {
    const files = {
      ...t4({ info: "info/a.json" }),
      "samples/LIDAR_TOP/a.pcd.bin": floats(1, 2, 3, 4, -1, 6, 7, 8, 9, 10, 11, -1, 13, 14),
    };
    const info = { num_pts_feats: 7, sources: [{ sensor_token: "lidar", idx_begin: 1, length: 1 }] };
    const sweep = await sweepOf(await openFiles({ ...files, "info/a.json": JSON.stringify(info) }), "LIDAR_TOP");
    expect([pointAt(sweep, 1), fieldAt(sweep, "feature_6", 1)]).toEqual([[8, 9, 10], [14]]);
    expect(sweep.fields.find(({ name }) => name === "source")).toMatchObject({
      values: Uint8Array.of(0, 1),
      classNames: { 1: "LIDAR_TOP" },
    });
    expect(messages(await openFiles(files))).toEqual([expect.stringContaining("info/a.json is missing")]);
  });

  const TERMS = [-0.3, 0.1, 0.01, -0.02, 0.9, 0.2, -0.1, 0.5, 0.03, -0.05, 0.04, 0.06, 0.05, -0.04];
  // OpenCV's projectPoints of (3, 2, 10).
  it.each([
    [4, 783.807, 592.238],
    [5, 784.4, 592.633],
    [8, 777.229, 587.853],
    [12, 780.284, 594.067],
    [14, 786.509, 599.039],
  ])("projects with %i distortion terms", async (count, u, v) => {
    const pixels = await pixelsOf(
      await openFiles(t4({ distortion: TERMS.slice(0, count) })),
      "CAM_FRONT",
      0,
      "LIDAR_TOP",
    );
    expect(gap(pixels.get(0), [u, v])).toBeLessThan(0.01);
  });

  it("refuses another number of terms", async () => {
    const recording = await openFiles(t4({ distortion: TERMS.slice(0, 6) }));
    expect(messages(recording)).toEqual([expect.stringContaining("CAM_FRONT has 6 distortion terms")]);
    expect(cameraOf(recording, "CAM_FRONT").lens).toBeUndefined();
  });

  it("opens the newest version first", async () => {
    const version = (number: number) =>
      Object.entries(t4()).map(([path, content]) => [`id/${number}/${path}`, content]);
    const recording = await openFiles(Object.fromEntries([2, 10, 9].flatMap(version)));
    expect(recording.facts).toContainEqual(["Tables", "id/10/annotation"]);
  });
});
