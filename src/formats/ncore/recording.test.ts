import { beforeAll, describe, expect, it } from "vitest";
import { loadLabel, loadPicture, loadRaster } from "../../frames/stored";
import { lensOf } from "../../geometry/lenses";
import { angleBetween, positionOf } from "../../geometry/pose";
import type { Recording } from "../../recording/model";
import { worldFromSensor } from "../../recording/poses";
import { readSample, SAMPLE_FOLDER } from "../../testing/ncoreSample";
import { cameraOf, fieldAt, openFiles, openPaths, pixelsOf, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData } from "../../testing/referenceData";
import { parseFramePair } from "./poses";

const FRONT = "camera_front_wide_120fov";
const LIDAR = "lidar_top_360fov";
const namesOf = (fields: { name: string }[]) => fields.map((field) => field.name);

describe("the sample", () => {
  let street: Recording;
  const layerOf = (kind: string) => street.labels.find(({ id }) => id.startsWith(kind));
  beforeAll(async () => {
    street = await openFiles(readSample());
  });

  it("decodes further fields only when they are asked for", async () => {
    const plain = await sweepOf(street, LIDAR, 0, { fields: [] });
    expect(plain.fields).toMatchObject([{ name: "intensity", range: [0, 1] }]);
    expect(namesOf(plain.otherFields)).toEqual(["model_row", "model_column", "semantic"]);
    const { fields } = await sweepOf(street, LIDAR, 0, { fields: ["model_row", "model_column", "semantic"] });
    expect(fields[3]).toMatchObject({ name: "semantic", kind: "categorical" });
    // The lidar's model has 48 rows and 800 columns.
    expect([fields[1], fields[2]].map(({ values }) => values.reduce((a, b) => Math.max(a, b)))).toEqual([47, 799]);
    const radar = await sweepOf(street, "radar_front", 0, { fields: [] });
    expect(radar.fields).toMatchObject([{ name: "radial_velocity_m_s", role: "radial-velocity" }]);
  });

  it("describes its labels", () => {
    const categories = street.labels.map((layer) => layer.category);
    expect(categories).toEqual([
      "depth",
      "feature",
      "flow",
      "normals",
      "mask",
      "material",
      "segmentation",
      "segmentation",
    ]);
    expect(layerOf("segmentation.semantic")?.classNames).toMatchObject({ 0: "sky", 4: "automobile" });
    expect(layerOf("segmentation.panoptic")?.frames[0].panopticDivisor).toBe(1000);
    expect(layerOf("depth")).toMatchObject({ cameraId: FRONT, unit: "m", depthMeasure: "z" });
  });

  it("has depth labels that agree with the lidar when measured along z", async () => {
    const { width, values } = await loadLabel(street, layerOf("depth"), 0);
    const lens = lensOf(cameraOf(street, FRONT).lens);
    const scale = width / lens.width;
    const ray = new Float64Array(3);
    const ratios = [...(await pixelsOf(street, FRONT, 0, LIDAR)).values()].flatMap(([u, v, range]) =>
      lens.unproject(u, v, ray) && ray[2] < 0.8
        ? values[Math.floor(v * scale) * width + Math.floor(u * scale)] / (range * ray[2])
        : [],
    );
    expect(Float64Array.from(ratios).sort()[ratios.length >> 1]).toBeCloseTo(1, 2);
  });

  it("lies on the Earth's surface", () => {
    expect(Math.hypot(...positionOf(street.ecefFromWorld)) / 6.371e6).toBeCloseTo(1, 2);
  });

  it("offers choices only where there are alternatives", () => {
    const choices = street.choices.map(({ key, value }) => `${key}=${value}`);
    expect(choices).toEqual(["masks=default", "cuboids=default", "world-frame-id=world", "rig-frame-id=rig"]);
  });

  it("follows the choices, and lists what exists for an unknown value", async () => {
    const bare = await openPaths(SAMPLE_FOLDER, { masks: "none", cuboids: "none", "world-frame-id": "world_global" });
    expect([bare.cuboids.tracks, cameraOf(bare, FRONT).masks]).toEqual([[], []]);
    expect(Math.hypot(...(await sweepOf(bare, "radar_front")).origin)).toBeGreaterThan(6e6);
    const base = readSample(/ncore4\.zarr/);
    await expect(openFiles(base, { poses: "best" })).rejects.toThrow('no poses "best". There is: default.');
    await expect(openFiles(base, { "rig-frame-id": "ego" })).rejects.toThrow(/no rig-frame-id "ego".*radar_front, rig/);
  });

  it("shows images and points without poses and intrinsics, and says where those are", async () => {
    const recording = await openFiles(readSample(/radar|front_wide/));
    expect(recording.problems.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^No store has poses.* street.ncore4.zarr.itar/),
      expect.stringMatching(/^No store has intrinsics/),
    ]);
    expect((await sweepOf(recording, "radar_front")).count).toBe(381);
    expect(await loadPicture(recording, cameraOf(recording, FRONT).frames[0].stored)).toHaveLength(36337);
  });
});

describe("the other simulated sequences", () => {
  it("takes further poses from another root", async () => {
    const roots = [dataPath("ncore/street"), dataPath("ncore/street-faults")];
    const [usual, turned] = await Promise.all([openPaths(roots), openPaths(roots, { poses: "camera-yaw" })]);
    expect(usual.choices[0]).toMatchObject({
      value: "default",
      options: ["camera-yaw", "default", "lidar-pitch", "pose-jump"],
    });
    const [a, b] = [usual, turned].map((r) => worldFromSensor(r, cameraOf(r, FRONT), cameraOf(r, FRONT).frames[0]));
    expect((angleBetween(a, b) * 180) / Math.PI).toBeCloseTo(1.5, 3);
  });

  it("lists what edge-cases lacks", async () => {
    const { problems } = await openPaths(dataPath("ncore/edge-cases"));
    expect(problems.map(({ message }) => message)).toEqual([
      expect.stringMatching(/com.example.velocity\/default is skipped/),
      "camera_without_frames has no frames.",
      expect.stringMatching(/^camera_without_pose has no pose/),
      expect.stringMatching(/^driver's <b>caméra has no pose for/),
      expect.stringMatching(/^lidar_trailer has no pose for/),
    ]);
  });

  const twoReturns = lacksData("ncore", "two-returns-zarr3") ? ["two-returns"] : ["two-returns", "two-returns-zarr3"];
  it.each(twoReturns)("gives each return of %s its own fields", async (name) => {
    const recording = await openPaths(dataPath("ncore", name));
    const second = await sweepOf(recording, "lidar_top", 0, { returnIndex: 1 });
    expect(second.returnCount).toBe(2);
    expect(fieldAt(second, "elongation", second.indices[0])).toEqual([expect.any(Number)]);
    expect(second.fields.find((field) => field.name === "elongation")?.values.some(Number.isNaN)).toBe(false);
    await expect(sweepOf(recording, "lidar_top", 0, { returnIndex: 2 })).rejects.toThrow("no return 2; it has 2");
  });

  it.each(["sfm-directory", "sfm-zarr3"])("reads the per-frame masks of %s, which has no rig", async (name) => {
    const recording = await openPaths(dataPath("ncore", name));
    expect(recording.rigFrame).toBeUndefined();
    expect(recording.facts).toContainEqual(["Scale", expect.stringContaining("may not be metres")]);
    const mask = await loadRaster(recording, cameraOf(recording, "camera1").frames[3].masks[0].stored);
    expect(mask).toMatchObject({ width: 320, height: 240, channels: 1 });
  });
});

describe("parseFramePair", () => {
  it("reads Python's quoting without evaluating it", () => {
    expect(parseFramePair(String.raw`("driver's, cam", 'a\'b"\\\xe9\n\U0001f600')`)).toEqual([
      "driver's, cam",
      "a'b\"\\é\n😀",
    ]);
    expect(() => parseFramePair("('a', exit())")).toThrow("pair of frames");
  });
});
