import type { Raster } from "../../data/arrays";
import { blankImage, type RgbaImage } from "../../data/image";
import { checkLimit } from "../../io/limits";
import { checkLength, readColumn, type ScalarType, sizeOf } from "../clouds/records";

/** Uncompressed pixels, in one of the encodings that ROS names. */
export interface RawImage {
  encoding: string;
  width: number;
  height: number;
  /** Bytes from one row to the next. */
  step: number;
  bigEndian: boolean;
  data: Uint8Array;
}

const OPENCV_TYPES = new Map<string, ScalarType>([
  ["8u", "u1"],
  ["8s", "i1"],
  ["16u", "u2"],
  ["16s", "i2"],
  ["32s", "i4"],
  ["32f", "f4"],
  ["64f", "f8"],
]);
const UYVY = /^(yuv422|uyvy)$/;
const YUYV = /^(yuv422_yuy2|yuyv|yuy2)$/;
const PLANAR = /^nv(12|21)$/;

function layoutOf(encoding: string): { type: ScalarType; channels: number; isBgr: boolean } {
  const named = /^(mono|bayer_[rgb]{4}|rgba?|bgra?)(8|16)$/.exec(encoding);
  if (named) {
    const channels = /^(rgb|bgr)/.test(encoding) ? named[1].length : 1;
    return { type: named[2] === "8" ? "u1" : "u2", channels, isBgr: encoding.startsWith("bgr") };
  }
  const [, depth, channels] = /^(\d+[usf])c([134])$/.exec(encoding) ?? [];
  const type = OPENCV_TYPES.get(depth);
  if (!type) throw new Error(`the image encoding "${encoding.slice(0, 40)}" is not read`);
  // OpenCV's own order.
  return { type, channels: Number(channels), isBgr: channels !== "1" };
}

/** BT.601 with video's narrow range, as OpenCV converts it. */
function yuvRaster({ encoding, width, height, step, data }: RawImage): Raster {
  const planar = PLANAR.test(encoding);
  const rowBytes = Math.ceil(width / 2) * (planar ? 2 : 4);
  checkLength(rowBytes, step, "a row");
  checkLength(step * (height + (planar ? Math.ceil(height / 2) : 0) - 1) + rowBytes, data.length, "its pixels");
  const [lumaAt, blueAt, redAt] = planar
    ? encoding === "nv12"
      ? [0, 0, 1]
      : [0, 1, 0]
    : UYVY.test(encoding)
      ? [1, 0, 2]
      : [0, 1, 3];
  const pixelBytes = planar ? 1 : 2;
  const rgb = new Uint8ClampedArray(width * height * 3);
  for (let row = 0, to = 0; row < height; row++) {
    const chromaRow = (planar ? height + (row >> 1) : row) * step;
    for (let column = 0; column < width; column++) {
      const pair = chromaRow + (column & ~1) * pixelBytes;
      const luma = 1.164 * Math.max(0, data[row * step + column * pixelBytes + lumaAt] - 16);
      const blue = data[pair + blueAt] - 128;
      const red = data[pair + redAt] - 128;
      rgb[to++] = luma + 1.596 * red;
      rgb[to++] = luma - 0.391 * blue - 0.813 * red;
      rgb[to++] = luma + 2.018 * blue;
    }
  }
  return { width, height, channels: 3, values: new Uint8Array(rgb.buffer) };
}

/** Bilinear. The encoding names the colours of the top-left cell in reading order. */
export function demosaic({ width, height, channels, values }: Raster, encoding: string): Raster {
  const cell = [...encoding.slice("bayer_".length, "bayer_".length + 4)].map((colour) => "rgb".indexOf(colour));
  const rgb = values instanceof Uint16Array ? new Uint16Array(width * height * 3) : new Uint8Array(width * height * 3);
  // Mirroring at the border keeps a neighbour's colour.
  const mirrored = (at: number, size: number): number =>
    at < 0 ? Math.min(1, size - 1) : at < size ? at : Math.max(0, size - 2);
  for (let row = 0, to = 0; row < height; row++) {
    const up = mirrored(row - 1, height) * width * channels;
    const own = row * width * channels;
    const down = mirrored(row + 1, height) * width * channels;
    for (let column = 0; column < width; column++, to += 3) {
      const left = mirrored(column - 1, width) * channels;
      const middle = column * channels;
      const right = mirrored(column + 1, width) * channels;
      const place = 2 * (row & 1) + (column & 1);
      const beside = values[own + left] + values[own + right];
      const aboveAndBelow = values[up + middle] + values[down + middle];
      rgb[to + cell[place]] = values[own + middle];
      if (cell[place] === 1) {
        rgb[to + cell[place ^ 1]] = (beside + 1) >> 1;
        rgb[to + cell[place ^ 2]] = (aboveAndBelow + 1) >> 1;
      } else {
        rgb[to + 1] = (beside + aboveAndBelow + 2) >> 2;
        rgb[to + cell[place ^ 3]] =
          (values[up + left] + values[up + right] + values[down + left] + values[down + right] + 2) >> 2;
      }
    }
  }
  return { width, height, channels: 3, values: rgb };
}

/** The stored values, with colours as red, green, blue and maybe alpha. */
export function decodeRawImage(image: RawImage): Raster {
  const { width, height, step, bigEndian, data } = image;
  const encoding = image.encoding.trim().toLowerCase();
  if (![width, height, step].every((size) => Number.isInteger(size) && size > 0))
    throw new Error("the image has no pixels");
  checkLimit("pixelsPerImage", width * height);
  if ([UYVY, YUYV, PLANAR].some((pattern) => pattern.test(encoding))) return yuvRaster({ ...image, encoding });
  const { type, channels, isBgr } = layoutOf(encoding);
  const stride = sizeOf(type);
  const rowBytes = width * channels * stride;
  checkLength(rowBytes, step, "a row");
  checkLength(step * (height - 1) + rowBytes, data.length, "its pixels");
  const tight = new Uint8Array(rowBytes * height);
  for (let row = 0; row < height; row++) tight.set(data.subarray(row * step, row * step + rowBytes), row * rowBytes);
  const values =
    type === "u1" ? tight : readColumn(tight, { count: tight.length / stride, stride, bigEndian }, 0, type);
  for (let at = 0; isBgr && at < values.length; at += channels) {
    const blue = values[at];
    values[at] = values[at + 2];
    values[at + 2] = blue;
  }
  const raster = { width, height, channels, values };
  return encoding.startsWith("bayer_") ? demosaic(raster, encoding) : raster;
}

/** An opaque picture. Values of more than eight bits are scaled by the power of two that holds the largest. */
export function rasterAsRgba({ width, height, channels, values }: Raster): RgbaImage {
  let scale = 1;
  if (values.BYTES_PER_ELEMENT > 1) {
    let largest = 0;
    for (let at = 0; at < values.length; at++)
      if (values[at] > largest && values[at] < Number.POSITIVE_INFINITY) largest = values[at];
    scale = 255 / 2 ** Math.ceil(Math.log2(largest || 1));
  }
  const image = blankImage(width, height);
  const { data } = image;
  const next = channels >= 3 ? 1 : 0;
  for (let from = 0, to = 0; to < data.length; from += channels, to += 4) {
    data[to] = values[from] * scale;
    data[to + 1] = values[from + next] * scale;
    data[to + 2] = values[from + 2 * next] * scale;
    data[to + 3] = 255;
  }
  return image;
}
