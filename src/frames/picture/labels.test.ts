import { describe, expect, it } from "vitest";
import type { NumericArray } from "../../data/arrays";
import type { RgbaImage } from "../../data/image";
import type { LabelCategory } from "../../recording/model";
import { gap } from "../../testing/recordings";
import { describeLabelValue, paintLabel, paintMask } from "./labels";

const CLEAR = [0, 0, 0, 0];
const row = (values: NumericArray, channels = 1) => ({ width: values.length / channels, height: 1, channels, values });
const pixelsOf = ({ width, data }: RgbaImage) =>
  Array.from({ length: width }, (_, at) => [...data.subarray(at * 4, at * 4 + 4)]);
const painted = (category: LabelCategory, values: NumericArray, channels = 1) =>
  pixelsOf(paintLabel({ category }, row(values, channels)).image);
const opaque = (...colours: number[]) => colours.map((rgb) => [rgb >> 16, (rgb >> 8) & 255, rgb & 255, 255]);

describe("the colours of", () => {
  it("depth are turbo between its 2nd and 98th percentiles, and clear without a reading", () => {
    const metres = Array.from({ length: 101 }, (_, at) => 100 + at);
    const values = Float32Array.of(...metres, 0, Number.NaN, Number.POSITIVE_INFINITY);
    const { image, legend } = paintLabel({ category: "depth", unit: "m" }, row(values));
    const pixels = pixelsOf(image);
    expect(legend).toEqual({ kind: "scale", map: "turbo", low: 102, high: 198, unit: "m" });
    expect([0, 2, 98, 100].map((at) => pixels[at])).toEqual(opaque(0x30123b, 0x30123b, 0x7a0403, 0x7a0403));
    expect(gap(pixels[50], [164, 252, 60])).toBeLessThan(3);
    expect(pixels.slice(101)).toEqual([CLEAR, CLEAR, CLEAR]);
    expect(paintLabel({ category: "depth" }, row(new Uint16Array(4))).legend).toMatchObject({
      text: "No depth readings",
    });
  });

  it("classes differ, and match their legend", () => {
    const ids = Uint16Array.from({ length: 40 }, (_, at) => at);
    const { image, legend } = paintLabel({ category: "segmentation", classNames: { 1: "road" } }, row(ids));
    const entries = legend.kind === "classes" ? legend.entries : [];
    expect(new Set(pixelsOf(image).map(String)).size).toBe(40);
    expect(entries.map(({ colour }) => [...colour, 255])).toEqual(pixelsOf(image));
    expect(entries.slice(0, 3).map(({ name }) => name)).toEqual(["0", "road", "2"]);
  });

  it("panoptic instances are shades of their class", () => {
    const { image } = paintLabel({ category: "segmentation" }, row(Uint16Array.of(7000, 7001, 7002)), 1000);
    const [plain, ...instances] = pixelsOf(image);
    expect([plain]).toEqual(painted("segmentation", Uint8Array.of(7)));
    expect(new Set([plain, ...instances].map(String)).size).toBe(3);
    for (const [red, green] of instances) expect(red / green).toBeCloseTo(plain[0] / plain[1], 1);
  });

  it("masks are green, their own three channels, or a tint", () => {
    const coloured = Uint8Array.of(0, 0, 0, 0, 128, 255);
    expect(painted("mask", Uint8Array.of(0, 1, 255))).toEqual([CLEAR, ...opaque(0x00ff00, 0x00ff00)]);
    expect(painted("mask", coloured, 3)).toEqual([CLEAR, ...opaque(0x0080ff)]);
    expect(pixelsOf(paintMask(row(coloured, 3), [1, 2, 3]))).toEqual([CLEAR, ...opaque(0x010203)]);
  });

  it.each([
    Float32Array.of(1, 0, -1, 0, 0, 0),
    Uint8Array.of(255, 128, 0, 0, 0, 0),
    Uint16Array.of(65535, 32768, 0, 0, 0, 0),
    Int8Array.of(127, 0, -127, 0, 0, 0),
    Int16Array.of(32767, 0, -32767, 0, 0, 0),
  ])("normals are x, y and z, in any type of number (%#)", (values) => {
    expect(painted("normals", values, 3)).toEqual([...opaque(0xff8000), CLEAR]);
  });

  it("flow go round a wheel, from white at rest", () => {
    const flow = Float32Array.of(4, 0, -4, 0, 0, 4, 0, -4, 2, 0, 0, 0, Number.NaN, 0);
    expect(painted("flow", flow, 2)).toEqual([
      ...opaque(0xff0000, 0x00ffff, 0x80ff00, 0x8000ff, 0xff8080, 0xffffff),
      CLEAR,
    ]);
  });

  it("materials are their channels, at any size of image", () => {
    expect(painted("material", Float32Array.of(1, 0.5, 0), 3)).toEqual(opaque(0xff8000));
    for (const count of [1, 15_000]) {
      const values = Uint8Array.from({ length: count * 3 }, (_, at) => [0, 64, 200][at % 3]);
      expect(painted("material", values, 3).slice(0, 1)).toEqual(opaque(0x0040c8));
    }
  });

  it("features are their three main components, the largest in red", () => {
    const factors = (pixel: number) => [pixel & 1, (pixel >> 1) & 1, (pixel >> 2) & 1];
    const features = Array.from({ length: 64 }, (_, pixel) => {
      const [a, b, c] = factors(pixel);
      return [c, 9 * a + 3 * b, 50, 9 * a - 3 * b, c];
    });
    const pixels = painted("feature", Float32Array.from(features.flat()), 5);
    const differences = pixels.map((pixel) =>
      [0, 1, 2].map((at) => Math.round(Math.abs(pixel[at] - pixels[0][at]) / 255)),
    );
    expect(differences).toEqual(pixels.map((_, pixel) => factors(pixel)));
  });

  it("anything else are greys", () => {
    expect(painted("other", Float32Array.of(-2, 0, 2, Number.NaN))).toEqual([...opaque(0, 0x808080, 0xffffff), CLEAR]);
  });
});

it("says the value under the pointer", () => {
  const raster = { width: 2, height: 2, channels: 1, values: Float32Array.of(0, 7002, 12.345678, 3) };
  const classes = { category: "segmentation", classNames: { 7: "car" } } as const;
  expect(describeLabelValue(classes, raster, 0.5, 0.49, 1000)).toBe("car (7), instance 2");
  expect(describeLabelValue(classes, raster, 1, 1)).toBe("class 3");
  expect(describeLabelValue({ category: "depth", unit: "m" }, raster, 0.49, 0.5)).toBe("12.346 m");
});

it.each([0, -1, Number.NaN, Number.POSITIVE_INFINITY])("reads a depth of %d as none", (value) => {
  const raster = { width: 1, height: 1, channels: 1, values: Float32Array.of(value) };
  expect(describeLabelValue({ category: "depth", unit: "m" }, raster, 0, 0)).toBe("no depth");
});
