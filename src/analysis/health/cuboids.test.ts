import { describe, expect, test } from "vitest";
import { compose, poseFromEuler } from "../../geometry/pose";
import { cuboidList, cuboidTable } from "../../recording/cuboids";
import { labelledStreet, shifted } from "../../testing/labelledStreet";
import { camera, cuboid, framesAt, recordingOf } from "../../testing/madeUp";
import { openPaths } from "../../testing/recordings";
import { dataPath, lacksData } from "../../testing/referenceData";
import { CheckContext } from "./checkContext";
import { checkCuboids } from "./cuboids";
import { isAlarm } from "./finding";

const findingsIn = (recording) => checkCuboids(new CheckContext(recording), []);
const alarmsIn = async (recording) => (await findingsIn(recording)).filter(isAlarm);
const named = (alarms) =>
  alarms.map(({ trackIds, frame, measured }) => `${trackIds} ${frame} ${Object.keys(measured).at(-1)}`).sort();
const flipped = (box) => ({ ...box, worldFromBox: compose(box.worldFromBox, poseFromEuler(0, 0, Math.PI)) });
const streets = new Map();
const streetAt = (hertz) => streets.get(hertz) ?? streets.set(hertz, labelledStreet(hertz)).get(hertz);

describe.each([
  [2, true],
  [10, true],
  [10, false],
])("a street at %i Hz, with a clock: %s", (hertz, hasClock) => {
  test("braking, turning, a wrapped heading, a hidden car and a late track raise no alarm", async () => {
    const { labels, withLabels } = streetAt(hertz);
    const findings = await findingsIn(withLabels(labels, hasClock));
    expect(findings.map(({ status, message }) => (status === "pass" ? status : message))).toEqual([
      "pass",
      "pass",
      "pass",
    ]);
  });

  test("six planted faults are named with their tracks and frames", async () => {
    const { labels, withLabels } = streetAt(hertz);
    const planted = labels.flatMap((box) => {
      const at = `${box.trackId} ${box.timeUs / 1e6}`;
      if (at === "truck 0.5") return shifted(box, [0, 1, 0]);
      if (at === "parked 1") return shifted(box, [0, 0, 0.5]);
      if (box.trackId === "steady" && box.timeUs >= 1.5e6 && box.timeUs <= 2e6) return [];
      if (at === "wrapping 2.5") return flipped(box);
      if (at === "late 3") return { ...box, size: box.size.map((side) => 1.6 * side) };
      return at === "hidden 3" ? shifted(box, [2, 0, 0]) : box;
    });
    expect(named(await alarmsIn(withLabels(planted, hasClock)))).toEqual([
      `hidden ${3 * hertz} jumpM`,
      `late ${3 * hertz} sizeFactor`,
      `parked ${hertz} floatingM`,
      `steady ${1.5 * hertz} missingAnnotations`,
      `truck ${hertz / 2} offsetM`,
      `wrapping ${2.5 * hertz} flipDeg`,
    ]);
  });
});

test.each([0, 45, 90, 135, 180, 225, 270, 315])(
  "a truck that is always 1 m off towards %i° is found",
  async (degrees) => {
    const { labels, withLabels } = streetAt(2);
    const by = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180), 0];
    const alarms = await alarmsIn(withLabels(labels.map((box) => (box.trackId === "truck" ? shifted(box, by) : box))));
    expect(alarms).toMatchObject([{ check: "cuboid-points", trackIds: ["truck"] }]);
    expect(Math.abs(alarms[0].measured.offsetM - 1)).toBeLessThan(0.35);
  },
);

describe("without a lidar", () => {
  const alarmsOf = async (cuboids, timesUs = Array.from({ length: 9 }, (_, at) => at * 5e5)) =>
    named(
      await alarmsIn(recordingOf({ sensors: [camera({ frames: framesAt(timesUs) })], cuboids: cuboidTable(cuboids) })),
    );

  test.each(["steady", "braking", "turning"])("a jump of 2 m at 2 Hz is found anywhere in the %s track", async (id) => {
    const track = streetAt(2).labels.filter(({ trackId }) => trackId === id);
    for (let frame = 2; frame < 8; frame++) {
      for (const stays of [true, false]) {
        const jumped = track.map((box, at) => (at === frame || (stays && at > frame) ? shifted(box, [0, 2, 0]) : box));
        expect(await alarmsOf(jumped)).toEqual([`${id} ${frame} jumpM`]);
      }
    }
  });

  test("a missing annotation is a gap, and a dropped frame is none", async () => {
    const timesUs = [0, 1, 2, 4, 5].map((at) => at * 5e5);
    const track = timesUs.map((timeUs) => cuboid(timeUs, [0, 0, 0]));
    expect(await alarmsOf(track)).toEqual(["a 3 missingAnnotations"]);
    expect(await alarmsOf(track, timesUs)).toEqual([]);
  });
});

test("the sample's oncoming car, which moves a metre during a sweep, raises no alarm until a box of it is misplaced", async () => {
  const recording = await openPaths(dataPath("ncore", "street"));
  const boxes = cuboidList(recording.cuboids).filter(({ trackId }) => trackId === "50");
  expect(await alarmsIn({ ...recording, cuboids: cuboidTable(boxes) })).toEqual([]);
  const cuboids = cuboidTable(boxes.with(8, shifted(boxes[8], [0, 1, 0])));
  expect(named(await alarmsIn({ ...recording, cuboids }))).toEqual(["50 8 offsetM"]);
});

describe.skipIf(lacksData("real"))("real labels", () => {
  test.each(["dgp", "kitti-object", "nuscenes"])("%s raises no alarm", async (name) => {
    const findings = await findingsIn(await openPaths(dataPath("real", name)));
    expect(findings.filter(isAlarm)).toEqual([]);
    expect(findings[0].status).toBe("pass");
  });

  test("nuScenes' near truck is found when it is moved by 1 m any way, or raised by 0.5 m", async () => {
    const recording = await openPaths(dataPath("real", "nuscenes"));
    const boxes = cuboidList(recording.cuboids);
    const at = boxes.findIndex(({ size }) => size[0] > 10);
    for (const by of [
      [1, 0, 0],
      [-1, 0, 0],
      [0, 1, 0],
      [0, -1, 0],
      [0, 0, 0.5],
    ]) {
      const cuboids = cuboidTable(boxes.with(at, shifted(boxes[at], by)));
      expect(named(await alarmsIn({ ...recording, cuboids }))).toEqual([
        `${boxes[at].trackId} 0 ${by[2] ? "floatingM" : "offsetM"}`,
      ]);
    }
  });

  test("KITTI tracking is checked, and a planted flip is found", async () => {
    const recording = await openPaths(dataPath("real", "kitti-tracking"));
    expect((await findingsIn(recording)).map(({ status }) => status)).toEqual(["pass", "pass", "pass"]);
    const boxes = cuboidList(recording.cuboids);
    const cuboids = cuboidTable(boxes.with(1, flipped(boxes[1])));
    expect(named(await alarmsIn({ ...recording, cuboids }))).toEqual([`${boxes[1].trackId} 1 flipDeg`]);
  });
});
