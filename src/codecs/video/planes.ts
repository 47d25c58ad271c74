import type { RgbaImage } from "../../data/image";
import { spareArray } from "../../io/spares";
import type { VideoColour } from "./syntax/packet";

/** Where one of a frame's three components lies, counted in samples. */
export interface Plane {
  offset: number;
  rowStep: number;
  columnStep: number;
}

/** A frame as its decoder leaves it. The viewer and the command line turn it into the same pixels. */
export interface Planes {
  width: number;
  height: number;
  samples: Uint8Array | Uint16Array;
  bitDepth: number;
  /** Y, Cb and Cr; or green, blue and red. */
  planes: [Plane, Plane, Plane];
  /** 1 where the second and third have a sample for every two columns, and for every two rows. */
  halving: [number, number];
  /** Set where they are green, blue and red: how the decoder has converted them, or `RGB` if it has not. */
  convertedAs?: VideoColour;
}

export const RGB: VideoColour = { matrix: 0, fullRange: true };

/** The shares of red and of blue in luma, by H.273's matrix. */
const SHARES = new Map([
  [1, [0.2126, 0.0722]],
  [4, [0.3, 0.11]],
  [7, [0.212, 0.087]],
  [9, [0.2627, 0.0593]],
  [10, [0.2627, 0.0593]],
]);
const BT_601 = [0.299, 0.114];
const HALVINGS = new Map<string, [number, number]>([
  ["420", [1, 1]],
  ["422", [1, 0]],
  ["444", [0, 0]],
]);

/** Room for three planes that follow each other without padding. `subsampling` is 420, 422 or 444. */
export function emptyPlanes(width: number, height: number, subsampling: string, bitDepth: number): Planes {
  const halving = HALVINGS.get(subsampling) ?? [0, 0];
  const [columns, rows] = [(width + halving[0]) >> halving[0], (height + halving[1]) >> halving[1]];
  const chroma = (at: number): Plane => ({
    offset: width * height + at * columns * rows,
    rowStep: columns,
    columnStep: 1,
  });
  const length = chroma(2).offset;
  const samples = bitDepth > 8 ? spareArray(Uint16Array, length) : spareArray(Uint8Array, length);
  const planes: Planes["planes"] = [{ offset: 0, rowStep: width, columnStep: 1 }, chroma(0), chroma(1)];
  return { width, height, samples, bitDepth, planes, halving };
}

/** For red, green and blue in turn: the weight of each component, and a constant. */
function weightsOf({ matrix, fullRange = false }: VideoColour, bitDepth: number): number[][] {
  const unit = 2 ** (bitDepth - 8);
  const luma = fullRange ? 255 / (2 ** bitDepth - 1) : 255 / (219 * unit);
  const black = fullRange ? 0 : -16 * unit * luma;
  if (matrix === RGB.matrix)
    return [
      [0, 0, luma, black],
      [luma, 0, 0, black],
      [0, luma, 0, black],
    ];
  const [red, blue] = SHARES.get(matrix ?? 0) ?? BT_601;
  const chroma = fullRange ? luma : 255 / (224 * unit);
  const [toRed, toBlue, green] = [2 * (1 - red) * chroma, 2 * (1 - blue) * chroma, 1 - red - blue];
  const row = (ofCb: number, ofCr: number): number[] => [luma, ofCb, ofCr, black - 128 * unit * (ofCb + ofCr)];
  return [row(0, toRed), row((-toBlue * blue) / green, (-toRed * red) / green), row(toBlue, 0)];
}

/** Weights that undo one conversion and make another. What the first has clipped stays lost. */
function correctionOf(used: VideoColour, wanted: VideoColour, bitDepth: number): number[][] {
  if (used.matrix === RGB.matrix) return weightsOf(RGB, bitDepth);
  const [red, blue] = SHARES.get(used.matrix ?? 0) ?? BT_601;
  const [lumaRange, chromaRange, black] = used.fullRange ? [1, 1, 0] : [219 / 255, 224 / 255, 16];
  const luma = [1 - red - blue, blue, red];
  const chroma = (own: number): number[] => [
    ...luma.map((share, at) => (chromaRange * (Number(at === own) - share)) / (2 - 2 * luma[own])),
    128,
  ];
  const [y, cb, cr] = [[...luma.map((share) => lumaRange * share), black], chroma(1), chroma(2)];
  return weightsOf(wanted, 8).map(([ofY, ofCb, ofCr, constant]) =>
    y.map((_, at) => ofY * y[at] + ofCb * cb[at] + ofCr * cr[at] + (at === 3 ? constant : 0)),
  );
}

/** Where each of `count` equal parts of a length begins and ends, among samples that may be half as many. */
function spansOf(length: number, count: number, halving: number): Int32Array {
  const spans = new Int32Array(2 * count);
  for (let part = 0; part < count; part++) {
    spans[2 * part] = Math.round((part * length) / count) >> halving;
    spans[2 * part + 1] = (Math.round(((part + 1) * length) / count) + halving) >> halving;
  }
  return spans;
}

/** Fills `means` with one row of a component, each the mean of the samples that its pixel covers. */
function averageRow(
  samples: Planes["samples"],
  { offset, rowStep, columnStep }: Plane,
  top: number,
  bottom: number,
  columns: Int32Array,
  means: Float32Array,
): void {
  const first = offset + top * rowStep;
  const rows = bottom - top;
  for (let pixel = 0; pixel < means.length; pixel++) {
    const count = columns[2 * pixel + 1] - columns[2 * pixel];
    let at = first + columns[2 * pixel] * columnStep;
    if (rows * count === 1) {
      means[pixel] = samples[at];
      continue;
    }
    let sum = 0;
    for (let row = 0; row < rows; row++, at += rowStep)
      for (let column = 0; column < count; column++) sum += samples[at + column * columnStep];
    means[pixel] = sum / (rows * count);
  }
}

/** The frame's pixels, smaller by a whole factor. Values stay as the camera coded them, as they do in a JPEG. */
export function rgbaOf(frame: Planes, stated: VideoColour, shrink: number): RgbaImage {
  const [width, height] = [Math.ceil(frame.width / shrink), Math.ceil(frame.height / shrink)];
  const data = spareArray(Uint8ClampedArray<ArrayBuffer>, 4 * width * height);
  const [[r0, r1, r2, r3], [g0, g1, g2, g3], [b0, b1, b2, b3]] = frame.convertedAs
    ? correctionOf(frame.convertedAs, stated, frame.bitDepth)
    : weightsOf(stated, frame.bitDepth);
  const components = frame.planes.map((plane, at) => ({
    plane,
    columns: spansOf(frame.width, width, at && frame.halving[0]),
    rows: spansOf(frame.height, height, at && frame.halving[1]),
    means: new Float32Array(width),
  }));
  const [first, second, third] = components.map(({ means }) => means);
  for (let row = 0, to = 0; row < height; row++) {
    for (const { plane, columns, rows, means } of components) {
      const isAsAbove = rows[2 * row] === rows[2 * row - 2] && rows[2 * row + 1] === rows[2 * row - 1];
      if (!isAsAbove) averageRow(frame.samples, plane, rows[2 * row], rows[2 * row + 1], columns, means);
    }
    for (let column = 0; column < width; column++, to += 4) {
      const a = first[column];
      const b = second[column];
      const c = third[column];
      data[to] = r0 * a + r1 * b + r2 * c + r3;
      data[to + 1] = g0 * a + g1 * b + g2 * c + g3;
      data[to + 2] = b0 * a + b1 * b + b2 * c + b3;
      data[to + 3] = 255;
    }
  }
  return { width, height, data };
}
