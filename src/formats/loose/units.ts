import { sampleQuantiles } from "../../data/arrays";
import type { StoredPoints } from "../../data/points";

const METRES_PER_UNIT = { metres: 1, centimetres: 0.01, millimetres: 0.001, feet: 0.3048, "us-feet": 1200 / 3937 };
export const UNITS = [...Object.keys(METRES_PER_UNIT), "degrees"];

/** Metres = (stored - origin) * scale, for each axis. */
export interface Conversion {
  origin: number[];
  scale: number[];
}

const EARTH_RADIUS_M = 6_378_137;
const ECCENTRICITY_SQUARED = 0.00669437999014;

function axisQuantiles(positions: StoredPoints["positions"], axis: number, shares: number[]): number[] {
  const step = 3 * (Math.floor(positions.length / 6000) | 1);
  const sample: number[] = [];
  for (let at = axis; at < positions.length; at += step) sample.push(positions[at]);
  return sampleQuantiles(sample, shares);
}

/** Longitude and latitude beside heights in metres make a needle. */
export function looksLikeDegrees({ positions }: StoredPoints): boolean {
  const [x, y, z] = [0, 1, 2].map((axis) => axisQuantiles(positions, axis, [0, 1]));
  const across = Math.max(x[1] - x[0], y[1] - y[0]);
  return Math.abs(x[0]) <= 360 && Math.abs(y[0]) <= 90 && across > 0 && across < 1 && z[1] - z[0] > 100 * across;
}

/** Degrees become metres east and north of the middle of `reference`, which is right for a site but not a country. */
export function conversionOf(unit: string, reference: StoredPoints | undefined): Conversion | undefined {
  if (unit !== "degrees") {
    const metres = METRES_PER_UNIT[unit as keyof typeof METRES_PER_UNIT];
    return metres === 1 ? undefined : { origin: [0, 0, 0], scale: [metres, metres, metres] };
  }
  if (!reference) return undefined;
  const [longitude, latitude] = [0, 1].map((axis) => axisQuantiles(reference.positions, axis, [0.5])[0]);
  const radians = Math.PI / 180;
  const flattening = 1 - ECCENTRICITY_SQUARED * Math.sin(latitude * radians) ** 2;
  const east = (EARTH_RADIUS_M / Math.sqrt(flattening)) * Math.cos(latitude * radians);
  const north = (EARTH_RADIUS_M * (1 - ECCENTRICITY_SQUARED)) / flattening ** 1.5;
  return { origin: [longitude, latitude, 0], scale: [east * radians, north * radians, 1] };
}

export function convertInPlace({ positions }: StoredPoints, { origin, scale }: Conversion): void {
  for (let at = 0; at < positions.length; at++) positions[at] = (positions[at] - origin[at % 3]) * scale[at % 3];
}
