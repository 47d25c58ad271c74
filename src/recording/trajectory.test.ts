import { describe, expect, it } from "vitest";
import { compose, identityPose, poseFromEuler, translationPose } from "../geometry/pose";
import { dynamicEdge } from "../geometry/poseGraph";
import { camera, drive, FAR_AWAY, framesAt, lookingAhead, onCircle, recordingOf } from "../testing/madeUp";
import type { Recording } from "./model";
import { motionSignals } from "./motionSignals";
import { trajectoryOf } from "./trajectory";

const driven = (edge: ReturnType<typeof drive>, parts: Partial<Recording> = {}) =>
  recordingOf({ sensors: [], poseEdges: [edge], rigFrame: "rig", ...parts });
const timesOf = (recording: Recording, most = 100) =>
  trajectoryOf(recording, most).map((run) => run.map(({ timeUs }) => timeUs));
const straightAt = (timesUs: number[], maxGapUs?: number) => {
  const samples = timesUs.map((timeUs) => ({ timeUs, pose: translationPose([timeUs / 1e5, 0, 0]) }));
  return dynamicEdge("rig", "world", samples, { maxGapUs });
};

describe("trajectoryOf", () => {
  it("breaks at gaps and at holes", () => {
    expect(timesOf(driven(straightAt([0, 1, 2, 50, 51, 90], 5))).join("|")).toBe("0,1,2|50,51");
    const holed = drive(5, 1e6, (seconds) => translationPose([seconds === 2 ? Number.NaN : 0, 0, 0]));
    expect(timesOf(driven(holed)).map((run) => run.length)).toEqual([2, 2]);
  });

  it("thins a long drive without breaking it", () => {
    expect(timesOf(driven(drive(1000, 10, identityPose, 10))).map((run) => run.length)).toEqual([100]);
  });

  it("follows the frames' own poses without a rig, and nothing across unrelated frames", () => {
    const frames = framesAt([0, 1, 2]).map((frame) => ({
      ...frame,
      worldFromRig: lookingAhead([frame.endUs, 0, 0]),
    }));
    const sensors = [camera({ frames })];
    expect(trajectoryOf(recordingOf({ sensors }), 9)[0].map(({ pose }) => pose[3])).toEqual([0, 1, 2]);
    expect(timesOf(recordingOf({ sensors, independentFrames: true }))).toEqual([]);
  });
});

describe("motionSignals", () => {
  const spanOf = (recording: Recording) =>
    motionSignals(recording).map(({ channels: [{ values }] }) =>
      [Math.min(...values), Math.max(...values)].map((value) => Number(value.toFixed(1)) + 0).join(" to "),
    );
  const circling = (seconds: number) => onCircle(seconds, 12, Math.PI / 6, FAR_AWAY);

  it("gives the speed and the yaw rate of a whole left-hand circle", () => {
    expect(spanOf(driven(drive(1300, 10_000, circling)))).toEqual(["12 to 12", "30 to 30"]);
  });

  it("gives the same for a camera's axes in a world whose y is down", () => {
    const edge = drive(130, 100_000, (seconds) =>
      compose(poseFromEuler(Math.PI / 2, 0, 0), circling(seconds), lookingAhead()),
    );
    expect(spanOf(driven(edge, { worldUp: [0, -1, 0] }))).toEqual(["12 to 12", "30 to 30"]);
  });

  it("gives numbers where a time is repeated", () => {
    expect(spanOf(driven(straightAt([0, 0, 1e5, 2e5, 3e5, 3e5])))).toEqual(["10 to 10", "0 to 0"]);
  });

  it("gives none at rest or without a clock", () => {
    expect(motionSignals(driven(drive(9, 1e5, identityPose)))).toEqual([]);
    expect(motionSignals(driven(drive(9, 1e5, circling), { hasClock: false }))).toEqual([]);
  });
});
