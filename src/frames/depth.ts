import type { RgbaImage } from "../data/image";
import type { FieldInfo, PointField, StoredPoints } from "../data/points";
import type { PointRequest } from "../formats/decoder";
import { type LensSpec, lensOf } from "../geometry/lenses";
import { readoutOf } from "../geometry/shutter";
import type { DepthSource, PointFrame, Recording } from "../recording/model";
import { loadRaster, loadRgba } from "./stored";

const NORMAL: FieldInfo = { name: "normal", kind: "direction", width: 3 };
/** Neighbours further apart than this share of their depth lie on different surfaces. */
const SURFACE_STEP = 0.05;

let lastRays: { spec: LensSpec; width: number; rays: Float64Array } | undefined;

/** The unit ray through the centre of each pixel of a raster that covers the lens's view; NaN where there is none. */
function pixelRays(spec: LensSpec, width: number, height: number): Float64Array {
  if (lastRays?.spec === spec && lastRays.width === width && lastRays.rays.length === width * height * 3)
    return lastRays.rays;
  const lens = lensOf(spec);
  const rays = new Float64Array(width * height * 3);
  const ray = new Float64Array(3);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const u = (((pixel % width) + 0.5) * lens.width) / width;
    const v = ((Math.floor(pixel / width) + 0.5) * lens.height) / height;
    if (!lens.unproject(u, v, ray)) ray.fill(Number.NaN);
    rays.set(ray, pixel * 3);
  }
  lastRays = { spec, width, rays };
  return rays;
}

function colourField(positions: Float32Array, width: number, image: RgbaImage, colourSpec?: LensSpec): PointField {
  const count = positions.length / 3;
  const lens = colourSpec && lensOf(colourSpec);
  const values = new Uint8Array(count * 3).fill(128);
  const pixel = new Float64Array(2);
  for (let point = 0, at = 0; point < count; point++, at += 3) {
    if (lens && !lens.project(positions[at], positions[at + 1], positions[at + 2], pixel)) continue;
    const across = lens ? pixel[0] / lens.width : ((point % width) + 0.5) / width;
    const down = lens ? pixel[1] / lens.height : (Math.floor(point / width) + 0.5) / (count / width);
    if (!(across >= 0 && across < 1 && down >= 0 && down < 1)) continue;
    const from = 4 * (Math.floor(down * image.height) * image.width + Math.floor(across * image.width));
    for (let channel = 0; channel < 3; channel++) values[at + channel] = image.data[from + channel];
  }
  return { name: "rgb", kind: "rgb", width: 3, values };
}

/** From each pixel's neighbours on the same surface, facing the camera; zero where it has none. */
function normalField(p: Float32Array, width: number): PointField {
  const values = new Float32Array(p.length);
  const neighbour = (at: number, other: number): number =>
    Math.abs(p[other + 2] - p[at + 2]) < SURFACE_STEP * Math.abs(p[at + 2]) ? other : at;
  for (let at = 0; at < p.length; at += 3) {
    const column = (at / 3) % width;
    const left = column > 1 ? neighbour(at, at - 6) : at;
    const right = column < width - 2 ? neighbour(at, at + 6) : at;
    const up = neighbour(at, at - 6 * width);
    const down = neighbour(at, at + 6 * width);
    const ax = p[right] - p[left];
    const ay = p[right + 1] - p[left + 1];
    const az = p[right + 2] - p[left + 2];
    const bx = p[down] - p[up];
    const by = p[down + 1] - p[up + 1];
    const bz = p[down + 2] - p[up + 2];
    const x = ay * bz - az * by;
    const y = az * bx - ax * bz;
    const z = ax * by - ay * bx;
    const length = Math.sqrt(x * x + y * y + z * z) * (x * p[at] + y * p[at + 1] + z * p[at + 2] > 0 ? -1 : 1);
    if (!length) continue;
    values[at] = x / length;
    values[at + 1] = y / length;
    values[at + 2] = z / length;
  }
  return { ...NORMAL, values };
}

/** One point per pixel of a depth raster, in the camera's frame. */
export async function loadDepthPoints(
  recording: Recording,
  source: DepthSource,
  frame: PointFrame,
  { fields, signal }: PointRequest,
): Promise<StoredPoints> {
  const [{ width, height, channels, values }, image] = await Promise.all([
    loadRaster(recording, frame.stored, signal),
    frame.colour && loadRgba(recording, frame.colour, undefined, signal),
  ]);
  const { scale, offset = 0, measure, shutter = "global" } = source;
  const rays = pixelRays(frame.lens ?? source.lens, width, height);
  const positions = new Float32Array(rays.length);
  for (let pixel = 0, at = 0; pixel < width * height; pixel++, at += 3) {
    const stored = values[pixel * channels];
    const length = (stored * scale + offset) / (measure === "z" ? rays[at + 2] : 1);
    const reach = stored !== 0 && length > 0 ? length : Number.NaN;
    for (let axis = 0; axis < 3; axis++) positions[at + axis] = rays[at + axis] * reach;
  }
  const { axis, shareOf } = readoutOf(shutter, width, height);
  const durationUs = frame.endUs - frame.startUs;
  const timeOf = (_: unknown, pixel: number): number =>
    durationUs * shareOf(axis ? Math.floor(pixel / width) : pixel % width);
  const wantsNormals = fields === "all" || fields.includes(NORMAL.name);
  return {
    positions,
    timeOffsetsUs: durationUs > 0 ? Float32Array.from({ length: width * height }, timeOf) : undefined,
    fields: [
      ...(image ? [colourField(positions, width, image, source.colourLens)] : []),
      ...(wantsNormals ? [normalField(positions, width)] : []),
    ],
    otherFields: wantsNormals ? [] : [NORMAL],
  };
}
