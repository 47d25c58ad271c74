import { expect, it } from "vitest";
import { blankImage, type RgbaImage } from "../../data/image";
import { composePicture, type PictureParts } from "./compositor";
import { PixelSurface } from "./pixelSurface";
import { WHOLE_PICTURE } from "./points";

const imageOf = (width: number, ...pixels: number[][]): RgbaImage => {
  return { width, height: pixels.length / width, data: Uint8ClampedArray.from(pixels.flat()) };
};
const GREY = imageOf(1, [100, 100, 100, 255]);
const CLEAR = [0, 0, 0, 0];

function composed(width: number, height: number, parts: Partial<PictureParts<RgbaImage>>) {
  const target = blankImage(width, height);
  composePicture(new PixelSurface(target), { image: GREY, ...parts }, { left: 0, top: 0, width, height });
  return (x: number, y = 0) => [...target.data.subarray(4 * (y * width + x), 4 * (y * width + x) + 3)];
}

it("lays the label, the mask and the points over the image, in that order", () => {
  const [red, green, blue] = [0, 1, 2].map((channel) => [0, 0, 0, 255].with(channel, 200));
  const at = composed(4, 1, {
    label: { layer: imageOf(4, CLEAR, red, red, red), opacity: 0.5 },
    mask: { layer: imageOf(2, CLEAR, green), opacity: 0.2 },
    points: { layer: imageOf(4, CLEAR, CLEAR, CLEAR, blue), region: WHOLE_PICTURE, count: 1, size: 0.1 },
  });
  expect([0, 1, 2, 3].map((x) => at(x))).toEqual([
    [100, 100, 100],
    [150, 50, 50],
    [120, 80, 40],
    [0, 0, 200],
  ]);
});

it("averages a layer that is finer than the picture, without darkening it at clear pixels", () => {
  const at = composed(1, 1, { label: { layer: imageOf(2, CLEAR, [200, 200, 200, 255]), opacity: 1 } });
  expect(at(0)).toEqual([150, 150, 150]);
});

it("draws a box's line with a dark rim, in dashes of four pixels with gaps of three", () => {
  const segments = Float32Array.of(0, 0.5, 1, 0.5);
  const at = composed(14, 5, { figures: [{ segments, colour: [255, 0, 0], text: "", track: 0, dashed: true }] });
  const along = Array.from({ length: 14 }, (_, x) => (at(x, 2)[0] === 255 ? "#" : "."));
  expect(along.join("")).toBe("####...####...");
  expect(at(1, 1)[0]).toBeLessThan(80);
  expect(at(1, 0)).toEqual([100, 100, 100]);
});
