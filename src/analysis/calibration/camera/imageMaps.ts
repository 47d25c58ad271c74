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
  // The tails of the filter would fade into denormal numbers, which are slow.
  const values = new Float32Array(source.length);
  for (let at = 0; at < values.length; at++) values[at] = source[at] + 1e-20;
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

/** Bilinear, with `zoom` new pixels to an old one. */
function resampled({ width, height, values }: Plane, zoom: number): Plane {
  const plane = { width: Math.floor(width * zoom), height: Math.floor(height * zoom) };
  const out = new Float32Array(plane.width * plane.height);
  for (let row = 0, to = 0; row < plane.height; row++) {
    const y = Math.max(0, Math.min(height - 1.001, (row + 0.5) / zoom - 0.5));
    const down = y - (y | 0);
    for (let column = 0; column < plane.width; column++, to++) {
      const x = Math.max(0, Math.min(width - 1.001, (column + 0.5) / zoom - 0.5));
      const across = x - (x | 0);
      const at = (y | 0) * width + (x | 0);
      const upper = values[at] + across * (values[at + 1] - values[at]);
      const lower = values[at + width] + across * (values[at + width + 1] - values[at + width]);
      out[to] = upper + down * (lower - upper);
    }
  }
  return { ...plane, values: out };
}

/** Contrast below this is noise, and is not amplified. */
const FAINT = 0.01;

/** A map holds these planes one after the other. */
export const CHANNEL = { edgeAcross: 0, edgeDown: 1, brightness: 2 } as const;

export interface ContrastMap {
  width: number;
  height: number;
  /** From -120 to 120. */
  values: Int8Array;
}

/**
 * What stands out in an image at one scale: edges met going across, edges met going down, and brightness. Each is
 * relative to its surroundings and averages zero there, so that foliage attracts no more than a bare wall. Lengths
 * are in pixels of the map, which has `zoom` of them to one of the image.
 */
export function contrastMap(
  grey: Plane,
  zoom: number,
  sigma: number,
  wideSigma: number,
  surroundings: number,
): ContrastMap {
  const plane = zoom < 1 ? resampled(blurred(grey, sigma / zoom), zoom) : blurred(resampled(grey, zoom), sigma);
  const { width, height, values: smooth } = plane;
  const size = smooth.length;
  const values = new Int8Array(size * 3);
  const around = (of: Float32Array): Float32Array => blurred({ width, height, values: of }, surroundings, 1).values;
  const work = new Float32Array(size);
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
    for (let at = 0; at < size; at++) work[at] /= work[at] + 2 * usual[at] + FAINT;
    const level = around(work);
    for (let at = 0; at < size; at++) values[channel * size + at] = 120 * (work[at] - level[at]);
  }
  const wide = blurred(plane, wideSigma).values;
  for (let at = 0; at < size; at++) work[at] = Math.abs(smooth[at] - wide[at]);
  const usual = around(work);
  for (let at = 0; at < size; at++) {
    values[CHANNEL.brightness * size + at] = (120 * (smooth[at] - wide[at])) / (work[at] + 2 * usual[at] + FAINT);
  }
  return { width, height, values };
}
