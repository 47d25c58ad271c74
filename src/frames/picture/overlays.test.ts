import { expect, it } from "vitest";
import { camera, fileOf, framesAt, lidar, recordingOf } from "../../testing/madeUp";
import { labelFor, projectable, sweepFor } from "./overlays";

const FILM = camera({ frames: framesAt([0, 33, 66], 30) });

function matches(timesUs: number[]) {
  const frames = timesUs.map((timeUs) => ({ timeUs, stored: fileOf("label", "") }));
  const layer = { id: "depth", cameraId: "camera", category: "depth", frames } as const;
  return [0, 1, 2].map((frame) => labelFor(layer, FILM, frame)).map(({ index, offsetUs }) => `${index} ${offsetUs}`);
}

it("finds a frame's own label wherever in the exposure it is stamped, and else says how far off the nearest is", () => {
  expect(matches([30, 63, 96])).toEqual(["0 0", "1 0", "2 0"]);
  expect(matches([63])).toEqual(["0 33", "0 0", "0 -33"]);
  expect(matches([0, 33, 66])).toEqual(["0 0", "1 0", "2 0"]);
});

it("never puts another scene's sweep on an image", () => {
  const sweeps = lidar({ frames: framesAt([15, 81]) });
  const found = (independentFrames: boolean) =>
    [0, 1, 2].map((frame) =>
      sweepFor(recordingOf({ sensors: [FILM, sweeps], independentFrames }), FILM, frame, sweeps),
    );
  expect([found(false), found(true)].join("|")).toBe("0,1,1|0,-1,1");
});

it("lets another source of points stand in for a missing lidar", () => {
  const cloud = lidar({ kind: "cloud", id: "cloud" });
  expect(projectable(recordingOf({ sensors: [cloud] }), "lidar")).toEqual([cloud]);
  expect(projectable(recordingOf({ sensors: [cloud] }), "radar")).toEqual([]);
});
