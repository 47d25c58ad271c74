import { expect, it, vi } from "vitest";
import { identityPose } from "../geometry/pose";
import { adjustmentPatches } from "../recording/adjustment";
import type { Camera } from "../recording/model";
import { applyPatches, type Patch } from "../recording/patches";
import { camera, fileOf, pinhole, pnmFile, recordingOf } from "../testing/madeUp";
import { type CameraColourOptions, cameraColours } from "./cameraColours";

const UNSEEN = "56,56,56";

/** Red is the column, green the row, and blue tells the images apart. */
function seeing(id: string, focal: number, blue: number, parts: Partial<Camera> = {}) {
  const frames = [0, 100].map((timeUs, at) => {
    const stored = pnmFile(64, 48, (column, row) => [column, row, blue + at]);
    return { startUs: timeUs, endUs: timeUs, worldFromRig: identityPose(), stored };
  });
  return camera({ id, lens: pinhole(focal), frames, ...parts });
}

async function colours(
  sensors: Camera[],
  points: number[][],
  timeUs = 0,
  options?: CameraColourOptions,
  patches: Patch[] = [],
) {
  const positions = Float32Array.from(points.flat());
  const sweep = { count: points.length, origin: [0, 0, 10] as [number, number, number], positions };
  const { values } = await cameraColours(applyPatches(recordingOf({ sensors }), patches), sweep, timeUs, options);
  return points.map((_, at) => values.subarray(at * 3, at * 3 + 3).join());
}

const POINTS = [
  [1.05, -0.55, 0],
  [9.1, 0.1, 0],
  [0, 0, -20],
];

it("takes each point's pixel from the nearest frame of the camera that sees it best", async () => {
  const cameras = [seeing("wide", 250, 10), seeing("tele", 1000, 20), seeing("empty", 9000, 30, { frames: [] })];
  expect(await colours(cameras, POINTS)).toEqual(["42,18,20", "54,24,10", UNSEEN]);
  expect(await colours(cameras.toReversed(), POINTS, 70)).toEqual(["42,18,21", "54,24,11", UNSEEN]);
});

it.each([[[255]], [[0, 255, 0]]])("takes nothing from under a mask of %j", async (set) => {
  const masks = [{ name: "bonnet", stored: pnmFile(2, 2, (_, row) => set.map((value) => value * row)) }];
  expect(await colours([seeing("wide", 250, 10, { masks })], POINTS)).toEqual(["34,22,10", UNSEEN, UNSEEN]);
});

it("follows a what-if", async () => {
  const patches = adjustmentPatches("wide", { timeOffsetUs: 0, rotationDeg: [0, 0, 0], shiftM: [2, 0, 0] });
  expect((await colours([seeing("wide", 250, 10)], POINTS, 0, {}, patches))[0]).toBe("29,22,10");
});

it("does not paint a wall with the car in front of it", async () => {
  const car = Array.from({ length: 121 }, (_, at) => [((at % 11) - 5) / 5, (Math.floor(at / 11) - 5) / 5, -5]);
  expect((await colours([seeing("wide", 250, 10)], [[0.1, 0.1, 20], ...car]))[0]).toBe(UNSEEN);
});

it("colours from the other cameras when one image is damaged", async () => {
  const frames = [{ startUs: 0, endUs: 0, worldFromRig: identityPose(), stored: fileOf("a.png", "") }];
  const cameras = [seeing("wide", 250, 10), seeing("tele", 1000, 20, { frames })];
  const onUnreadable = vi.fn();
  expect(await colours(cameras, POINTS, 0, { onUnreadable })).toEqual(["34,22,10", "54,24,10", UNSEEN]);
  expect(onUnreadable.mock.calls).toEqual([["a.png: the file is empty"]]);
  await expect(colours(cameras, POINTS)).rejects.toThrow("a.png: the file is empty");
});

it.each([[[90]], [[90, 91, 90]]])("takes a grey of %j only where no colour camera sees the point", async (grey) => {
  const frames = [{ startUs: 0, endUs: 0, worldFromRig: identityPose(), stored: pnmFile(64, 48, () => grey) }];
  const sharper = [seeing("grey", 1000, 0, { frames }), seeing("colour", 250, 10)];
  for (const cameras of [sharper, sharper.toReversed()])
    expect(await colours(cameras, POINTS)).toEqual(["34,22,10", "54,24,10", UNSEEN]);
  const wider = [seeing("grey", 250, 0, { frames }), seeing("colour", 1000, 20)];
  expect(await colours(wider, POINTS)).toEqual(["42,18,20", `90,${grey[1] ?? 90},90`, UNSEEN]);
});
