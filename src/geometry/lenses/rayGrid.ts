import { type LensBase, type LensModel, writeUnitRay } from "./lens";
import { invertPlaneMap } from "./solve";

/** A lens known only by the ray of each pixel, as HoloLens gives its depth camera's. */
export interface RayGridSpec extends LensBase {
  model: "ray-grid";
  /** Row by row, x and y on the plane z = 1 for each pixel's centre. NaN where the pixel has no ray. */
  rays: Float32Array;
}

/** Leaves out an end that has no weight, as it may be NaN. */
function blend(from: number, to: number, share: number): number {
  if (share === 0) return from;
  return share === 1 ? to : from + share * (to - from);
}

export function rayGridModel({ width, height, pixelCentre, rays }: RayGridSpec): LensModel {
  if (width < 2 || height < 2 || rays.length !== 2 * width * height) {
    throw new Error(`its table of ${rays.length / 2} rays does not fit ${width} x ${height} pixels`);
  }
  const toPlane = (u: number, v: number, out: Float64Array): void => {
    const column = Math.min(width - 2, Math.max(0, Math.floor(u - pixelCentre)));
    const row = Math.min(height - 2, Math.max(0, Math.floor(v - pixelCentre)));
    const across = u - pixelCentre - column;
    for (let axis = 0; axis < 2; axis++) {
      const at = 2 * (row * width + column) + axis;
      const upper = blend(rays[at], rays[at + 2], across);
      const lower = blend(rays[at + 2 * width], rays[at + 2 * width + 2], across);
      out[axis] = blend(upper, lower, v - pixelCentre - row);
    }
  };
  // A wide lens is nearly linear in stereographic coordinates, so Newton's method can start from the image's middle.
  const toStereographic = (u: number, v: number, out: Float64Array): void => {
    toPlane(u, v, out);
    const scale = 1 / (1 + Math.sqrt(1 + out[0] * out[0] + out[1] * out[1]));
    out[0] *= scale;
    out[1] *= scale;
  };
  const covers = (u: number, v: number): boolean =>
    Math.abs(u - pixelCentre - (width - 1) / 2) <= width / 2 &&
    Math.abs(v - pixelCentre - (height - 1) / 2) <= height / 2;
  return {
    project(x, y, z, pixel): boolean {
      const scale = 1 / (z + Math.sqrt(x * x + y * y + z * z));
      pixel[0] = width / 2;
      pixel[1] = height / 2;
      return z > 0 && invertPlaneMap(toStereographic, x * scale, y * scale, pixel) && covers(pixel[0], pixel[1]);
    },
    unproject(u, v, ray): boolean {
      toPlane(u, v, ray);
      return covers(u, v) && Number.isFinite(ray[0] + ray[1]) && writeUnitRay(ray[0], ray[1], 1, ray);
    },
  };
}
