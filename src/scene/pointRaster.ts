import { type BufferGeometry, type Camera, Matrix4, Points, type RawShaderMaterial } from "three";
import { nextTask } from "../io/concurrency";

/** No point is drawn wider than this, in CSS pixels. */
export const WIDEST_POINT = 24;
/** Depths are the 24-bit integers that a depth buffer holds. */
export const FAR_DEPTH = 0xffffff;
const MOST_GROWN = 2.4;
const SLICE_POINTS = 25_000;
const BUSY_MS = 8;

/** Points that can be drawn by their shader or by a `PointRaster`, with the same result. */
export abstract class RasterPoints extends Points<BufferGeometry, RawShaderMaterial> {
  abstract readonly positions: Float32Array;
  sizeM = 0;
  leastPixels = 1;
  /** How many points share the view, where these are to grow as that leaves room. */
  crowd: number | undefined;

  /** The least size in device pixels, for a picture of so many CSS pixels. Whole, since fractions would flicker. */
  leastSize(cssPixels: number, pixelRatio: number): number {
    const roomy = this.crowd ? Math.min(MOST_GROWN, 0.6 * Math.sqrt(cssPixels / this.crowd)) : 0;
    return Math.round(Math.max(this.leastPixels, roomy) * pixelRatio);
  }

  /** Each point's pixel, valid for at least the first `count` points. */
  abstract colours(count: number): Uint32Array;
}

/** Draws points in script. Where WebGL is emulated, it spends tens of times as long on each. */
export class PointRaster {
  /** Depth and colour of each pixel, from the bottom row up. */
  readonly pixels: Uint32Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.pixels = new Uint32Array(2 * width * height);
  }

  /** Large clouds are drawn over several tasks. */
  async draw(clouds: RasterPoints[], camera: Camera, pixelRatio: number): Promise<void> {
    const clipFromWorld = new Matrix4().multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse);
    const pixelsPerMetre = (camera.projectionMatrix.elements[5] * this.height) / 2;
    let restedAtMs = performance.now();
    this.pixels.fill(FAR_DEPTH);
    for (const cloud of clouds) {
      const { elements } = new Matrix4().multiplyMatrices(clipFromWorld, cloud.matrixWorld);
      const sizes = [
        cloud.sizeM * pixelsPerMetre,
        cloud.leastSize((this.width * this.height) / pixelRatio ** 2, pixelRatio),
        WIDEST_POINT * pixelRatio,
      ];
      const view = Float64Array.of(...elements, ...sizes);
      const subset = cloud.geometry.index?.array as Uint32Array | undefined;
      const count = subset?.length ?? cloud.positions.length / 3;
      for (let from = 0; from < count; from += SLICE_POINTS) {
        if (performance.now() - restedAtMs > BUSY_MS) {
          await nextTask();
          restedAtMs = performance.now();
        }
        const to = Math.min(count, from + SLICE_POINTS);
        const colours = cloud.colours(subset ? subset[to - 1] + 1 : to);
        stampPoints(this.pixels, this.width, this.height, view, cloud.positions, colours, subset, from, to);
      }
    }
  }
}

/** `view` is a matrix by columns, then a point's size in pixels at w = 1, and its least and greatest size. */
function stampPoints(
  pixels: Uint32Array,
  width: number,
  height: number,
  view: Float64Array,
  positions: Float32Array,
  colours: Uint32Array,
  subset: Uint32Array | undefined,
  from: number,
  to: number,
): void {
  for (let at = from; at < to; at++) {
    const point = subset === undefined ? at : subset[at];
    const x = positions[point * 3];
    const y = positions[point * 3 + 1];
    const z = positions[point * 3 + 2];
    const w = view[3] * x + view[7] * y + view[11] * z + view[15];
    const across = view[0] * x + view[4] * y + view[8] * z + view[12];
    const up = view[1] * x + view[5] * y + view[9] * z + view[13];
    const ahead = view[2] * x + view[6] * y + view[10] * z + view[14];
    if (!(Math.abs(across) < w && Math.abs(up) < w && Math.abs(ahead) < w)) continue;
    const perW = 1 / w;
    const wanted = view[16] * perW;
    const half = 0.5 * (wanted < view[17] ? view[17] : Math.min(wanted, view[18]));
    const column = 0.5 * (across * perW + 1) * width + 0.5;
    const row = 0.5 * (up * perW + 1) * height + 0.5;
    const depth = (0.5 * (ahead * perW + 1) * FAR_DEPTH) | 0;
    // As in WebGL, a square covers the pixels whose centres lie in it.
    const left = column > half ? (column - half) | 0 : 0;
    const right = Math.min(width, (column + half) | 0);
    const top = Math.min(height, (row + half) | 0);
    for (let line = row > half ? (row - half) | 0 : 0; line < top; line++) {
      for (let pixel = 2 * (line * width + left), end = 2 * (line * width + right); pixel < end; pixel += 2) {
        if (depth > pixels[pixel]) continue;
        pixels[pixel] = depth;
        pixels[pixel + 1] = colours[point];
      }
    }
  }
}
