import * as v from "valibot";

const number = v.pipe(v.number(), v.finite());
const numbers = v.array(number);
const pair = v.strictTuple([number, number]);
const pixels = v.optional(v.pipe(v.number(), v.integer(), v.minValue(1)));
const size = { width: pixels, height: pixels };
const focal = { fx: number, fy: number, cx: number, cy: number };
const skew = v.optional(number);
const some = v.optional(numbers);

const base = {
  ...size,
  pixelCentre: v.optional(v.picklist([0, 0.5])),
  windshield: v.optional(
    v.strictObject({ horizontal: numbers, vertical: numbers, horizontalInverse: numbers, verticalInverse: numbers }),
  ),
};

function model<const Name extends string, const Entries extends v.ObjectEntries>(
  name: Name,
  entries: Entries,
): v.StrictObjectSchema<{ model: v.LiteralSchema<Name, undefined> } & Entries, undefined> {
  return v.strictObject({ model: v.literal(name), ...entries });
}

/** OpenCV's two lenses in OpenCV's terms, and then each of `LensSpec` under its own name. */
export const LENS = v.variant("model", [
  model("opencv-pinhole", { ...size, ...focal, skew, distortion: v.optional(v.pipe(numbers, v.maxLength(14))) }),
  model("opencv-fisheye", {
    ...size,
    ...focal,
    skew,
    distortion: v.optional(v.pipe(numbers, v.maxLength(4))),
    maxAngle: v.optional(number),
  }),
  model("pinhole", { ...base, ...focal, skew, radial: some, tangential: some, thinPrism: some, tilt: some }),
  model("fisheye", { ...base, ...focal, skew, radial: numbers, maxAngle: v.optional(number) }),
  model("mei", { ...base, ...focal, xi: number, radial: some, tangential: some }),
  model("double-sphere", { ...base, ...focal, xi: number, alpha: number, beta: number }),
  model("arctangent", { ...base, ...focal, gamma: number, centre: v.optional(pair) }),
  model("cylinder", { ...base, ...focal }),
  model("deformed-cylinder", { ...base, ...focal, upperCut: number, lowerCut: number }),
  model("orthographic", { ...base, ...focal, clipM: v.optional(pair) }),
  model("table-fisheye", { ...base, ...focal, skew, table: v.array(pair) }),
  model("thin-prism-fisheye", { ...base, ...focal, radial: numbers, tangential: pair, thinPrism: pair }),
  model("ray-grid", { ...base, rays: v.array(v.nullable(number)) }),
  model("ftheta", {
    ...base,
    cx: number,
    cy: number,
    reference: v.picklist(["angle-to-radius", "radius-to-angle"]),
    polynomial: numbers,
    maxAngle: number,
    linear: v.strictTuple([number, number, number]),
    tangential: v.optional(pair),
  }),
]);

export type RigLens = v.InferOutput<typeof LENS>;
