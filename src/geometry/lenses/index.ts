import { type FisheyeSpec, fisheyeModel } from "./fisheye";
import { type FThetaSpec, fThetaModel } from "./ftheta";
import type { Lens, LensModel } from "./lens";
import { type PinholeSpec, pinholeModel } from "./pinhole";
import { behindWindshield } from "./windshield";

/** A calibration as plain data, in the dataset's own pixel convention. */
export type LensSpec = PinholeSpec | FisheyeSpec | FThetaSpec;

function modelOf(spec: LensSpec): LensModel {
  switch (spec.model) {
    case "pinhole":
      return pinholeModel(spec);
    case "fisheye":
      return fisheyeModel(spec);
    case "ftheta":
      return fThetaModel(spec);
  }
}

/** Moves a model that puts the first pixel's centre at 0 to where it is at 0.5. */
function fromImageCorner(model: LensModel): LensModel {
  const { rayOrigin } = model;
  return {
    project(x, y, z, pixel): boolean {
      if (!model.project(x, y, z, pixel)) return false;
      pixel[0] += 0.5;
      pixel[1] += 0.5;
      return true;
    },
    unproject: (u, v, ray) => model.unproject(u - 0.5, v - 0.5, ray),
    rayOrigin: rayOrigin && ((u, v, origin) => rayOrigin(u - 0.5, v - 0.5, origin)),
  };
}

const built = new WeakMap<LensSpec, Lens>();

export function lensOf(spec: LensSpec): Lens {
  let lens = built.get(spec);
  if (!lens) {
    const bare = modelOf(spec);
    const model = spec.windshield ? behindWindshield(bare, spec.windshield) : bare;
    lens = { ...(spec.pixelCentre === 0 ? fromImageCorner(model) : model), width: spec.width, height: spec.height };
    built.set(spec, lens);
  }
  return lens;
}
