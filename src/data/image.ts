/** Four bytes per pixel. */
export interface RgbaImage {
  width: number;
  height: number;
  data: Uint8ClampedArray<ArrayBuffer>;
}

/** Pixels that may be fewer than those that are stored. */
export interface ShrunkImage extends RgbaImage {
  /** Left out where it is the image's own. */
  storedSize?: { width: number; height: number };
}

export function blankImage(width: number, height: number): RgbaImage {
  return { width, height, data: new Uint8ClampedArray(width * height * 4) };
}
