import type { FocalLens, LensBase } from "./lens";

function checkFinite(value: unknown, name: string): void {
  if (typeof value === "number" && !Number.isFinite(value)) throw new Error(`${name} is ${value}`);
  // A typed array is a table of pixels, in which NaN marks one without a ray.
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return;
  for (const [key, entry] of Object.entries(value))
    checkFinite(entry, Array.isArray(value) ? `a term of ${name}` : key);
}

/** What would make any model's answers meaningless. A negative focal length is fine: it mirrors the image. */
export function checkCalibration(spec: LensBase & Partial<FocalLens>): void {
  checkFinite(spec, "the calibration");
  if (!(spec.width > 0 && spec.height > 0)) throw new Error(`the image size is ${spec.width} x ${spec.height}`);
  for (const name of ["fx", "fy", "cx", "cy"] as const) {
    if (name in spec && typeof spec[name] !== "number") throw new Error(`${name} is missing`);
  }
  if (spec.fx === 0 || spec.fy === 0) throw new Error("the focal length is 0");
}
