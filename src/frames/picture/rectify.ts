import { blankImage, type RgbaImage } from "../../data/image";
import { lensOf } from "../../geometry/lenses";
import { fieldOfView } from "../../geometry/lenses/fieldOfView";
import type { Lens } from "../../geometry/lenses/lens";

/** Wider than this, a pinhole picture is all edge and no middle. */
const WIDEST = (120 * Math.PI) / 180;
const GRID = 160;

/** Maps a camera's picture to that of an ideal pinhole of the same size, at the same place. */
export class Rectifier {
  private readonly ideal: Lens;
  /** The real lens's rays on a grid of pixels; between them they are interpolated to a few hundredths of a pixel. */
  private readonly rays = new Float32Array((GRID + 1) ** 2 * 3);
  private readonly ray = new Float64Array(3);

  constructor(private readonly lens: Lens) {
    const { width, height } = lens;
    const { ray } = this;
    const focal = width / 2 / Math.tan(Math.min(WIDEST, fieldOfView(lens).horizontal) / 2);
    const [cx, cy] = lens.project(0, 0, 1, ray) ? ray : [width / 2, height / 2];
    const upright = lens.project(0, 0.01, 1, ray) && ray[1] < cy ? -1 : 1;
    this.ideal = lensOf({ model: "pinhole", width, height, pixelCentre: 0.5, fx: focal, fy: upright * focal, cx, cy });
    for (let node = 0; node < (GRID + 1) ** 2; node++) {
      const known = lens.unproject(
        ((node % (GRID + 1)) * width) / GRID,
        (Math.floor(node / (GRID + 1)) * height) / GRID,
        ray,
      );
      this.rays.set(known ? ray : ray.fill(Number.NaN), node * 3);
    }
  }

  /** Rewrites a pixel of the real picture as one of the rectified picture. False where it has no place there. */
  forward(pixel: Float64Array): boolean {
    const x = (pixel[0] / this.lens.width) * GRID;
    const y = (pixel[1] / this.lens.height) * GRID;
    const { rays, ray } = this;
    // A line that leaves the image must be followed beyond it, to be cut at the right place.
    if (!(x >= 0 && x < GRID && y >= 0 && y < GRID)) {
      return this.lens.unproject(pixel[0], pixel[1], ray) && this.ideal.project(ray[0], ray[1], ray[2], pixel);
    }
    const top = (Math.floor(y) * (GRID + 1) + Math.floor(x)) * 3;
    const bottom = top + (GRID + 1) * 3;
    for (let axis = 0; axis < 3; axis++) {
      const upper = rays[top + axis] + (x % 1) * (rays[top + 3 + axis] - rays[top + axis]);
      const lower = rays[bottom + axis] + (x % 1) * (rays[bottom + 3 + axis] - rays[bottom + axis]);
      ray[axis] = upper + (y % 1) * (lower - upper);
    }
    return this.ideal.project(ray[0], ray[1], ray[2], pixel);
  }

  /** The place in the real picture of a place in the rectified one, both in shares of its size. */
  storedPlace(across: number, down: number): [number, number] | undefined {
    const { width, height } = this.lens;
    const pixel = Float64Array.of(across * width, down * height, 0);
    return this.backward(pixel) ? [pixel[0] / width, pixel[1] / height] : undefined;
  }

  private backward(pixel: Float64Array): boolean {
    const { ray, lens } = this;
    if (!this.ideal.unproject(pixel[0], pixel[1], ray) || !lens.project(ray[0], ray[1], ray[2], pixel)) return false;
    return pixel[0] >= 0 && pixel[0] < lens.width && pixel[1] >= 0 && pixel[1] < lens.height;
  }

  /** Resamples an image of any size that covers the picture. Labels are not `smooth`: their values must not mix. */
  remap({ width, height, data }: RgbaImage, smooth: boolean): RgbaImage {
    const result = blankImage(width, height);
    const [scaleX, scaleY] = [this.lens.width / width, this.lens.height / height];
    const pixel = new Float64Array(2);
    for (let at = 0; at < width * height; at++) {
      pixel[0] = ((at % width) + 0.5) * scaleX;
      pixel[1] = (Math.floor(at / width) + 0.5) * scaleY;
      if (!this.backward(pixel)) continue;
      const x = smooth ? Math.max(0, pixel[0] / scaleX - 0.5) : Math.floor(pixel[0] / scaleX);
      const y = smooth ? Math.max(0, pixel[1] / scaleY - 0.5) : Math.floor(pixel[1] / scaleY);
      const from = 4 * (Math.floor(y) * width + Math.floor(x));
      const right = x < width - 1 ? 4 : 0;
      const below = y < height - 1 ? 4 * width : 0;
      for (let channel = from; channel < from + 4; channel++) {
        const upper = data[channel] + (x % 1) * (data[channel + right] - data[channel]);
        const lower = data[channel + below] + (x % 1) * (data[channel + below + right] - data[channel + below]);
        result.data[at * 4 + channel - from] = upper + (y % 1) * (lower - upper);
      }
    }
    return result;
  }
}

const rectifiers = new WeakMap<Lens, Rectifier>();

/** Undefined for a camera whose rays do not meet: it has no pinhole picture. */
export function rectifierOf(lens: Lens): Rectifier | undefined {
  if (lens.rayOrigin) return undefined;
  const rectifier = rectifiers.get(lens) ?? new Rectifier(lens);
  rectifiers.set(lens, rectifier);
  return rectifier;
}
