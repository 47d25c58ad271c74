import { type FocalLens, type LensModel, writeUnitRay } from "./lens";

/** A panorama on an upright cylinder: columns are even in azimuth, and vertical lines stay straight. */
export interface CylinderSpec extends FocalLens {
  model: "cylinder";
}

export function cylinderModel({ fx, fy, cx, cy }: CylinderSpec): LensModel {
  return {
    project(x, y, z, pixel): boolean {
      const level = Math.sqrt(x * x + z * z);
      pixel[0] = fx * Math.atan2(x, z) + cx;
      pixel[1] = (fy * y) / level + cy;
      return level > 0;
    },
    unproject(u, v, ray): boolean {
      const azimuth = (u - cx) / fx;
      return Math.abs(azimuth) <= Math.PI && writeUnitRay(Math.sin(azimuth), (v - cy) / fy, Math.cos(azimuth), ray);
    },
  };
}
