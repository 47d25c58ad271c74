import type { RgbaImage } from "../../../data/image";

export interface Plane {
  width: number;
  height: number;
  values: Float32Array;
}

/** The square root of brightness, so that an edge in shadow counts nearly as much as one in the sun. */
export function greyOf({ width, height, data }: RgbaImage, shrink: number): Plane {
  const plane = { width: Math.floor(width / shrink), height: Math.floor(height / shrink) };
  const values = new Float32Array(plane.width * plane.height);
  for (let row = 0; row < plane.height * shrink; row++) {
    const to = Math.floor(row / shrink) * plane.width;
    for (let column = 0, at = row * width * 4; column < plane.width * shrink; column++, at += 4) {
      values[to + Math.floor(column / shrink)] += data[at] + 2 * data[at + 1] + data[at + 2];
    }
  }
  for (let at = 0; at < values.length; at++) values[at] = Math.sqrt(values[at] / (4 * 255 * shrink * shrink));
  return { ...plane, values };
}

/** An exponential filter run both ways along both axes: any width costs the same, and two passes are near a Gaussian. */
export function blurred({ width, height, values: source }: Plane, sigma: number, passes = 2): Plane {
  const values = source.slice();
  const variance = (sigma * sigma) / passes;
  const keep = 1 + (1 - Math.sqrt(1 + 2 * variance)) / variance;
  for (let pass = 0; pass < passes; pass++) {
    for (let first = 0; first < values.length; first += width) {
      let level = values[first];
      for (let at = first; at < first + width; at++) {
        level = keep * level + (1 - keep) * values[at];
        values[at] = level;
      }
      for (let at = first + width - 1; at >= first; at--) {
        level = keep * level + (1 - keep) * values[at];
        values[at] = level;
      }
    }
    for (let at = width; at < values.length; at++) values[at] += keep * (values[at - width] - values[at]);
    for (let at = values.length - width - 1; at >= 0; at--) values[at] += keep * (values[at + width] - values[at]);
  }
  return { width, height, values };
}

/** Contrast below this is noise, and is not amplified. */
const FAINT = 0.01;

/** Each pixel of a map has these three values, in this order. */
export const CHANNEL = { edgeAcross: 0, edgeDown: 1, brightness: 2 } as const;

/** Bytes, since the search reads them at random and is bound by the processor's cache. */
export interface ContrastMap {
  width: number;
  height: number;
  /** From -120 to 120. */
  values: Int8Array;
}

/**
 * What stands out in an image at one scale: edges met going across, edges met going down, and brightness. Each is
 * relative to its surroundings and averages zero there, so that foliage attracts no more than a bare wall.
 */
export function contrastMap(grey: Plane, sigma: number, surroundings: number): ContrastMap {
  const { width, height } = grey;
  const smooth = blurred(grey, sigma).values;
  const values = new Int8Array(smooth.length * 3);
  const around = (plane: Float32Array): Float32Array =>
    blurred({ width, height, values: plane }, surroundings, 1).values;
  const work = new Float32Array(smooth.length);
  for (const [channel, step] of [
    [CHANNEL.edgeAcross, 1],
    [CHANNEL.edgeDown, width],
  ]) {
    work.fill(0);
    for (let row = 1; row < height - 1; row++) {
      for (let at = row * width + 1; at < (row + 1) * width - 1; at++) {
        work[at] = Math.abs(smooth[at + step] - smooth[at - step]) * sigma;
      }
    }
    const usual = around(work);
    for (let at = 0; at < work.length; at++) work[at] /= work[at] + 2 * usual[at] + FAINT;
    const level = around(work);
    for (let at = 0; at < work.length; at++) values[at * 3 + channel] = 120 * (work[at] - level[at]);
  }
  const wide = blurred(grey, 4 * sigma).values;
  for (let at = 0; at < work.length; at++) work[at] = Math.abs(smooth[at] - wide[at]);
  const usual = around(work);
  for (let at = 0; at < work.length; at++) {
    values[at * 3 + CHANNEL.brightness] = (120 * (smooth[at] - wide[at])) / (work[at] + 2 * usual[at] + FAINT);
  }
  return { width, height, values };
}
