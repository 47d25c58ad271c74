import * as v from "valibot";
import type { LensSpec } from "../../../geometry/lenses";
import type { PinholeSpec } from "../../../geometry/lenses/pinhole";
import type { ImageSize } from "../../common/imageSize";
import { fisheye, pinhole } from "../dialects/parts";
import { LENS, type RigLens } from "./lensSchema";

/** The same lens in another convention for the first pixel's centre. */
export function withPixelCentre<Spec extends LensSpec>(lens: Spec, pixelCentre: 0 | 0.5): Spec {
  const shift = pixelCentre - lens.pixelCentre;
  if (shift === 0) return lens;
  return "cx" in lens ? { ...lens, pixelCentre, cx: lens.cx + shift, cy: lens.cy + shift } : { ...lens, pixelCentre };
}

/** k1 k2 p1 p2 k3 and so on, in the shortest of OpenCV's lists from five on that holds them. */
export function openCvTerms({
  radial = [],
  tangential = [],
  thinPrism = [],
  tilt = [],
}: Partial<PinholeSpec>): number[] {
  const part = (terms: number[], from: number, count: number): number[] =>
    Array.from({ length: count }, (_, at) => terms[from + at] ?? 0);
  const all = [
    part(radial, 0, 2),
    part(tangential, 0, 2),
    part(radial, 2, 4),
    part(thinPrism, 0, 4),
    part(tilt, 0, 2),
  ].flat();
  return all.slice(0, [5, 8, 12].find((count) => !all.slice(count).some(Boolean)) ?? 14);
}

export function lensOfRig(lens: RigLens, size: ImageSize): LensSpec {
  if (lens.model === "opencv-pinhole" || lens.model === "opencv-fisheye") {
    const { model, width: _width, height: _height, distortion = [], ...focal } = lens;
    return (model === "opencv-pinhole" ? pinhole : fisheye)(focal, distortion)(size);
  }
  const base = { ...size, pixelCentre: lens.pixelCentre ?? 0 };
  if (lens.model !== "ray-grid") return { ...lens, ...base };
  return { ...lens, ...base, rays: Float32Array.from(lens.rays, (value) => value ?? Number.NaN) };
}

export function rigLensOf(spec: LensSpec): RigLens {
  const lens = withPixelCentre(spec, 0);
  if (
    !lens.windshield &&
    (lens.model === "pinhole" || (lens.model === "fisheye" && !lens.radial.slice(4).some(Boolean)))
  ) {
    const { width, height, fx, fy, cx, cy } = lens;
    const common = { width, height, fx, fy, cx, cy, skew: lens.skew || undefined };
    if (lens.model === "pinhole") return { model: "opencv-pinhole", ...common, distortion: openCvTerms(lens) };
    const distortion = [0, 1, 2, 3].map((at) => lens.radial[at] ?? 0);
    return { model: "opencv-fisheye", ...common, distortion, maxAngle: lens.maxAngle };
  }
  const rays = spec.model === "ray-grid" && {
    rays: Array.from(spec.rays, (value) => (Number.isFinite(value) ? value : null)),
  };
  // A reader may have left other keys on a spec.
  const known: Record<string, unknown> = { ...spec, ...rays };
  const keys = Object.keys(LENS.options.find(({ entries }) => entries.model.literal === spec.model)?.entries ?? {});
  return v.parse(LENS, Object.fromEntries(keys.map((key) => [key, known[key]])));
}
