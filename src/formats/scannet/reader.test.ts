import { describe, expect, it } from "vitest";
import { encodePng } from "../../codecs/images/png";
import { loadLabel, loadMesh } from "../../frames/stored";
import { cameraOf, fieldAt, gap, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";
import { flatPng } from "../../testing/rgbd";
import { encodingVariants } from "../../testing/textVariants";

const matrix = (...rows: (number | string)[][]) =>
  `${[...rows, [0, 0, 0, 1]].map((row) => row.join(" ")).join("\n")}\n`;
const camera = (f: number, cx: number, cy: number) => matrix([f, 0, cx, 0], [0, f, cy, 0], [0, 0, 1, 0]);
/** Looking along the world's y, with z up. */
const pose = (x: number) => matrix([1, 0, 0, x], [0, 0, 1, 0], [0, -1, 0, 1.5]);
const lost = (word: string) => `${`${word} `.repeat(4)}\n`.repeat(4);
/** Red is the column and green the row. */
const COLOUR = encodePng(
  21,
  15,
  Uint8Array.from({ length: 21 * 15 * 4 }, (_, at) => [(at >> 2) % 21, Math.floor(at / 84), 0, 255][at % 4]),
);
const TRIANGLE = `ply\nformat ascii 1.0\nelement vertex 3\n${[..."xyz"].map((axis) => `property float ${axis}\n`).join("")}element face 1
property list uchar int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 0\n3 0 2 1\n`;

function open(changes: Record<string, string | Uint8Array | undefined> = {}, options = {}) {
  const files: Record<string, string | Uint8Array | undefined> = {
    "intrinsic/intrinsic_depth.txt": camera(4, 3, 2),
    "intrinsic/intrinsic_color.txt": camera(8, 10, 7),
    "intrinsic/extrinsic_color.txt": camera(1, 0, 0),
    "scene0001_00_vh_clean_2.ply": TRIANGLE,
  };
  for (const n of [0, 20, 100]) {
    Object.assign(files, {
      [`color/${n}.png`]: COLOUR,
      [`depth/${n}.png`]: flatPng(7, 5, 2000),
      [`label-filt/${n}.png`]: flatPng(21, 15, 1163),
      [`pose/${n}.txt`]: pose(n),
    });
  }
  const present = Object.entries({ ...files, ...changes }).flatMap(([path, content]) =>
    content === undefined ? [] : [[`scans/scene0001_00/${path}`, content]],
  );
  return openFiles(
    {
      ...Object.fromEntries(present),
      "scannetv2-labels.combined.tsv": "id\traw_category\tcategory\n1163\tstick\tobject\n",
    },
    options,
  );
}

/** Column 5, row 1: two pixels right of the depth camera's axis and one above. */
const PIXEL = 12;

describe("a ScanNet export", () => {
  it("lifts with the depth intrinsics and colours with the colour intrinsics", async () => {
    const recording = await open();
    expect([recording.format, recording.id, recording.problems, recording.meshes.length]).toEqual([
      "scannet",
      "scene0001_00",
      [],
      1,
    ]);
    const sweep = await sweepOf(recording, "depth", 2);
    expect(gap(pointAt(sweep, PIXEL), [101, 2, 2])).toBeLessThan(1e-5);
    expect(fieldAt(sweep, "rgb", PIXEL)).toEqual([14, 5, 0]);
    expect(gap((await pixelsOf(recording, "color", 2, "depth")).get(PIXEL), [14, 5])).toBeLessThan(1e-3);
  });

  it("names its 16-bit labels, and lays depth over the image only where both cover one view", async () => {
    const recording = await open();
    expect(recording.labels).toMatchObject([{ id: "label-filt", cameraId: "color", classNames: { 1163: "object" } }]);
    expect((await loadLabel(recording, recording.labels[0], 0)).values[0]).toBe(1163);
    const registered = await open({ "intrinsic/intrinsic_color.txt": camera(12, 10, 7) });
    expect(registered.labels.map(({ id }) => id)).toEqual(["label-filt", "depth"]);
  });

  it.each([
    [lost("-inf"), "tracking was lost in 1 of 3 frames"],
    [lost("-1.#INF"), "tracking was lost in 1 of 3 frames"],
    ["1 0 0", "pose/20.txt: it should hold four lines"],
    [undefined, "color has no pose for 1 of its 3 frames"],
  ])("gives no pose to a frame whose file is %j", async (content, message) => {
    const recording = await open({ "pose/20.txt": content });
    expect(recording.problems[0].message).toContain(message);
    await expect(sweepOf(recording, "depth", 1)).rejects.toThrow("no pose");
    expect((await sweepOf(recording, "depth", 2)).count).toBe(35);
  });

  it("decodes the scene's mesh", async () => {
    const recording = await open();
    const { stored } = recording.meshes[0];
    expect((await loadMesh(recording, stored)).indices).toEqual(Uint32Array.of(0, 2, 1));
  });

  it("scales intrinsics that the exporter left at the sensor's size", async () => {
    const recording = await open({
      "color/0.png": flatPng(648, 484, 0),
      "intrinsic/intrinsic_color.txt": camera(1170, 647.5, 483.5),
    });
    expect(cameraOf(recording, "color").lens).toMatchObject({ width: 648, fx: 585, fy: 585, cx: 323.5, cy: 241.5 });
  });

  it("takes corrections, and reports what it cannot use", async () => {
    const corrected = await open({}, { "depth-scale": "500", intrinsics: "8 8 3 2" });
    expect(gap(pointAt(await sweepOf(corrected, "depth"), PIXEL), [1, 4, 2])).toBeLessThan(1e-5);
    const { problems } = await open({
      "intrinsic/intrinsic_depth.txt": undefined,
      "intrinsic/extrinsic_color.txt": pose(0),
    });
    expect(problems.map(({ message }) => message)).toEqual([
      expect.stringContaining("typical scan's intrinsics"),
      expect.stringContaining("not the identity"),
    ]);
  });

  it.each(Object.entries(encodingVariants(pose(0))))("reads a pose with %s", async (_, content) => {
    expect(gap(pointAt(await sweepOf(await open({ "pose/0.txt": content }), "depth"), PIXEL), [1, 2, 2])).toBeLessThan(
      1e-5,
    );
  });
});
