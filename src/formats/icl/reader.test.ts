import { describe, expect, it } from "vitest";
import { gap, openFiles, openPaths, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";
import { expectDepthFrame, flatPng } from "../../testing/rgbd";

describe.skipIf(lacksData("real", "icl-nuim"))("the living room", () => {
  const SAMPLE = "real/icl-nuim/living-room-5-frames";

  it.each([0, 1, 2, 3, 4])("gives frame %i in the published world", async (frame) => {
    const recording = await openPaths(dataPath(SAMPLE, frame % 2 ? "." : "data"));
    expect([recording.format, recording.problems, recording.worldUp]).toEqual(["icl-nuim", [], [0, 1, 0]]);
    await expectDepthFrame(recording, "color", frame, readAnswers(SAMPLE, "expected.json").frames[frame]);
  });

  it("negates y in both the camera and the poses for a right-handed world", async () => {
    const recording = await openPaths(dataPath(SAMPLE), { world: "right-handed" });
    const sweep = await sweepOf(recording, "depth", 1);
    for (const { u, v, world } of readAnswers(SAMPLE, "expected.json").frames[1].pixels) {
      expect(gap(pointAt(sweep, v * 640 + u), [world[0], -world[1], world[2]])).toBeLessThan(0.001);
    }
    expect(recording.worldUp).toEqual([0, -1, 0]);
  });
});

describe("the publisher's layout", () => {
  const NUMBERS = [0, 1, 2, 3, 10];
  const files = {
    ...Object.fromEntries(
      ["rgb", "depth"].flatMap((folder) => NUMBERS.map((n) => [`${folder}/${n}.png`, flatPng(3, 3, 10_000)])),
    ),
    "associations.txt": NUMBERS.map((n) => `${n} depth/${n}.png ${n} rgb/${n}.png\n`).join(""),
  };
  const open = (poses = {}) => openFiles({ ...files, ...poses }, { intrinsics: "2 -2 1 1" });
  const TOP_MIDDLE = 1;

  it("joins poses by frame number, and lends none to a frame without one", async () => {
    const recording = await open({
      "livingRoom0.gt.freiburg": [1, 3, 10].map((n) => `${n} ${n} 0 -2.25 0 0 0 1\n`).join(""),
    });
    expect(recording.problems.at(-1)?.message).toContain("depth has no pose for 2 of its 5 frames (0, 2)");
    expect(gap(pointAt(await sweepOf(recording, "depth", 4), TOP_MIDDLE), [10, 1, -0.25])).toBeLessThan(1e-6);
    expect([recording.hasClock, recording.endUs]).toEqual([false, 333_333]);
  });

  it("gives the first block of a .gt.sim file to frame 0", async () => {
    const recording = await open({
      "livingRoom0n.gt.sim": [7, 8].map((x) => `1 0 0 ${x}\n0 1 0 0\n0 0 1 0\n\n`).join(""),
    });
    expect(gap(pointAt(await sweepOf(recording, "depth", 1), TOP_MIDDLE), [8, 1, 2])).toBeLessThan(1e-6);
  });

  it("is known by its associations alone", async () => {
    const recording = await open();
    expect([recording.format, recording.problems]).toEqual([
      "icl-nuim",
      [{ message: expect.stringContaining(".gt.freiburg file is missing") }],
    ]);
  });
});
