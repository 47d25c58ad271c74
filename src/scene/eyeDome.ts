import { type Camera, OrthographicCamera } from "three";
import { FAR_DEPTH } from "./pointRaster";

// Eye-dome lighting darkens a point by how far it lies behind the points around it on the screen, which outlines
// objects without needing normals. The shader and the loop below give the same picture.

const STRENGTH = 9;
const DARKEST = 0.4;
/** A point this much of its distance behind its neighbour is behind it, and no darker for being further. */
const MOST_BEHIND = 0.08;

export interface EyeDome {
  /** How far away the neighbours are, in pixels. 0 turns it off. */
  reach: number;
  /** A difference in depth is measured against `flat + perspective * (1 - depth)`, which stands for the distance. */
  flat: number;
  perspective: number;
}

export function eyeDomeFor(camera: Camera, reach: number): EyeDome {
  return camera instanceof OrthographicCamera
    ? { reach, flat: (camera.top - camera.bottom) / (camera.far - camera.near), perspective: 0 }
    : { reach, flat: 0, perspective: 1 };
}

/** Needs the samplers `picture`, in which points have no alpha, and `depths`. */
export const EYE_DOME_SHADER = `
uniform int reach;
uniform vec2 depthScale;
float behind(ivec2 pixel, float depth, float scale) {
  pixel = clamp(pixel, ivec2(0), textureSize(picture, 0) - 1);
  if (texelFetch(picture, pixel, 0).a > 0.5) return 0.0;
  return clamp((depth - texelFetch(depths, pixel, 0).x) / scale, 0.0, ${MOST_BEHIND});
}
float eyeDome(ivec2 pixel) {
  float depth = texelFetch(depths, pixel, 0).x;
  float scale = depthScale.x + depthScale.y * (1.0 - depth);
  float sum = behind(pixel + ivec2(reach, 0), depth, scale) + behind(pixel - ivec2(reach, 0), depth, scale)
    + behind(pixel + ivec2(0, reach), depth, scale) + behind(pixel - ivec2(0, reach), depth, scale);
  return max(${DARKEST}, 1.0 / (1.0 + ${STRENGTH}.0 * sum));
}`;

/** Shades a `PointRaster`'s pixels in place. An empty pixel is at the far depth, so it darkens nothing. */
export function shadeRaster(
  pixels: Uint32Array,
  width: number,
  height: number,
  { reach, flat, perspective }: EyeDome,
): void {
  for (let row = 0; row < height; row++) {
    const below = 2 * width * Math.min(reach, row);
    const above = 2 * width * Math.min(reach, height - 1 - row);
    for (let column = 0, at = 2 * row * width; column < width; column++, at += 2) {
      const depth = pixels[at];
      if (depth === FAR_DEPTH) continue;
      const scale = flat * FAR_DEPTH + perspective * (FAR_DEPTH - depth);
      const most = MOST_BEHIND * scale;
      const left = depth - pixels[at - 2 * (column < reach ? column : reach)];
      const right = depth - pixels[at + 2 * Math.min(reach, width - 1 - column)];
      const down = depth - pixels[at - below];
      const up = depth - pixels[at + above];
      const sum =
        (left > 0 ? Math.min(left, most) : 0) +
        (right > 0 ? Math.min(right, most) : 0) +
        (down > 0 ? Math.min(down, most) : 0) +
        (up > 0 ? Math.min(up, most) : 0);
      if (sum === 0) continue;
      const light = (256 * Math.max(DARKEST, scale / (scale + STRENGTH * sum))) | 0;
      const colour = pixels[at + 1];
      pixels[at + 1] =
        ((Math.imul(colour & 0xff00ff, light) >>> 8) & 0xff00ff) | ((((colour & 0xff00) * light) >>> 8) & 0xff00);
    }
  }
}
