import type { Raster } from "../../data/arrays";

const SAMPLES = 2000;
const ROUNDS = 24;

/** Each pixel's score on the three directions in which the raster's channels vary most. */
export function principalComponents({ width, height, channels, values }: Raster): Float32Array[] {
  const pixels = width * height;
  const step = Math.floor(pixels / SAMPLES) | 1;
  const rows: Float64Array[] = [];
  for (let pixel = 0; pixel < pixels; pixel += step) {
    const row = Float64Array.from(values.subarray(pixel * channels, (pixel + 1) * channels));
    if (row.every(Number.isFinite)) rows.push(row);
  }
  const addScaled = (to: Float64Array, from: Float64Array, scale: number): void => {
    for (let channel = 0; channel < channels; channel++) to[channel] += scale * from[channel];
  };
  const dot = (direction: Float64Array, from: ArrayLike<number>, offset = 0): number => {
    let sum = 0;
    for (let channel = 0; channel < channels; channel++) sum += direction[channel] * from[offset + channel];
    return sum;
  };
  const mean = new Float64Array(channels);
  for (const row of rows) addScaled(mean, row, 1 / rows.length);
  for (const row of rows) addScaled(row, mean, -1);

  return [0, 1, 2].map((component) => {
    // Power iteration. A fixed start keeps the sign, and so the colours, steady from frame to frame.
    let direction = Float64Array.from({ length: channels }, (_, channel) => Math.cos(1 + channel * (component + 1.3)));
    for (let round = 0; round < ROUNDS; round++) {
      const next = new Float64Array(channels);
      for (const row of rows) addScaled(next, row, dot(direction, row));
      const length = Math.sqrt(dot(next, next)) || 1;
      direction = next.map((entry) => entry / length);
    }
    for (const row of rows) addScaled(row, direction, -dot(direction, row));
    const scores = new Float32Array(pixels);
    for (let pixel = 0; pixel < pixels; pixel++) scores[pixel] = dot(direction, values, pixel * channels);
    return scores;
  });
}
