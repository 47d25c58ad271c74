import { type FocalLens, type LensModel, writeUnitRay } from "./lens";

/** Parallel rays along z. `fx` and `fy` are pixels per metre. */
export interface OrthographicSpec extends FocalLens {
  model: "orthographic";
  /** The least and greatest z in view, which may be negative. Without them nothing is clipped. */
  clipM?: [number, number];
}

export function orthographicModel({ fx, fy, cx, cy, clipM }: OrthographicSpec): LensModel {
  const [nearM, farM] = clipM ?? [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
  if (!(nearM < farM)) throw new Error("its far plane is not beyond its near plane");
  return {
    project(x, y, z, pixel): boolean {
      pixel[0] = fx * x + cx;
      pixel[1] = fy * y + cy;
      return z >= nearM && z <= farM;
    },
    unproject: (_u, _v, ray) => writeUnitRay(0, 0, 1, ray),
    rayOrigin(u, v, origin): void {
      origin[0] = (u - cx) / fx;
      origin[1] = (v - cy) / fy;
      origin[2] = 0;
    },
  };
}
