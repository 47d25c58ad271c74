import { expect } from "vitest";
import type { AddOn } from "../../formats/addons/addOn";
import { discover } from "../../formats/discover";
import { openRecording } from "../../formats/open";
import type { Recording } from "../../recording/model";
import { gap, memoryFolder, pixelsOf } from "../recordings";
import type { Files } from "./kitti";
import { PIXELS } from "./ownRigFiles";

export * from "./ownRigFiles";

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
