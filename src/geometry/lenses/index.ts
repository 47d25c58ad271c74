import { arctangentModel } from "./arctangent";
import { checkCalibration } from "./check";
import { cylinderModel } from "./cylinder";
import { deformedCylinderModel } from "./deformedCylinder";
import { doubleSphereModel } from "./doubleSphere";
import { fisheyeModel } from "./fisheye";
import { fThetaModel } from "./ftheta";
import type { Lens, LensModel, RadiusTable } from "./lens";
import { meiModel } from "./mei";
import { orthographicModel } from "./orthographic";
import { pinholeModel } from "./pinhole";
import { rayGridModel } from "./rayGrid";
import { tableFisheyeModel } from "./tableFisheye";
import { thinPrismFisheyeModel } from "./thinPrismFisheye";
import { behindWindshield } from "./windshield";

/** By the `model` of their specs. */
const MODELS = {
  arctangent: arctangentModel,
  cylinder: cylinderModel,
  "deformed-cylinder": deformedCylinderModel,
  "double-sphere": doubleSphereModel,
  fisheye: fisheyeModel,
  ftheta: fThetaModel,
  mei: meiModel,
  orthographic: orthographicModel,
  pinhole: pinholeModel,
  "ray-grid": rayGridModel,
  "table-fisheye": tableFisheyeModel,
  "thin-prism-fisheye": thinPrismFisheyeModel,
};

/** A calibration as plain data, in the dataset's own pixel convention. */
export type LensSpec = Parameters<(typeof MODELS)[keyof typeof MODELS]>[0];

function shifted({ affine: [m0, m1, m2, m3, m4, m5], ...table }: RadiusTable): RadiusTable {
  return { ...table, affine: [m0, m1, m2 + 0.5, m3, m4, m5 + 0.5] };
}

/** Moves a model that puts the first pixel's centre at 0 to where it is at 0.5. */
function fromImageCorner(model: LensModel): LensModel {
  const { rayOrigin, radiusTable } = model;
  return {
    project(x, y, z, pixel): boolean {
      if (!model.project(x, y, z, pixel)) return false;
      pixel[0] += 0.5;
      pixel[1] += 0.5;
      return true;
    },
    radiusTable: radiusTable && (() => shifted(radiusTable())),
    unproject: (u, v, ray) => model.unproject(u - 0.5, v - 0.5, ray),
    rayOrigin: rayOrigin && ((u, v, origin) => rayOrigin(u - 0.5, v - 0.5, origin)),
  };
}

const built = new WeakMap<LensSpec, Lens>();

/** Throws, with the cause, for a calibration that cannot be used. */
export function lensOf(spec: LensSpec): Lens {
  let lens = built.get(spec);
  if (!lens) {
    checkCalibration(spec);
    const bare = (MODELS[spec.model] as (spec: LensSpec) => LensModel)(spec);
    const model = spec.windshield ? behindWindshield(bare, spec.windshield) : bare;
    lens = { ...(spec.pixelCentre === 0 ? fromImageCorner(model) : model), width: spec.width, height: spec.height };
    built.set(spec, lens);
  }
  return lens;
}
