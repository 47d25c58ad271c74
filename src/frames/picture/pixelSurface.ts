import type { RgbaImage } from "../../data/image";
import type { Pen, Placement, Surface } from "./compositor";
import type { Figure } from "./outlines";

const clamp = (value: number, most: number): number => Math.min(most, Math.max(0, value));

/** Writes the colour at a place between pixel centres, multiplied by its alpha, and then that alpha from 0 to 1. */
function sample({ width, height, data }: RgbaImage, x: number, y: number, out: Float64Array): void {
  const left = Math.floor(x);
  const top = Math.floor(y);
  out.fill(0);
  for (let row = top; row < y + 1; row++) {
    for (let column = left; column < x + 1; column++) {
      const from = 4 * (clamp(row, height - 1) * width + clamp(column, width - 1));
      const weight = ((1 - Math.abs(column - x)) * (1 - Math.abs(row - y)) * data[from + 3]) / 255;
      for (let channel = 0; channel < 3; channel++) out[channel] += weight * data[from + channel];
      out[3] += weight;
    }
  }
}

/** A surface of opaque pixels in memory, which draws as a canvas does. */
export class PixelSurface implements Surface<RgbaImage> {
  /** How much of each pixel the stroke under way covers. */
  private coverage?: Float32Array;

  constructor(private readonly target: RgbaImage) {}

  drawLayer(layer: RgbaImage, at: Placement, opacity: number, smooth: boolean): void {
    const { width, height, data } = this.target;
    const colour = new Float64Array(4);
    for (let row = clamp(Math.round(at.top), height); row < clamp(Math.round(at.top + at.height), height); row++) {
      const y = ((row + 0.5 - at.top) * layer.height) / at.height;
      const end = clamp(Math.round(at.left + at.width), width);
      for (let column = clamp(Math.round(at.left), width); column < end; column++) {
        const x = ((column + 0.5 - at.left) * layer.width) / at.width;
        sample(layer, smooth ? x - 0.5 : Math.floor(x), smooth ? y - 0.5 : Math.floor(y), colour);
        const to = 4 * (row * width + column);
        for (let channel = 0; channel < 3; channel++) {
          data[to + channel] += opacity * (colour[channel] - colour[3] * data[to + channel]);
        }
        data[to + 3] = 255;
      }
    }
  }

  outline(figures: Figure[], at: Placement): (pen: Pen) => void {
    return (pen) => {
      const { width, height, data } = this.target;
      this.coverage ??= new Float32Array(width * height);
      const coverage = this.coverage.fill(0);
      for (const { segments } of figures) this.cover(coverage, segments, at, pen);
      for (let pixel = 0; pixel < coverage.length; pixel++) {
        for (let channel = 0; coverage[pixel] > 0 && channel < 3; channel++) {
          const to = 4 * pixel + channel;
          data[to] += pen.opacity * coverage[pixel] * (pen.colour[channel] - data[to]);
        }
      }
    };
  }

  private cover(coverage: Float32Array, segments: Float32Array, at: Placement, { width: thickness, dash }: Pen): void {
    const { width, height } = this.target;
    const reach = thickness / 2 + 0.5;
    // Dashes go on from one segment to the next that continues it.
    let travelled = 0;
    for (let from = 0; from < segments.length; from += 4) {
      if (segments[from] !== segments[from - 2] || segments[from + 1] !== segments[from - 1]) travelled = 0;
      const x0 = at.left + segments[from] * at.width - 0.5;
      const y0 = at.top + segments[from + 1] * at.height - 0.5;
      const dx = (segments[from + 2] - segments[from]) * at.width;
      const dy = (segments[from + 3] - segments[from + 1]) * at.height;
      const length = Math.hypot(dx, dy) || 1e-9;
      const right = Math.min(width - 1, x0 + Math.max(0, dx) + reach);
      const bottom = Math.min(height - 1, y0 + Math.max(0, dy) + reach);
      for (let y = Math.max(0, Math.ceil(y0 + Math.min(0, dy) - reach)); y <= bottom; y++) {
        for (let x = Math.max(0, Math.ceil(x0 + Math.min(0, dx) - reach)); x <= right; x++) {
          const along = clamp(((x - x0) * dx + (y - y0) * dy) / length, length);
          const distance = Math.sqrt((x - x0 - (along * dx) / length) ** 2 + (y - y0 - (along * dy) / length) ** 2);
          if (distance >= reach || (dash.length > 0 && (travelled + along) % (dash[0] + dash[1]) > dash[0])) continue;
          coverage[y * width + x] = Math.max(coverage[y * width + x], Math.min(1, reach - distance));
        }
      }
      travelled += length;
    }
  }
}
