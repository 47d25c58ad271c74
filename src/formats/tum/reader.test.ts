import { describe, expect, it } from "vitest";
import { loadLabel } from "../../frames/stored";
import type { PointSensor } from "../../recording/model";
import { worldFromSensor } from "../../recording/poses";
import { cameraOf, gap, openFiles, openPaths, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";
import { expectDepthFrame, flatPng } from "../../testing/rgbd";
import { encodingVariants, tableVariants } from "../../testing/textVariants";

describe.skipIf(lacksData("real", "tum-rgbd"))("freiburg1_rpy", () => {
  const SAMPLE = "real/tum-rgbd/freiburg1_rpy-5-frames";
  const open = (folder: string, options = {}) => openPaths(dataPath(SAMPLE, folder), options);

  it.each([0, 1, 2, 3, 4])("gives the reference points of frame %i", async (frame) => {
    const recording = await open("rgbd_dataset_freiburg1_rpy");
    await expectDepthFrame(recording, "rgb", frame, readAnswers(SAMPLE, "expected.json").frames[frame]);
  });

  it("opens from the folder above, and says once how many images are missing", async () => {
    const recording = await open(".");
    expect([recording.format, ...recording.sensors.map(({ frames }) => frames.length)]).toEqual(["tum-rgbd", 5, 5]);
    expect(recording.problems).toEqual([
      { message: expect.stringContaining("718 of 723 in rgb; 717 of 722 in depth") },
    ]);
    expect(recording.signals[0].channels.map(({ values }) => values[0])).toEqual([0.682514, 7.818977, -5.6038]);
    expect(recording.choices[0].hint).toContain("from freiburg1");
    expect((await loadLabel(recording, recording.labels[0], 0)).values[240 * 640 + 320]).toBeCloseTo(1.2384, 6);
  });

  it.each([{ camera: "freiburg1" }, { intrinsics: "517.3, 516.5, 318.6, 255.3" }])("takes %o", async (options) => {
    const [{ u, v, world_with_fr1_intrinsics }] = readAnswers(SAMPLE, "expected.json").frames[0].pixels;
    expect(
      gap(pointAt(await sweepOf(await open(".", options), "depth"), v * 640 + u), world_with_fr1_intrinsics),
    ).toBeLessThan(0.001);
  });

  it("shows a dropped depth folder, and points to the folder above", async () => {
    const recording = await open("rgbd_dataset_freiburg1_rpy/depth");
    expect(gap(pointAt(await sweepOf(recording, "depth"), 240 * 640 + 320), [0.001179, 0.001179, 1.2384])).toBeLessThan(
      0.001,
    );
    expect(recording.problems.at(-1)?.message).toContain("open the folder above");
  });
});

describe("a TUM layout", () => {
  const TRUTH = `time,tx,ty,tz,qx,qy,qz,qw\n${[10, 10.02, 10.04, 12, 12.02].map((time, x) => `${time.toFixed(4)},${x},0.5,0,0,0,0,1\n`).join("")}`;
  const images = Object.fromEntries(
    ["rgb", "depth"].flatMap((folder) =>
      ["a", "b", "c"].map((name) => [`${folder}/${name}.png`, flatPng(3, 3, 10_000)]),
    ),
  );
  const LISTS = {
    "rgb.txt": "# timestamp filename\n10.015 rgb/a.png\n11.03 ./rgb/b.png\n12.01 rgb/c.png\n",
    "depth.txt": "10.01 depth/a.png\n11.0 depth/b.png\n12.01 depth/c.png\n",
  };
  const open = (files = {}, options = {}) =>
    openFiles({ ...images, "groundtruth.txt": TRUTH, ...files }, { intrinsics: "3 3 1 1", ...options });
  const summary = async (files = {}) => {
    const recording = await open({ ...LISTS, ...files });
    const depth = recording.sensors[1] as PointSensor;
    return depth.frames.map((frame) => {
      const pose = worldFromSensor(recording, depth, frame);
      return [frame.startUs, frame.colour && "path" in frame.colour && frame.colour.path, pose && [pose[3], pose[7]]];
    });
  };
  const SUMMARY = [
    [10_010_000, "rgb/a.png", [0.5, 0.5]],
    [11_000_000, undefined, undefined],
    [12_010_000, "rgb/c.png", [3.5, 0.5]],
  ];

  it("pairs by time within 20 ms, and does not interpolate across a gap in the poses", async () => {
    expect(await summary()).toEqual(SUMMARY);
  });

  it.each(Object.entries(tableVariants(TRUTH)))("reads poses with %s", async (_, content) => {
    expect(await summary({ "groundtruth.txt": content })).toEqual(SUMMARY);
  });

  it("reads image lists however they were saved", async () => {
    const list = LISTS["depth.txt"];
    const separated = ["\t", ",", "; "].map((separator) => list.replaceAll(" ", separator));
    for (const content of [
      ...Object.values(encodingVariants(list)),
      ...separated,
      list.toUpperCase(),
      list.replaceAll("/", "\\"),
    ]) {
      expect(await summary({ "depth.txt": content })).toEqual(SUMMARY);
    }
  });

  it.each(["10.01 depth/a.png 10.015 rgb/b.png", "10.015 rgb/b.png 10.01 depth/a.png"])(
    "reads the association %s",
    async (line) => {
      const recording = await open({ "associations.txt": line });
      expect(["rgb", "depth"].map((id) => cameraOf(recording, id).frames)).toMatchObject([
        [{ startUs: 10_015_000, name: "b" }],
        [{ startUs: 10_010_000, name: "a" }],
      ]);
    },
  );

  it("applies a corrected depth scale, and names an unusable one", async () => {
    expect(pointAt(await sweepOf(await open(LISTS, { "depth-scale": "1000" }), "depth"), 4)).toEqual([0.5, 0.5, 10]);
    const recording = await open(LISTS, { "depth-scale": "-3" });
    expect(pointAt(await sweepOf(recording, "depth"), 4)).toEqual([0.5, 0.5, 2]);
    expect(recording.problems[0].message).toContain("depth-scale should be a positive number");
  });

  it("names damaged poses and goes on", async () => {
    const withNaN = await open({ ...LISTS, "groundtruth.txt": `${TRUTH}13,nan,0,0,0,0,0,1` });
    expect(withNaN.problems[0].message).toContain("groundtruth.txt: line 7 is not a valid pose");
    const pointer = await open({ ...LISTS, "groundtruth.txt": "version https://git-lfs.github.com/spec/v1\n" });
    expect(pointer.problems).toEqual([
      { message: expect.stringContaining("groundtruth.txt: it is a Git LFS pointer") },
    ]);
    expect(pointAt(await sweepOf(pointer, "depth", 1), 4)).toEqual([0, 0, 2]);
  });
});
