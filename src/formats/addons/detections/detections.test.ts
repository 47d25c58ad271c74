import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { figuresOf, rankingsOf } from "../../../analysis/compare/figures";
import { matchSources } from "../../../analysis/compare/matching";
import { exportCuboids } from "../../../analysis/export/cuboids";
import { cuboidsAtMoment, cuboidsOfFrame } from "../../../frames/cuboids";
import { cornersOf } from "../../../geometry/cuboid";
import { positionOf, transformPoint } from "../../../geometry/pose";
import { openDiskPath } from "../../../io/disk";
import { cuboidList } from "../../../recording/cuboids";
import type { Recording } from "../../../recording/model";
import { worldFromSensor } from "../../../recording/poses";
import { FUZZ_OPTIONS, fuzz } from "../../../testing/fuzz";
import { CAR, type Files, OBJECT, RAW, TRACKING } from "../../../testing/layouts/kitti";
import { dataset } from "../../../testing/layouts/nuscenes";
import { fileOf } from "../../../testing/madeUp";
import { readSample } from "../../../testing/ncoreSample";
import { memoryFolder } from "../../../testing/recordings";
import { dataPath, lacksData } from "../../../testing/referenceData";
import { encodingVariants } from "../../../testing/textVariants";
import { discover } from "../../discover";
import { type OpenRequest, openRecording } from "../../open";
import type { AddOn } from "../addOn";
import { detectionFormOf } from "./form";
import { indexResults } from "./resultsIndex";

const file = (name: string, content: string | Uint8Array): AddOn => ({
  kind: "detections",
  name,
  source: { file: fileOf(name, content) },
});
const folder = (files: Files): AddOn => ({
  kind: "detections",
  name: "found",
  source: { folder: memoryFolder(files) },
});

async function open(files: Files, addOns: AddOn[], request: OpenRequest = {}) {
  return (await openRecording(await discover([memoryFolder(files)]), { ...request, addOns })).recording;
}

const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 5));
const added = ({ cuboids, addOns }: Recording) => {
  expect(addOns?.flatMap(({ message }) => message ?? [])).toEqual([]);
  return cuboidList(cuboids).filter(({ source }) => source === "found");
};
const failure = (recording: Recording) => recording.addOns?.[0];

const RESULT = { translation: [20, 1, 0], size: [2, 5, 1.5], rotation: [Math.SQRT1_2, 0, 0, Math.SQRT1_2] };
const DETECTION = { ...RESULT, detection_name: "car", detection_score: 0.8 };
const results = (lists: object) =>
  JSON.stringify({ meta: { note: 'a "] } \\', results: [[]] }, results: lists }, null, 1);
const NUSCENES = results({ other: [DETECTION], s0: [DETECTION], s1: [{ ...DETECTION, translation: [24, 8, 0] }] });

describe("nuScenes results", () => {
  test.each(Object.entries(encodingVariants(NUSCENES)))(
    "are in the world at their key frames: %s",
    async (_, content) => {
      const recording = await open(dataset(), [file("found.json", content)]);
      const [first, second] = added(recording);
      expect(first).toMatchObject({ classId: "car", score: 0.8, size: [5, 2, 1.5] });
      expect(transformPoint(first.worldFromBox, [1, 0, 0])).toEqual(near(20, 2, 0));
      expect(second.timeUs - first.timeUs).toBe(500_000);
    },
  );

  test("detections are never interpolated to the sweeps between, but tracks are", async () => {
    const shown = async (text: string) => {
      const recording = await open(dataset(), [file("found.json", text)]);
      const lidar = recording.sensors.find(({ id }) => id === "LIDAR_TOP") ?? recording.sensors[0];
      return [0, 1, 2].map(
        (frame) => cuboidsOfFrame(recording, lidar, frame).filter(({ source }) => source === "found").length,
      );
    };
    const tracked = { ...RESULT, tracking_id: "7", tracking_name: "car", tracking_score: 1 };
    expect(await shown(NUSCENES)).toEqual([1, 0, 1]);
    expect(await shown(results({ s0: [tracked], s1: [tracked] }))).toEqual([1, 1, 1]);
  });

  test("move with the labels under another trajectory, and the reports keep their order", async () => {
    const text = [0, 1].map((at) => `${1_600_000_000 + at / 2} ${100 + 5 * at} 50 0 0 0 0 1\n`).join("");
    const recording = await open(dataset(), [
      file("found.json", NUSCENES),
      { kind: "trajectory", name: "slam.tum", source: { text } },
    ]);
    expect(positionOf(added(recording)[0].worldFromBox)).toEqual(near(120, 51, 0));
    expect(recording.addOns?.map(({ kind }) => kind)).toEqual(["detections", "trajectory"]);
  });

  test("are indexed alike in pieces of any size", async () => {
    for (const size of [1, 2, 7, 1000]) {
      const index = await indexResults(fileOf("a.json", NUSCENES), { progress() {} }, size);
      const lists = [...index].map(([token, [offset, length]]) => [
        token,
        JSON.parse(NUSCENES.slice(offset, offset + length)),
      ]);
      expect(Object.fromEntries(lists)).toEqual(JSON.parse(NUSCENES).results);
    }
  });
});

describe("KITTI results", () => {
  test("are placed as the labels are, in the object set and in a raw drive", async () => {
    const object = await open(OBJECT, [
      folder({ "data/000007.txt": `${CAR} 3.5\n`, "data/000000.txt": "", "data/000009.txt": "?" }),
    ]);
    expect(added(object)).toMatchObject([
      { classId: "Car", score: 3.5, size: [4, 2, 1.5], timeUs: object.sensors[0].frames[1].endUs },
    ]);
    expect(transformPoint(added(object)[0].worldFromBox, [1, 0, 0])).toEqual(near(10, 0, -0.75));
    // Frame 7 has an empty file of labels, so its detection is false.
    const matching = matchSources(object, {
      truth: "label_2",
      detections: "found",
      rule: { by: "distance", limit: 2 },
    });
    expect(figuresOf(rankingsOf(matching)[0])).toMatchObject({ classId: "Car", falsePositives: 1, misses: 1 });
    const raw = await open(RAW, [folder({ "000002.txt": `${CAR} 0.5` })]);
    expect(positionOf(added(raw)[0].worldFromBox)).toEqual(near(11, 1, 4.25));
  });

  test("a tracker's file is the one of its sequence", async () => {
    const recording = await open(TRACKING, [
      folder({ "0002.txt": `1 1 ${CAR} 0.1`, "0003.txt": `0 9 ${CAR} 0.7\n1 9 ${CAR} 0.6` }),
    ]);
    expect(added(recording)).toMatchObject([
      { trackId: "9", score: 0.6, worldFromBox: cuboidList(recording.cuboids)[0].worldFromBox },
    ]);
    expect(failure(await open(TRACKING, [file("0002.txt", `1 1 ${CAR} 0.1`)]))).toMatchObject({ fitsNoFrame: true });
  });

  const REAL = ["real", "kitti-object", "training-3frames", "data"];
  test.skipIf(lacksData(...REAL))("real labels that are given as results overlap themselves wholly", async () => {
    const labels = [0, 1, 2]
      .map((at) => `00000${at}.txt`)
      .map((name) => [name, readFileSync(dataPath(...REAL, "training", "label_2", name))]);
    const { recording } = await openRecording(await discover([await openDiskPath(dataPath(...REAL))]), {
      addOns: [folder(Object.fromEntries(labels))],
    });
    const rankings = rankingsOf(
      matchSources(recording, { truth: "label_2", detections: "found", rule: { by: "iou", limit: 0.9999 } }),
    );
    expect(rankings.flatMap(({ hits }) => [...hits])).toEqual([1, 1, 1, 1, 1, 1]);
  });
});

const XYZ = (x: number, y: number, z: number) => ({ x, y, z });
const SUSTECH = JSON.stringify([
  {
    obj_id: 4,
    obj_type: "Car",
    psr: { position: XYZ(3, 2, 1), scale: XYZ(4, 2, 1), rotation: XYZ(Math.PI / 2, 0, Math.PI / 2) },
  },
]);

describe("boxes in the lidar's frame", () => {
  test("SUSTechPOINTS turns about z first", async () => {
    const [box] = added(
      await open(dataset(), [folder({ "label/c.json": SUSTECH, "label/a.json": "[]", "desc.json": "{}" })]),
    );
    expect(box).toMatchObject({ trackId: "4", classId: "Car", size: [4, 2, 1], score: undefined });
    // The vehicle is 5 m on. Rz takes the heading to y, and Rx takes that to z.
    expect(transformPoint(box.worldFromBox, [1, 0, 0])).toEqual(near(8, 2, 2));
  });

  test.each([
    ["3 2 1 4 2 1 1.5707963 Car", "Car", undefined],
    ["3,2,1,4,2,1,1.5707963,Car,0.5", "Car", 0.5],
    ["3 2 1 4 2 1 1.5707963 0.5 Car", "Car", 0.5],
    ["Car 3 2 1 4 2 1 1.5707963 0.5", "Car", 0.5],
    ["3 2 1 4 2 1 1.5707963 2.0 0.5", "2", 0.5],
    ["3 2 1 4 2 1 1.5707963 0.5 2", "2", 0.5],
  ])("the row %s", async (row, classId, score) => {
    const [box] = added(await open(dataset(), [folder({ "b.txt": row })]));
    expect(box).toMatchObject({ classId, score, size: [4, 2, 1] });
    expect(transformPoint(box.worldFromBox, [1, 0, 0])).toEqual(near(4.25, 3, 1));
  });

  test("z may be the bottom", async () => {
    const recording = await open(dataset(), [folder({ "a.txt": "3 2 1 4 2 1 0 Car" })], {
      options: { "detections-z": "bottom" },
    });
    expect(positionOf(added(recording)[0].worldFromBox)).toEqual(near(3, 2, 1.5));
  });

  test("numbered files count the frames of a clip, show in those alone, and stand still for the cameras", async () => {
    const recording = await open(readSample(), [
      folder({ "000004.txt": "9 0 0 4 2 1 0 car", "000005.txt": "20 0 0 4 2 1 0 car" }),
    ]);
    const lidar = recording.sensors.find(({ kind }) => kind === "lidar") ?? recording.sensors[0];
    const own = <T extends { source: string }>(boxes: T[]) => boxes.filter(({ source }) => source === "found");
    expect([3, 4, 5, 6].map((frame) => own(cuboidsOfFrame(recording, lidar, frame)).length)).toEqual([0, 1, 1, 0]);
    const frame = lidar.frames[4];
    const place = transformPoint(worldFromSensor(recording, lidar, frame) ?? new Float64Array(), [9, 0, 0]);
    for (const timeUs of [frame.startUs + 2000, frame.endUs - 2000])
      expect(own(cuboidsAtMoment(recording, timeUs)).map(({ worldFromBox }) => positionOf(worldFromBox))).toEqual([
        near(...place),
      ]);
  });
});

test("exported cuboids come back where they were", async () => {
  const files = readSample();
  const plain = await open(files, []);
  const parts = [];
  for await (const part of exportCuboids(plain, { kind: "cuboids", frame: 3 })) parts.push(part);
  const text = Buffer.concat(parts).toString();
  const boxes = added(await open(files, [file("found.json", text)]));
  expect(boxes.length).toBeGreaterThan(5);
  for (const box of boxes) {
    const same = JSON.parse(text).filter(
      ({ trackId, timestampUs }: typeof box & { timestampUs: number }) =>
        trackId === box.trackId && timestampUs === box.timeUs,
    );
    expect(same.map(({ corners }: { corners: number[][] }) => corners.flat())).toContainEqual(
      near(...cornersOf(box).flat()),
    );
  }
});

test.each([
  [dataset(), file("r.json", results({ nowhere: [] })), /^r.json: it fits no frame.*such as nowhere, is of scene-1/],
  [OBJECT, file("r.json", NUSCENES), /fits no frame.*kitti-object recordings have none/],
  [
    OBJECT,
    folder({ "000001.txt": CAR }),
    /fits no frame.*like 000001, and those of velodyne are named like 000000.*index/,
  ],
  [
    dataset(),
    file("e.json", '[{"timestampUs": 5, "corners": []}]'),
    /fits no frame.*at 5 µs, and the frames are from 16/,
  ],
  [dataset(), file("r.json", NUSCENES.slice(0, -40)), /^r.json: the file is cut short/],
  [dataset(), file("r.json", results({ s0: [{ ...DETECTION, size: [1] }] })), /box 1 of sample s0 has no valid size/],
  [OBJECT, folder({ "000000.txt": CAR, "000007.txt": `${CAR}\nCar 1 2 3` }), /000007.txt: line 2 has 4 values/],
  [OBJECT, file("result.pkl", "x"), /pickle/],
  [OBJECT, file("notes.txt", "two words"), /none of the known forms/],
])("what cannot be used says why, and changes nothing: %#", async (files, addOn, message) => {
  const recording = await open(files, [addOn]);
  expect(failure(recording)).toMatchObject({ status: "failed", message: expect.stringMatching(message) });
  expect(recording.cuboids.sources).toHaveLength(1);
});

test("poses, calibrations and points are not taken for detections", () => {
  const others = [
    "0.1 1 2 3 0 0 0 1",
    `P2: ${"1 ".repeat(14)}`,
    "a.png 1 2 3 0 0 0 1",
    "1 2 3 4 5 6 7 8 9",
    '{"results": {"T_lidar_camera": []}}',
  ];
  expect(others.map((text) => detectionFormOf(text))).toEqual(others.map(() => undefined));
});

test("damaged files give a message or finite boxes", FUZZ_OPTIONS, async () => {
  const catalogue = await discover([memoryFolder(dataset())]);
  await fuzz(
    [NUSCENES, SUSTECH, "3 2 1 4 2 1 0 Car 0.5\n", `${CAR} 0.5\n`],
    async (bytes) => (await openRecording(catalogue, { addOns: [file("a.txt", bytes)] })).recording,
    (recording) => {
      expect(failure(recording)?.message ?? "").not.toMatch(/Cannot read prop|is not a function|not iterable/);
      expect(cuboidList(recording.cuboids).flatMap(cornersOf).flat().some(Number.isNaN)).toBe(false);
    },
  );
});
