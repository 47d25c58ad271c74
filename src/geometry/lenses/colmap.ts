import type { LensSpec } from ".";
import type { FocalLens } from "./lens";
import { openCvDistortion } from "./pinhole";

type Build = (base: FocalLens, terms: number[]) => LensSpec;

const pinhole: Build = (base, terms) => ({ ...base, model: "pinhole", ...openCvDistortion(terms) });

const fisheye: Build = (base, radial) => ({ ...base, model: "fisheye", radial });

/** Its radius, atan(2 r tan(omega / 2)) / omega, is the arctangent lens's but for a constant factor. */
const fieldOfView: Build = (base, [omega]) => {
  const gamma = 2 * Math.tan(omega / 2);
  const factor = omega === 0 ? 1 : gamma / omega;
  return { ...base, model: "arctangent", fx: base.fx * factor, fy: base.fy * factor, gamma };
};

const thinPrism: Build = (base, [k1, k2, p1, p2, k3, k4, sx1, sy1]) => ({
  ...base,
  model: "thin-prism-fisheye",
  radial: [k1, k2, k3, k4],
  tangential: [p1, p2],
  thinPrism: [sx1, sy1],
});

/** The number of focal lengths, which cx and cy follow, and the number of terms after those. */
const MODELS = new Map<string, [focals: number, terms: number, build: Build]>([
  ["SIMPLE_PINHOLE", [1, 0, pinhole]],
  ["PINHOLE", [2, 0, pinhole]],
  ["SIMPLE_RADIAL", [1, 1, pinhole]],
  ["RADIAL", [1, 2, pinhole]],
  ["OPENCV", [2, 4, pinhole]],
  ["FULL_OPENCV", [2, 8, pinhole]],
  ["FOV", [2, 1, fieldOfView]],
  ["SIMPLE_FISHEYE", [1, 0, fisheye]],
  ["FISHEYE", [2, 0, fisheye]],
  ["SIMPLE_RADIAL_FISHEYE", [1, 1, fisheye]],
  ["RADIAL_FISHEYE", [1, 2, fisheye]],
  ["OPENCV_FISHEYE", [2, 4, fisheye]],
  ["THIN_PRISM_FISHEYE", [2, 8, thinPrism]],
]);

/** A COLMAP camera, from its model's name and its list of parameters. */
export function colmapLens(name: string, width: number, height: number, parameters: number[]): LensSpec {
  const model = MODELS.get(name.toUpperCase());
  if (!model) throw new Error(`the camera model "${name}" is not one of ${[...MODELS.keys()].join(", ")}`);
  const [focals, terms, build] = model;
  const count = focals + 2 + terms;
  if (parameters.length !== count) throw new Error(`${name} takes ${count} parameters, not ${parameters.length}`);
  const [fy, cx, cy, ...rest] = parameters.slice(focals - 1);
  return build({ width, height, pixelCentre: 0.5, fx: parameters[0], fy, cx, cy }, rest);
}
