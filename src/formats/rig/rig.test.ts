import { describe, expect, it } from "vitest";
import { sweepFor } from "../../frames/picture/overlays";
import { readRange } from "../../io/file";
import { Folder } from "../../io/folder";
import { packRows, streetRows } from "../../testing/cloudFiles";
import { OBJECT } from "../../testing/layouts/kitti";
import {
  BARE,
  CALIBRATED,
  CLOUD,
  choiceOf,
  dialectFiles,
  expectPixels,
  IMAGE,
  LISTING_RIG,
  PIXELS,
  problemsOf,
} from "../../testing/layouts/ownRig";
import {
  cameraOf,
  gap,
  memoryFolder,
  openFiles,
  openPaths,
  pixelsOf,
  pointAt,
  sweepOf,
} from "../../testing/recordings";
import { dataPath, lacksData, readAnswers, writeFolder } from "../../testing/referenceData";
import { rigFileOf, rigFileText } from "../addons/rigFile/write";
import { discover } from "../discover";
import { openRecording } from "../open";

const filled = (...paths: string[]) =>
  Object.fromEntries(paths.map((path) => [path, /\.(png|jpg)$/.test(path) ? IMAGE : CLOUD]));
/** `a/{1,2}.pcd` as a shell expands it. */
const expanded = (pattern: string): string[] => {
  const [, head, list, tail] = /^(.*?)\{(.*?)\}(.*)$/.exec(pattern) ?? [];
  return list ? list.split(",").flatMap((part) => expanded(head + part + tail)) : [pattern];
};
const tree = (patterns: string) => filled(...patterns.split(" ").flatMap(expanded));
const sensorsOf = ({ sensors }) => sensors.map(({ id, kind, frames }) => `${id} ${kind} ${frames.length}`).join(", ");
const timesOf = (recording, id) => cameraOf(recording, id).frames.map(({ startUs }) => startUs);
const pairsOf = (recording, id) => {
  const camera = cameraOf(recording, id);
  return camera.frames.map((_, frame) => sweepFor(recording, camera, frame, recording.sensors[0]));
};
const idsOf = async (files) =>
  (await discover([memoryFolder(files)])).sequences.map(({ id, format }) => `${format.id} ${id}`);

const LAYOUTS = [
  ["r/{top,rear}/{0,1}.pcd r/{left,right}/{0,1,2}.png", "rear lidar 2, top lidar 2, left camera 3, right camera 3"],
  ["r/lidar/{0,1}.pcd r/camera/{front,left}/{0,1}.jpg", "lidar lidar 2, front camera 2, left camera 2"],
  [
    "r/{lidar,radar}/front/{0,1}.pcd r/camera/front/{0,1}.jpg",
    "lidar/front lidar 2, radar/front radar 2, camera/front camera 2",
  ],
  ["r/os1/data/{0,1}.pcd r/cam0/data/{0,1}.png", "os1 lidar 2, cam0 camera 2"],
  ["r/{0,1,2}.{pcd,png} r/mask.jpg r/map.pcd", "lidar lidar 3, camera camera 3"],
  ["r/scan_{000,001}.pcd r/{left,right}_{000,001}.png", "lidar lidar 2, left camera 2, right camera 2"],
  ["r/{000,001}.pcd r/{000,001}_cam{0,1}.png", "lidar lidar 2, cam0 camera 2, cam1 camera 2"],
  ["r/{a7f,b19c,zz}.{pcd,png}", "lidar lidar 3, camera camera 3"],
  ["r/scan.pcd r/photo.jpg", "lidar lidar 1, camera camera 1"],
  ["r/scan.pcd r/{front,left}.jpg", "lidar lidar 1, front camera 1, left camera 1"],
  [
    "r/lidar/{0,1}.pcd r/{front,masks}/{0,1}.png r/front/{0,1}_overlay.png r/map.pcd r/shot.png",
    "lidar lidar 2, front camera 2",
  ],
  ["r/frame_{1,2,10}.png", "r camera 3"],
  ["r/{left,right}/{1,2}.png", "left camera 2, right camera 2"],
];

describe("layouts", () => {
  it.each(LAYOUTS)("%s", async (patterns, expected) => {
    const recording = await openFiles(tree(patterns));
    expect([recording.format, recording.id, sensorsOf(recording)]).toEqual(["rig", "r", expected]);
  });

  it.each(LAYOUTS)("%s opens the same with the rig file that is drafted for it", async (patterns) => {
    const found = await openFiles(tree(patterns));
    const listed = await openFiles({
      ...tree(patterns),
      "r/rig.json": rigFileText(rigFileOf(found, { withFiles: true })),
    });
    const framesOf = ({ sensors }) =>
      sensors.map(({ id, kind, frames }) => [id, kind, frames.map(({ name, startUs }) => [name, startUs])]);
    expect([framesOf(listed), problemsOf(listed)]).toEqual([framesOf(found), problemsOf(found)]);
  });

  it("finds each of several runs, and parts that are given one by one", async () => {
    expect(await idsOf(tree("all/{a,b}/lidar/{0,1}.pcd all/{a,b}/front/{0,1}.png"))).toEqual([
      "rig all/a",
      "rig all/b",
    ]);
    const root = writeFolder({ ...BARE, ...CALIBRATED });
    await expectPixels(await openPaths(["lidar", "front", "calibration.json"].map((part) => `${root}/${part}`)));
  });

  it("takes calibrations from beside a flat folder", async () => {
    const files = {
      "r/pairs/0.pcd": CLOUD,
      "r/pairs/0.png": IMAGE,
      "r/calib/saved.json": CALIBRATED["calibration.json"],
    };
    await expectPixels(await openFiles(files));
  });

  it("leaves clouds loose where nothing goes with them", async () => {
    expect(await idsOf(tree("r/{0,1}.pcd r/screenshot.png"))).toEqual(["loose r"]);
    expect(await idsOf(tree("r/{a,b}/{0,1}.pcd"))).toEqual(["loose r/a/#.pcd", "loose r/b/#.pcd"]);
    expect(await idsOf({ ...tree("r/{bunny,dragon}.pcd r/photo.png"), "r/notes.txt": "hello" })).toEqual([
      "loose bunny.pcd",
      "loose dragon.pcd",
    ]);
  });

  it("gives way to a published layout, unless a rig file lists its files", async () => {
    expect(await idsOf({ ...OBJECT, "training/rig.json": '{"rigscope": 1}' })).toEqual(["kitti training"]);
    const rig =
      '{"rigscope": 1, "sensors": {"eye": {"files": "image_2/*.png"}, "l": {"files": "velodyne/*.bin", "columns": ["x", "y", "z", "intensity"]}}}';
    const recording = await openFiles({
      ...OBJECT,
      "training/rig.json": rig,
      "training/velodyne/000000.bin": packRows("f4", streetRows(200)),
    });
    expect(recording.sensors.map(({ id }) => id)).toEqual(["l", "eye"]);
  });

  it("reads headerless scans, each sensor with its own width", async () => {
    const [four, five] = [
      streetRows(400, (random) => [random()]),
      streetRows(403, (random, at) => [random(), at % 16]),
    ];
    const recording = await openFiles({
      "a/0.bin": packRows("f4", four),
      "b/0.bin": packRows("f4", five),
      "front/0.png": IMAGE,
    });
    expect(gap(pointAt(await sweepOf(recording, "b", 0, { space: "sensor" }), 7), five[7].slice(0, 3))).toBeLessThan(
      1e-4,
    );
    expect(["a", "b"].map((id) => choiceOf(recording, `columns.${id}`).value.split(" ").length)).toEqual([
      four[0].length,
      five[0].length,
    ]);
  });

  it("says what each sensor lacks", async () => {
    expect(problemsOf(await openFiles(tree("{a,b}/0.pcd front/0.png")))).toEqual([
      expect.stringMatching(/^b has no mount, so its points cannot be placed/),
      expect.stringMatching(/^front has no lens and no mount/),
    ]);
  });
});

describe("pairing", () => {
  it("is by number, and not by position", async () => {
    expect(pairsOf(await openFiles(tree("lidar/{1,2,10}.pcd front/frame_{002,003,010}.png")), "front")).toEqual([
      1, -1, 2,
    ]);
  });

  it("is by the nearest time, whatever the units", async () => {
    const recording = await openFiles(
      tree("lidar/1605333546.{70,80}0000.pcd front/1605333546{690,730,770,810}000123.png"),
    );
    expect(pairsOf(recording, "front")).toEqual([0, 0, 1, 1]);
    expect(timesOf(recording, "front")[0]).toBe(1605333546690000);
  });

  it("takes numbers that look like times since boot for such, as a choice", async () => {
    const files = tree("lidar/{5000,5100,5200}000000.pcd front/{5033,5099,5166}000000.png");
    expect(timesOf(await openFiles(files), "front")).toEqual([5033000, 5099000, 5166000]);
    expect((await openFiles(files, { names: "counters" })).hasClock).toBe(false);
  });

  it("reads the times beside the files", async () => {
    const recording = await openFiles({
      ...tree("lidar/data/{0,1}.pcd cam0/data/{a,b}.png rear/{0,1}.png"),
      "lidar/timestamps.txt": "2020-11-14 05:59:06.700000000\n2020-11-14 05:59:06.800000000\n",
      "cam0/data.csv": "#timestamp [ns],filename\n1605333546790000000,b.png\n1605333546710000000,a.png\n",
    });
    expect(["lidar", "cam0", "rear"].map((id) => timesOf(recording, id).map((us) => us - 1605333546e6))).toEqual([
      [7e5, 8e5],
      [71e4, 79e4],
      [7e5, 8e5],
    ]);
  });

  it("lays nothing over frames that cannot be paired, and says when clocks do not meet", async () => {
    const unpaired = await openFiles({ ...tree("lidar/1605333546.{7,8}.pcd front/{0,1,2}.png"), ...CALIBRATED });
    expect(problemsOf(unpaired)[0]).toMatch(/^front: .*cannot be paired/);
    await expect(pixelsOf(unpaired, "front", 0, "lidar")).rejects.toThrow(/no pose/);
    const apart = await openFiles({
      ...tree("lidar/1605333546.{7,8}.pcd front/2020-11-14-13-59-06-{700,800}.png"),
      ...CALIBRATED,
    });
    expect(problemsOf(apart)).toEqual([expect.stringMatching(/do not meet .* 28800.000 s after/)]);
  });
});

describe("a rig file in the folder", () => {
  const rigWith = (change) => {
    const rig = JSON.parse(LISTING_RIG);
    change(rig);
    return { ...BARE, ...dialectFiles("matrix-3x4"), "rig.json": JSON.stringify(rig) };
  };

  it("follows its paths, and names the sensors", async () => {
    const recording = await openFiles(
      rigWith((rig) => (rig.sensors = { lidar: rig.sensors.lidar, eye: rig.sensors.front })),
    );
    expect([sensorsOf(recording), problemsOf(recording)]).toEqual(["lidar lidar 1, eye camera 1", []]);
    await expectPixels(recording, PIXELS, "eye");
  });

  it("keeps the world in the first lidar's frame where the rig has a frame of its own", async () => {
    const recording = await openFiles(
      rigWith((rig) => {
        rig.rigFrame = "base";
        rig.sensors.lidar.parentFromSensor = { translation: [1, 0, 2], quaternion: { w: 0.6, x: 0, y: 0, z: 0.8 } };
      }),
    );
    await expectPixels(recording);
    expect([recording.rigFrame, pointAt(await sweepOf(recording, "lidar"), 0)]).toEqual(["base", [10, -1.5, -0.75]]);
  });

  it.each([
    [
      (rig) => (rig.sensors.front.files = "../front/*.png"),
      /sensors.front.files is "..\/front\/\*.png", but a path must/,
    ],
    [(rig) => (rig.sensors.front.lens = "/etc/front.yaml"), /sensors.front.lens is "\/etc/],
    [(rig) => (rig.sensors.front.lens = "none.yaml"), /sensors.front.lens names "none.yaml"/],
    [(rig) => (rig.sensors.front.files = "*/*"), /sensors.front.files matches both images and other files/],
    [(rig) => (rig.sensors.front.lense = 1), /sensors.front.lense is not a key/],
    [(rig) => (rig.sensors.front.parent = "lidr"), /mounts front on "lidr" \(sensors.front.parent\)/],
    [(rig) => (rig.sensors.rear = { timeOffsetUs: 1 }), /sensors.rear is no sensor/],
    [
      (rig) => (rig.sensors.rear = { files: "rear/*.png" }),
      /sensors.rear.files is "rear\/\*.png", which matches no file/,
    ],
  ])("reports %s", async (change, message) => {
    const recording = await openFiles(rigWith(change));
    expect(sensorsOf(recording)).toBe("lidar lidar 1, front camera 1");
    expect(problemsOf(recording).filter((problem) => problem.startsWith("rig.json: "))[0]).toMatch(message);
  });
});

it("reads no cloud and one image's header to open many frames", async () => {
  const names = Array.from({ length: 500 }, (_, at) => String(at).padStart(6, "0"));
  const reads = [];
  const watched = (folder) =>
    new Folder(folder.path, {
      async list() {
        const { files, folders } = await folder.list();
        const watch = (file) => {
          const read = (offset, length) => reads.push([file.path, length]) && readRange(file, offset, length);
          return {
            path: file.path,
            source: { kind: "reader", reader: { size: async () => file.source.blob.size, read } },
          };
        };
        return { files: files.map(watch), folders: folders.map(watched) };
      },
    });
  const files = { ...tree(`lidar/{${names}}.pcd front/{${names}}.png`), ...CALIBRATED };
  const { recording } = await openRecording(await discover([watched(memoryFolder(files))]));
  expect(sensorsOf(recording)).toBe("lidar lidar 500, front camera 500");
  expect(reads.filter(([path]) => path.includes("/"))).toEqual([["front/000000.png", 4096]]);
});

it.skipIf(lacksData("real", "own-rig"))("gives OpenCV's pixels for OpenCalib's crossing", async () => {
  const {
    sensors,
    frames: [expected],
  } = readAnswers("real", "own-rig", "opencalib-crossing", "expected.json");
  const recording = await openPaths(dataPath("real", "own-rig", "opencalib-crossing", "data"));
  expect([recording.sensors.map(({ id }) => id).sort(), problemsOf(recording)]).toEqual([sensors, []]);
  expect(cameraOf(recording, "center_camera").frames.map(({ name }) => name)).toEqual(["calib"]);
  const sweep = await sweepOf(recording, "top_center_lidar");
  expect(sweep.count).toBe(expected.point_count);
  expect(gap(pointAt(sweep, 1), expected.first3_sensor[1])).toBeLessThan(1e-3);
  const pixels = await pixelsOf(recording, "center_camera", 0, "top_center_lidar");
  for (const { index, u, v } of expected.projection.points) expect(gap(pixels.get(index), [u, v])).toBeLessThan(0.01);
  const visible = [...pixels.values()].filter(([u, v]) => u > 0 && u < 1919 && v > 0 && v < 1199);
  expect(visible.length).toBe(expected.projection.points_visible);
});
