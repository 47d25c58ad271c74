import { describe, expect, it } from "vitest";
import { loadLabel } from "../../frames/stored";
import { positionOf } from "../../geometry/pose";
import { cuboidsAt } from "../../recording/cuboids";
import { npyFile, npzFile, plainPng } from "../../testing/arrayFiles";
import { fuzz } from "../../testing/fuzz";
import { cameraOf, fieldAt, gap, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { encodingVariants, tableVariants } from "../../testing/textVariants";

const SCENE = `s/scene_${"a".repeat(40)}.json`;
const at = (x: number, y: number, z: number) => ({ translation: { x, y, z }, rotation: { qw: 1 } });
const json = (value: unknown) => JSON.stringify(value, null, 1);
const box = (instance_id: number, z: number) => ({
  class_id: 5,
  instance_id,
  box: { pose: at(0, 0, z), length: 4, width: 2, height: 1 },
});

/** Two points in Parallel Domain's structured layout. */
function structuredCloud() {
  const view = new DataView(new ArrayBuffer(80));
  [0.4, -0.3, 0.2, 0.5, 1, 0, 0].forEach((value, field) => {
    view.setFloat32(4 * field, value, true);
  });
  view.setUint32(28, 9, true);
  const floats = ["X", "Y", "Z", "INTENSITY", "R", "G", "B"].map((name) => `('${name}', '<f4')`);
  return npzFile({ data: npyFile(`[${floats.join(", ")}, ('RING_ID', '<u4'), ('TIMESTAMP', '<u8')]`, [2], view) });
}

/** One sample, in which the lidar's first point is at (0.4, -0.3, 1.2) in the camera's frame. */
function scene(terms: object = {}): Record<string, string | Uint8Array> {
  const timestamp = "1970-01-01T00:00:00.5Z";
  const datum = (name: string, content: object) => ({ key: name, id: { name, timestamp }, datum: content });
  const image = { 0: "b2.json", 1: "b3/cam.json", 2: "semantic.png", 4: "instance.png", 6: "depth.npz" };
  return {
    [SCENE]: json({
      ontologies: { 0: "o", 1: "o", 2: "o", 3: "o" },
      samples: [{ id: { timestamp }, calibration_key: "c", datum_keys: ["cam", "lidar", "radar"] }],
      data: [
        datum("cam", {
          image: { filename: "rgb/cam/0.png", width: 640, height: 480, pose: at(100, 0, 0), annotations: image },
        }),
        datum("lidar", {
          point_cloud: {
            filename: "point_cloud/lidar/0.npz",
            pose: at(100, 0, 1),
            annotations: { 1: "b3/lidar.json", 3: "labels.npz" },
          },
        }),
        datum("radar", {
          radarPointCloud: {
            filename: "radar.npz",
            pose: at(100, 0, 0),
            pointFormat: ["X", "Y", "Z", "V_X", "V_Y", "V_Z"],
          },
        }),
      ],
    }),
    "s/calibration/c.json": json({
      names: ["lidar", "cam"],
      extrinsics: [at(0, 0, 1), {}],
      intrinsics: [{}, { fx: 500, fy: 510, cx: 320, cy: 240, ...terms }],
    }),
    "s/calibration/cam.csv": "1,0.8\n0,0\n0.5,0.45\n",
    "s/ontology/o.json": json({ items: [{ id: 5, name: "Car" }, { name: "Animal" }] }),
    "s/rgb/cam/0.png": plainPng(4, 3),
    "s/point_cloud/lidar/0.npz": structuredCloud(),
    "s/radar.npz": npzFile({ data: npyFile("'<f8'", [1, 6], Float64Array.of(1, 2, 3, 4, 5, 6)) }),
    "s/labels.npz": npzFile({ segmentation: npyFile("'<u4'", [2, 1], Uint32Array.of(5, 0)) }),
    "s/depth.npz": npzFile({ data: npyFile("'<f4'", [1, 2], Float32Array.of(1.5, 20)) }),
    "s/semantic.png": plainPng(2, 1, [5, 0, 0]),
    "s/instance.png": plainPng(2, 1, [1, 2, 3]),
    "s/b2.json": json({ annotations: [{ class_id: 5, instance_id: 7, box: { y: 2, w: 3, h: 4 } }] }),
    "s/b3/lidar.json": json({ annotations: [box(7, 10)] }),
    "s/b3/cam.json": json({ annotations: [box(7, 11), box(8, 20)] }),
  };
}

const without = (path: string, files = scene()) =>
  Object.fromEntries(Object.entries(files).filter(([key]) => key !== path));
const messages = async (files: ReturnType<typeof scene>) =>
  (await openFiles(files)).problems.map(({ message }) => message);
const firstPixel = async (files: ReturnType<typeof scene>) =>
  (await pixelsOf(await openFiles(files), "cam", 0, "lidar")).get(0);

describe("a Parallel Domain scene", () => {
  it.each([
    ["pinhole with skew", { skew: 4 }, [485.6667, 112.5]],
    [
      "distorted pinhole",
      { fisheye: false, k1: -0.2, k2: 0.05, k3: 0.01, p1: 0.001, p2: -0.002 },
      [480.6604, 117.0506],
    ],
    ["OpenCV fisheye", { fisheye: true, k1: -0.2, k2: 0.05, k3: 0.01, k4: -0.002 }, [473.1915, 122.8085]],
    ["lookup-table fisheye", { fisheye: 3 }, [462.1248, 131.2745]],
    ["orthographic camera", { fisheye: 6, p1: -5, p2: 50 }, [520, 87]],
  ])("projects through a %s", async (_, terms, pixel) => {
    expect(gap(await firstPixel(scene(terms)), pixel)).toBeLessThan(0.01);
  });

  it("reads structured points, their labels and radar velocities", async () => {
    const recording = await openFiles(scene());
    expect(recording.problems).toEqual([]);
    expect([recording.timeBaseUs, recording.startUs]).toEqual(["0", 500_000]);
    const sweep = await sweepOf(recording, "lidar");
    expect(gap(pointAt(sweep, 0), [100.4, -0.3, 1.2])).toBeLessThan(1e-6);
    const values = ["intensity", "rgb", "RING_ID", "semantic_segmentation_3d"].map((name) => fieldAt(sweep, name, 0));
    expect(values).toEqual([[0.5], [255, 0, 0], [9], [5]]);
    const { otherFields } = await sweepOf(recording, "lidar", 0, { fields: [] });
    expect(otherFields).toMatchObject([{ name: "semantic_segmentation_3d", classNames: { 0: "Animal", 5: "Car" } }]);
    expect(fieldAt(await sweepOf(recording, "radar"), "velocity", 0)).toEqual([4, 5, 6]);
  });

  it("takes each object once, from whichever sensor sees it", async () => {
    const recording = await openFiles(scene());
    const cuboids = cuboidsAt(recording.cuboids, 500_000);
    expect(
      cuboids.map((cuboid) => [cuboid.trackId, cuboid.classId, cuboid.size, positionOf(cuboid.worldFromBox)]),
    ).toEqual([
      ["7", "Car", [4, 2, 1], [100, 0, 11]],
      ["8", "Car", [4, 2, 1], [100, 0, 20]],
    ]);
    expect(cameraOf(recording, "cam").frames[0].boxes).toEqual([
      { classId: "Car", trackId: "7", x: 0, y: 2, width: 3, height: 4 },
    ]);
  });

  it("has depth and segmentation as label layers", async () => {
    const recording = await openFiles(scene());
    expect(recording.labels).toMatchObject([
      { id: "depth/cam", depthMeasure: "z" },
      { id: "semantic_segmentation_2d/cam", classNames: { 5: "Car" } },
      { id: "instance_segmentation_2d/cam" },
    ]);
    const rasters = await Promise.all(recording.labels.map((layer) => loadLabel(recording, layer, 0)));
    expect(rasters.map(({ values }) => values[1])).toEqual([20, 5, 0x030201]);
  });

  it("gives the same pixel however its text files were saved", async () => {
    const files = scene({ fisheye: 3 });
    const variants = [
      ...[SCENE, "s/calibration/c.json"].map((path) => [path, encodingVariants(files[path] as string)] as const),
      ["s/calibration/cam.csv", tableVariants(`angle,radius\n${files["s/calibration/cam.csv"]}`)] as const,
    ];
    for (const [path, forms] of variants) {
      for (const [form, content] of Object.entries(forms)) {
        const pixel = await firstPixel({ ...files, [path]: content }).catch(() => undefined);
        expect.soft(gap(pixel, [462.1248, 131.2745]), `${path}: ${form}`).toBeLessThan(0.01);
      }
    }
  });
});

describe("an incomplete or damaged scene", () => {
  it.each([
    [without("s/rgb/cam/0.png"), "Frames are missing: 1 of 1 in cam"],
    [without("s/calibration/c.json"), "Without calibration/c.json"],
    [without("s/calibration/cam.csv", scene({ fisheye: 3 })), "calibration/cam.csv is missing"],
    [without("s/depth.npz"), "such as depth.npz"],
    [without("s/ontology/o.json"), "classes show as numbers"],
    [scene({ fisheye: 4 }), "(fisheye: 4)"],
    [scene({ xi: 0.5 }), "it sets xi"],
    [scene({ fx: "NaN" }), "cam: fx is NaN"],
    [{ ...scene(), "s/b3/lidar.json": "<!DOCTYPE html>" }, "s/b3/lidar.json: it is an HTML page"],
  ])("names the cause and keeps the points: %#", async (files, cause) => {
    expect(await messages(files)).toEqual([expect.stringContaining(cause)]);
    expect((await sweepOf(await openFiles(files), "lidar")).count).toBe(2);
  });

  it("still lists the files when the scene file is cut short", async () => {
    const recording = await openFiles({ ...scene(), [SCENE]: '{"data": [' });
    expect(recording.sensors.map(({ id }) => id)).toEqual(["lidar", "cam"]);
    expect(recording.problems[0].message).toContain("cut short");
  });

  it("survives damage to the scene file", () => {
    const files = scene();
    return fuzz([files[SCENE]], async (bytes) => {
      expect((await messages({ ...files, [SCENE]: bytes })).join()).not.toMatch(/Cannot (read|convert)|not a function/);
    });
  });
});
