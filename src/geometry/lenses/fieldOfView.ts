import type { Lens } from "./lens";

export interface FieldOfView {
  /** The largest angle from the axis that reaches the image. */
  maxAngle: number;
  /** The largest x and y, whatever their sign, of a unit ray that reaches the image. */
  maxSideways: [number, number];
  horizontal: number;
  vertical: number;
  /** The most pixels that one radian covers, anywhere in the image. */
  pixelsPerRadian: number;
}

/**
 * The ray of a pixel or, where the lens has none (the corners of a circular fisheye), of the last pixel that has one
 * on the way there from the image's middle. Returns that pixel.
 */
export function rayTowards(lens: Lens, u: number, v: number, ray: Float64Array): [number, number] {
  const at = (share: number): [number, number] => [
    lens.width / 2 + share * (u - lens.width / 2),
    lens.height / 2 + share * (v - lens.height / 2),
  ];
  if (lens.unproject(u, v, ray)) return [u, v];
  let low = 0;
  for (let step = 0.5; step > 1e-4; step /= 2) if (lens.unproject(...at(low + step), ray)) low += step;
  lens.unproject(...at(low), ray);
  return at(low);
}

function angleOf(a: Float64Array, b: Float64Array): number {
  return 2 * Math.asin(Math.min(1, Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) / 2));
}

const GRID = 16;
const measured = new WeakMap<Lens, FieldOfView>();

export function fieldOfView(lens: Lens): FieldOfView {
  const known = measured.get(lens);
  if (known) return known;
  const view: FieldOfView = { maxAngle: 0, maxSideways: [0, 0], horizontal: 0, vertical: 0, pixelsPerRadian: 0 };
  const samples = Array.from({ length: (GRID + 1) ** 2 }, (_, at) => {
    const ray = new Float64Array(3);
    const [column, row] = [at % (GRID + 1), Math.floor(at / (GRID + 1))];
    return { ray, column, row, pixel: rayTowards(lens, (lens.width * column) / GRID, (lens.height * row) / GRID, ray) };
  });
  samples.forEach(({ ray, column, row, pixel }, at) => {
    view.maxAngle = Math.max(view.maxAngle, Math.acos(ray[2]) || 0);
    for (const axis of [0, 1]) view.maxSideways[axis] = Math.max(view.maxSideways[axis], Math.abs(ray[axis]) || 0);
    const left = column > 0 ? samples[at - 1] : undefined;
    const above = row > 0 ? samples[at - GRID - 1] : undefined;
    for (const other of [left, above]) {
      const angle = other ? angleOf(ray, other.ray) : 0;
      if (!other || !(angle > 1e-6)) continue;
      const pixels = Math.hypot(pixel[0] - other.pixel[0], pixel[1] - other.pixel[1]);
      view.pixelsPerRadian = Math.max(view.pixelsPerRadian, pixels / angle);
      if (other === left && row === GRID / 2) view.horizontal += angle;
      if (other === above && column === GRID / 2) view.vertical += angle;
    }
  });
  measured.set(lens, view);
  return view;
}
