import { expect, it } from "vitest";
import { type Cuboid, cuboidTable } from "../recording/cuboids";
import type { Recording } from "../recording/model";
import { camera, cuboid, framesAt, lidar, recordingOf } from "../testing/madeUp";
import { cuboidsAtMoment, cuboidsInView, cuboidsOfFrame, passes } from "./cuboids";

/** Its x is its time. */
const track = (trackId: string, timesUs: number[]) =>
  timesUs.map((timeUs) => cuboid(timeUs, [timeUs, 0, 0], { trackId }));
const places = (boxes: Cuboid[]) => boxes.map((box) => `${box.trackId}${Math.round(box.worldFromBox[3])}`).join(" ");
const swept = (cuboids: Cuboid[], durationUs: number, parts: Partial<Recording> = {}) =>
  recordingOf({
    sensors: [lidar({ frames: framesAt([0, 100, 200], durationUs) }), camera({ frames: framesAt([110], 20) })],
    cuboids: cuboidTable(cuboids),
    ...parts,
  });

it("shows a sweep's own observations, and the tracks at a camera's time", () => {
  const recording = swept([...track("a", [30, 130, 230]), ...track("b", [190, 290]), ...track("c", [80])], 99);
  const [sweeps, images] = recording.sensors;
  expect(places(cuboidsInView(recording, sweeps, 1))).toBe("a130 b190");
  expect(places(cuboidsInView(recording, images, 0))).toBe("a120 b120");
  expect(places(cuboidsAtMoment(recording, 95))).toBe("a95 c80");
  expect(cuboidsInView(recording, sweeps, 3)).toEqual([]);
});

it("keeps a track out of a simultaneous frame that left it out", () => {
  const recording = swept([...track("a", [0, 100, 200]), ...track("b", [0, 200])], 0);
  expect(places(cuboidsAtMoment(recording, 100))).toBe("a100");
});

it("never interpolates between unrelated frames", () => {
  expect(cuboidsAtMoment(swept(track("a", [0, 100]), 0, { independentFrames: true }), 50)).toEqual([]);
});

it("goes by the time that the dataset pairs a frame with", () => {
  const paired = camera({ frames: [{ ...framesAt([110], 20)[0], matchUs: 100 }] });
  expect(places(cuboidsOfFrame(swept(track("a", [0, 100]), 0), paired, 0))).toBe("a100");
});

it("filters by source and class", () => {
  const kept = [{}, { source: "detector" }, { classId: "bus" }].map((parts) =>
    passes({ sources: ["labels"], hiddenClasses: ["bus"] }, { ...cuboid(0, [0, 0, 0], parts), track: 0 }),
  );
  expect(kept).toEqual([true, false, false]);
});
