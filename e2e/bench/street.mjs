// A street that looks the same all along its length, so that a few payloads fit every frame of a straight drive.
import { encodeJpeg } from "./jpeg.mjs";

export const WIDTH = 1920;
export const HEIGHT = 1080;
export const LIDAR_POSITION = [1.2, 0, 1.9];
const ROWS = 128;
export const RAYS = 280_000;
export const COLUMNS = Math.ceil(RAYS / ROWS);
const HALF_WIDTH_M = 14;
const WALL_HEIGHT_M = 30;
const MAX_RANGE_M = 180;

/** Y, Cb and Cr about zero, and the reflectance. */
const SKY = [60, 28, -18, 0.02];
const ROAD = [-50, 2, 0, 0.12];
const PAINT = [85, 0, 0, 0.85];
const PAVEMENT = [10, -4, 3, 0.3];
const BRICK = [-15, -16, 26, 0.45];
const GLASS = [-45, 18, -12, 0.08];

export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

function rangeOf(origin, dy, dz) {
  const toWall = dy === 0 ? Number.POSITIVE_INFINITY : (Math.sign(dy) * HALF_WIDTH_M - origin[1]) / dy;
  return dz < 0 ? Math.min(toWall, -origin[2] / dz) : toWall;
}

function surfaceAt(origin, dy, dz) {
  const range = rangeOf(origin, dy, dz);
  const side = Math.abs(origin[1] + range * dy);
  const height = origin[2] + range * dz;
  if (!(height < WALL_HEIGHT_M)) return SKY;
  if (height > 0.001) return height % 3 > 1.6 ? GLASS : BRICK;
  if (side > 10.5) return PAVEMENT;
  return Math.abs((side % 3.5) - 1.75) < 0.08 ? PAINT : ROAD;
}

/** The arrays of one sweep, column by column as a spinning lidar measures them. */
export function scanSweep(seed) {
  const random = seededRandom(seed);
  const direction = new Float32Array(RAYS * 3);
  const modelElement = new Uint16Array(RAYS * 2);
  const distance = new Float32Array(RAYS);
  const intensity = new Float32Array(RAYS);
  for (let ray = 0; ray < RAYS; ray++) {
    const row = ray % ROWS;
    const column = columnOf(ray);
    // The jitter makes the arrays as hard to compress as measured ones.
    const azimuth = Math.PI * (1 - (2 * column) / COLUMNS) + 0.002 * random();
    const elevation = 0.25 - (0.68 * row) / (ROWS - 1) + 0.0002 * random();
    const dy = Math.cos(elevation) * Math.sin(azimuth);
    const dz = Math.sin(elevation);
    direction.set([Math.cos(elevation) * Math.cos(azimuth), dy, dz], ray * 3);
    modelElement.set([row, column], ray * 2);
    distance[ray] = Math.min(MAX_RANGE_M, rangeOf(LIDAR_POSITION, dy, dz)) + 0.02 * (random() - 0.5);
    intensity[ray] = Math.round(surfaceAt(LIDAR_POSITION, dy, dz)[3] * (200 + 55 * random())) / 255;
  }
  return { direction, modelElement, distance, intensity };
}

export function columnOf(ray) {
  return Math.floor(ray / ROWS);
}

/** Angle from the axis by distance from the image's centre, constant term first. */
export function anglePolynomial({ fieldDeg }) {
  const halfField = (fieldDeg * Math.PI) / 360;
  return [0, (0.97 * halfField) / (WIDTH / 2), 0, (0.03 * halfField) / (WIDTH / 2) ** 3, 0, 0];
}

/** JPEGs of a level camera's view that differ in their grain, which gives them the size of real ones. */
export function photograph(camera, count) {
  const [, linear, , cubic] = anglePolynomial(camera);
  const [sine, cosine] = [Math.sin(camera.yaw), Math.cos(camera.yaw)];
  const area = WIDTH * Math.ceil(HEIGHT / 16) * 16;
  const [luma, blue, red] = [area, area / 4, area / 4].map((length) => new Float32Array(length));
  for (let pixel = 0; pixel < area; pixel++) {
    const [column, row] = [pixel % WIDTH, Math.floor(pixel / WIDTH)];
    const [u, v] = [column + 0.5 - WIDTH / 2, row + 0.5 - HEIGHT / 2];
    const radius = Math.sqrt(u * u + v * v);
    const angle = radius * (linear + cubic * radius * radius);
    const scale = Math.sin(angle) / radius;
    const surface = surfaceAt(camera.position, sine * Math.cos(angle) - cosine * u * scale, -v * scale);
    const coarse = (row >> 1) * (WIDTH / 2) + (column >> 1);
    luma[pixel] = surface[0];
    blue[coarse] = surface[1];
    red[coarse] = surface[2];
  }
  return Array.from({ length: count }, (_, seed) => {
    const random = seededRandom(seed + 1);
    const grainy = new Float32Array(area);
    for (let pixel = 0; pixel < area; pixel++) grainy[pixel] = luma[pixel] + 13 * (random() - 0.5);
    return encodeJpeg([grainy, blue, red], WIDTH, HEIGHT, 80);
  });
}
