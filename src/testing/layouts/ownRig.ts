import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import type { AddOn } from "../../formats/addons/addOn";
import { discover } from "../../formats/discover";
import { openRecording } from "../../formats/open";
import type { Recording } from "../../recording/model";
import { gap, memoryFolder, pixelsOf } from "../recordings";
import { dataPath } from "../referenceData";
import type { Files } from "./kitti";

/** One folder of the camera that is written in every dialect, or its `recording`. */
export function dialectFiles(folder: string): Files {
  const root = dataPath("cases", "calibration-dialects", folder);
  const paths = readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path.replaceAll("\\", "/"), readFileSync(join(root, path))]));
}

export const dialectText = (folder: string, name: string) => dialectFiles(folder)[name].toString();

export const BARE = dialectFiles("recording");
export const CLOUD = BARE["lidar/000000.pcd"];
export const IMAGE = BARE["front/000000.png"];
export const CALIBRATED = dialectFiles("rigscope");

/** For the files of `matrix-3x4`. */
export const LISTING_RIG = JSON.stringify({
  rigscope: 1,
  sensors: {
    lidar: { files: "lidar/*.pcd" },
    front: { files: "front/*.png", lens: "front.yaml", parent: "lidar", sensorFromParent: "lidar_to_front.txt" },
  },
});

/** OpenCV's projectPoints, by the point's index. */
export const PIXELS = {
  0: [323.195, 236.745],
  1: [24.194, 47.323],
  2: [576.058, 369.24],
  3: [119.997, 241.81],
  4: [539.262, 53.262],
};
export const UNDISTORTED = { 0: [323.195, 236.745], 2: [594.185, 378.436], 3: [113.43, 241.889], 4: [554.977, 39.897] };

export async function expectPixels(recording: Recording, expected: object = PIXELS, camera = "front", lidar = "lidar") {
  const pixels = await pixelsOf(recording, camera, 0, lidar);
  expect([...pixels.keys()].sort()).toEqual(Object.keys(expected).map(Number));
  for (const [index, pixel] of Object.entries(expected))
    expect(gap(pixels.get(Number(index)), pixel)).toBeLessThan(0.01);
}

export const addOnsOf = (files: Files, more: Partial<AddOn> = {}): AddOn[] =>
  Object.entries(files).map(([name, content]) => ({ name, source: { text: content.toString() }, ...more }));

export async function openWith(files: Files, addOns: AddOn[], options = {}) {
  const { recording } = await openRecording(await discover([memoryFolder(files)]), { addOns, options });
  return structuredClone(recording);
}

export const problemsOf = ({ problems }: Recording) => problems.map(({ message }) => message);
export const choiceOf = ({ choices }: Recording, key: string) => choices.find((choice) => choice.key === key);
