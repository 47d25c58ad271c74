import { type FocalLens, type LensModel, writeUnitRay } from "./lens";
import { pinholeModel } from "./pinhole";

/** Mei's unified model, OpenCV's omnidir: a pinhole that views the unit sphere from `xi` behind its centre. */
export interface MeiSpec extends FocalLens {
  model: "mei";
  xi: number;
  /** As for the pinhole. */
  radial?: number[];
  tangential?: number[];
}

export function meiModel(spec: MeiSpec): LensModel {
  const { xi } = spec;
  const pinhole = pinholeModel({ ...spec, model: "pinhole" });
  // From outside the sphere, its near side would land on top of its far side.
  const minCosine = xi > 1 ? -1 / xi : -xi;
  return {
    project(x, y, z, pixel): boolean {
      const length = Math.sqrt(x * x + y * y + z * z);
      return z > minCosine * length && pinhole.project(x, y, z + xi * length, pixel);
    },
    unproject(u, v, ray): boolean {
      if (!pinhole.unproject(u, v, ray)) return false;
      const toSphere = xi * ray[2] + Math.sqrt(1 - xi * xi * (1 - ray[2] * ray[2]));
      return writeUnitRay(toSphere * ray[0], toSphere * ray[1], toSphere * ray[2] - xi, ray);
    },
  };
}
