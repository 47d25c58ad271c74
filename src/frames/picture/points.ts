import { sampleQuantiles } from "../../data/arrays";
import type { RgbaImage } from "../../data/image";
import type { Vec3 } from "../../geometry/pose";
import type { Projection } from "../../geometry/projector";
import type { Outline } from "../../recording/model";
import { type ColourMap, entryOf, packPixel, pixelsOf } from "../colours";
import { withoutOccluded } from "../occlusion";
import { refuseUnplaced } from "../projection";
import type { Sweep } from "../sweep";
import { rectifierFor, type Shot, shotProjector } from "./shot";

/** The part of a picture that is drawn, in shares of its width and height. */
export interface Region {
  left: number;
  top: number;
  width: number;
  height: number;
}

export const WHOLE_PICTURE: Region = { left: 0, top: 0, width: 1, height: 1 };

export interface PointStyle {
  /** `rgb` and `intensity` fall back to range where the points have none. `edges` are coloured by range. */
  colour: "range" | "height" | "rgb" | "intensity" | "edges";
  /** For `intensity`. Turbo unless given. */
  map?: ColourMap;
  rangeCycleM: number;
  /** Heights in the world, along its up direction. */
  heightsM: [number, number];
  /** The side of each point, in pixels of the target. */
  size: number;
  /** A dark rim, for sparse points that would otherwise be lost in the image. */
  outlined?: boolean;
}

/** A projection with the size of the picture that its pixels refer to. */
export interface ImagePoints extends Projection {
  width: number;
  height: number;
}

/** Projects every `step`-th point of a sweep into a shot, as it is displayed. */
export function projectIntoShot(
  recording: Outline,
  shot: Shot,
  sweep: Sweep,
  hideOccluded: boolean,
  step = 1,
): ImagePoints {
  refuseUnplaced(sweep);
  const projector = shotProjector(recording, shot, sweep.origin);
  const { width, height } = projector.lens;
  const all = projector.projectAll(sweep.positions, step);
  projector.dispose();
  const { count, indices, uvRange } = hideOccluded ? withoutOccluded(all, width, height) : all;
  const rectifier = rectifierFor(recording, shot);
  if (!rectifier) return { count, indices, uvRange, width, height };
  const pixel = new Float64Array(2);
  let kept = 0;
  for (let point = 0; point < count; point++) {
    pixel[0] = uvRange[point * 3];
    pixel[1] = uvRange[point * 3 + 1];
    if (!rectifier.forward(pixel) || !(pixel[0] >= 0 && pixel[0] < width && pixel[1] >= 0 && pixel[1] < height))
      continue;
    uvRange[kept * 3] = pixel[0];
    uvRange[kept * 3 + 1] = pixel[1];
    uvRange[kept * 3 + 2] = uvRange[point * 3 + 2];
    indices[kept++] = indices[point];
  }
  return { count: kept, indices, uvRange, width, height };
}

function paintPlain(pixels: Uint32Array, winners: Int32Array, colour: number): void {
  for (let pixel = 0; pixel < pixels.length; pixel++) if (winners[pixel] >= 0) pixels[pixel] = colour;
}

function paintRgb(pixels: Uint32Array, winners: Int32Array, indices: Uint32Array, rgb: ArrayLike<number>): void {
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    if (winners[pixel] < 0) continue;
    const from = indices[winners[pixel]] * 3;
    pixels[pixel] = packPixel(rgb[from], rgb[from + 1], rgb[from + 2]);
  }
}

function paintHeights(
  pixels: Uint32Array,
  winners: Int32Array,
  indices: Uint32Array,
  { positions, origin }: Sweep,
  [low, high]: [number, number],
  up: Vec3,
): void {
  const turbo = pixelsOf("turbo");
  const base = origin[0] * up[0] + origin[1] * up[1] + origin[2] * up[2] - low;
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    if (winners[pixel] < 0) continue;
    const from = indices[winners[pixel]] * 3;
    const height = base + positions[from] * up[0] + positions[from + 1] * up[1] + positions[from + 2] * up[2];
    pixels[pixel] = turbo[entryOf(height / (high - low))];
  }
}

/** Lidars share no scale, so the colours span the sweep's own values, without the few most extreme. */
function paintIntensities(
  pixels: Uint32Array,
  winners: Int32Array,
  indices: Uint32Array,
  values: ArrayLike<number>,
  map: ColourMap,
): void {
  const colours = pixelsOf(map);
  const [low, high] = sampleQuantiles(values, [0.02, 0.98]);
  for (let pixel = 0; pixel < pixels.length; pixel++)
    if (winners[pixel] >= 0) pixels[pixel] = colours[entryOf((values[indices[winners[pixel]]] - low) / (high - low))];
}

function paintRanges(pixels: Uint32Array, winners: Int32Array, uvRange: Float32Array, cycleM: number): void {
  const jet = pixelsOf("jet");
  const entriesPerMetre = 256 / cycleM;
  for (let pixel = 0; pixel < pixels.length; pixel++)
    if (winners[pixel] >= 0) pixels[pixel] = jet[(uvRange[winners[pixel] * 3 + 2] * entriesPerMetre) & 255];
}

let scratch = { ranges: new Float32Array(0), winners: new Int32Array(0) };

/** For each pixel, the nearest point whose square of `size` pixels covers it, or -1. Valid until the next call. */
function nearestPerPixel(
  width: number,
  height: number,
  region: Region,
  projected: ImagePoints,
  size: number,
): Int32Array {
  const { count, uvRange } = projected;
  const total = width * height;
  if (scratch.ranges.length < total) scratch = { ranges: new Float32Array(total), winners: new Int32Array(total) };
  const ranges = scratch.ranges.fill(Number.POSITIVE_INFINITY, 0, total);
  const winners = scratch.winners.fill(-1, 0, total);
  const scaleX = width / (region.width * projected.width);
  const scaleY = height / (region.height * projected.height);
  // The square is of whole pixels, placed so that its middle is nearest to the point. These give its far edges.
  const shiftX = (region.left * width) / region.width - size / 2 - 0.5;
  const shiftY = (region.top * height) / region.height - size / 2 - 0.5;
  for (let point = 0, at = 0; point < count; point++, at += 3) {
    const right = (uvRange[at] * scaleX - shiftX) | 0;
    const bottom = (uvRange[at + 1] * scaleY - shiftY) | 0;
    const range = uvRange[at + 2];
    if (size === 1) {
      // The usual size in a tile, where the loops below would cost more than the work.
      const pixel = (bottom - 1) * width + right - 1;
      if (right < 1 || right > width || bottom < 1 || bottom > height || range >= ranges[pixel]) continue;
      ranges[pixel] = range;
      winners[pixel] = point;
      continue;
    }
    const left = right > size ? right - size : 0;
    const end = Math.min(right, width);
    for (let y = bottom > size ? bottom - size : 0; y < bottom && y < height; y++) {
      for (let pixel = y * width + left, stop = y * width + end; pixel < stop; pixel++) {
        if (range >= ranges[pixel]) continue;
        ranges[pixel] = range;
        winners[pixel] = point;
      }
    }
  }
  return winners;
}

/** Writes points into an image that shows `region`. Where they overlap, the nearest is on top. */
export function paintPoints(
  target: RgbaImage,
  region: Region,
  projected: ImagePoints,
  sweep: Sweep,
  style: PointStyle,
  up: Vec3,
): void {
  const pixels = new Uint32Array(target.data.buffer, 0, target.width * target.height);
  const winnersAt = (size: number): Int32Array => nearestPerPixel(target.width, target.height, region, projected, size);
  // A few single pixels would be lost in the image.
  const sparse = style.size < 2 && projected.count * region.width * region.height < 0.012 * pixels.length;
  const size = sparse ? 2 : Math.max(1, Math.round(style.size));
  if (style.outlined) paintPlain(pixels, winnersAt(size + 2), packPixel(0, 0, 0));
  const winners = winnersAt(size);
  const rgb = style.colour === "rgb" ? sweep.fields.find((field) => field.kind === "rgb")?.values : undefined;
  const intensity = style.colour === "intensity" && sweep.fields.find(({ name }) => name === "intensity")?.values;
  if (rgb) paintRgb(pixels, winners, projected.indices, rgb);
  else if (intensity) paintIntensities(pixels, winners, projected.indices, intensity, style.map ?? "turbo");
  else if (style.colour === "height") paintHeights(pixels, winners, projected.indices, sweep, style.heightsM, up);
  else paintRanges(pixels, winners, projected.uvRange, style.rangeCycleM);
}

/** The projected point nearest to a place in the picture, within `reach`; both are in shares of the picture's size. */
export function nearestProjected(
  projected: ImagePoints,
  across: number,
  down: number,
  reach: number,
): { point: number; distance: number } | undefined {
  const { count, indices, uvRange, width, height } = projected;
  let best = -1;
  let least = (reach * width) ** 2;
  for (let at = 0; at < count; at++) {
    const square = (uvRange[at * 3] - across * width) ** 2 + (uvRange[at * 3 + 1] - down * height) ** 2;
    if (square >= least) continue;
    best = at;
    least = square;
  }
  return best < 0 ? undefined : { point: indices[best], distance: Math.sqrt(least) / width };
}
