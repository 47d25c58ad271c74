import { PNG } from "pngjs";
import { expect } from "vitest";
import type { Recording } from "../recording/model";
import { worldFromSensor } from "../recording/poses";
import { cameraOf, fieldAt, gap, pixelsOf, pointAt, sweepOf } from "./recordings";

/** A 16-bit grey PNG of one value. */
export function flatPng(width: number, height: number, value: number) {
  const png = new PNG({ width, height });
  png.data = Buffer.from(new Uint16Array(width * height).fill(value).buffer);
  return new Uint8Array(PNG.sync.write(png, { colorType: 0, inputColorType: 0, inputHasAlpha: false, bitDepth: 16 }));
}

export interface DepthAnswer {
  valid_depth_pixels: number;
  camera_to_world: number[][];
  world_min: number[];
  world_max: number[];
  pixels: { u: number; v: number; rgb: number[]; world?: number[] }[];
}

/** Compares a 640-pixel-wide depth frame with its reference answer. */
export async function expectDepthFrame(recording: Recording, cameraId: string, frame: number, answer: DepthAnswer) {
  const depth = cameraOf(recording, "depth");
  expect(
    gap(worldFromSensor(recording, depth, depth.frames[frame]), answer.camera_to_world.flat().slice(0, 12)),
  ).toBeLessThan(1e-4);
  const sweep = await sweepOf(recording, "depth", frame, { precise: true, fields: [] });
  expect(sweep.count).toBe(answer.valid_depth_pixels);
  const [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY].map((start) => [start, start, start]);
  for (let at = 0; at < sweep.positions.length; at++) {
    low[at % 3] = Math.min(low[at % 3], sweep.positions[at]);
    high[at % 3] = Math.max(high[at % 3], sweep.positions[at]);
  }
  expect(Math.max(gap(low, answer.world_min), gap(high, answer.world_max))).toBeLessThan(0.001);
  const projected = frame === 0 ? await pixelsOf(recording, cameraId, frame, "depth") : undefined;
  for (const { u, v, rgb, world } of answer.pixels) {
    const index = v * 640 + u;
    if (!world) {
      expect(sweep.indices?.includes(index)).toBe(false);
      continue;
    }
    expect(gap(pointAt(sweep, index), world)).toBeLessThan(0.001);
    expect(fieldAt(sweep, "rgb", index)).toEqual(rgb);
    if (projected) expect(gap(projected.get(index), [u, v])).toBeLessThan(0.25);
  }
}
