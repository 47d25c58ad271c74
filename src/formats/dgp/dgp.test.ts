import { describe, expect, it } from "vitest";
import { loadLabel } from "../../frames/stored";
import { positionOf } from "../../geometry/pose";
import { cuboidsAt } from "../../recording/cuboids";
import { SCENE, scene } from "../../testing/layouts/dgp";
import { cameraOf, fieldAt, gap, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { encodingVariants, tableVariants } from "../../testing/textVariants";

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
});
