import type { LensSpec } from "../../../geometry/lenses";
import { openCvDistortion } from "../../../geometry/lenses/pinhole";
import type { Vec3 } from "../../../geometry/pose";
import type { Message } from "../encodings/schema";
import { frameOf, numberOf, numbersOf, partOf, textOf } from "../encodings/values";

/** A CameraInfo or Foxglove's CameraCalibration. */
export interface CameraInfo {
  frame: string;
  model: string;
  d: number[];
  k: number[];
  r: number[];
  p: number[];
  /** The part of the full picture that is sent: x, y, width, height. */
  window: number[];
  binning: number[];
}

export function readCameraInfo(message: Message): CameraInfo {
  const roi = partOf(message.roi);
  const matrix = (name: string): number[] => numbersOf(message[name] ?? message[name.toUpperCase()]);
  return {
    frame: frameOf(message),
    model: textOf(message.distortion_model),
    d: matrix("d"),
    k: matrix("k"),
    r: matrix("r"),
    p: matrix("p"),
    window: [roi.x_offset, roi.y_offset, roi.width || message.width, roi.height || message.height].map(numberOf),
    binning: [numberOf(message.binning_x) || 1, numberOf(message.binning_y) || 1],
  };
}

/** The lens of the raw or of the rectified pictures. Throws where there is none. */
export function lensOfInfo({ model, d, k, p, window, binning }: CameraInfo, isRectified: boolean): LensSpec {
  const [fx, skew, cx, fy, cy] = isRectified && p[0] ? [p[0], p[1], p[2], p[5], p[6]] : [k[0], k[1], k[2], k[4], k[5]];
  if (!fx) throw new Error("it says that the camera is not calibrated");
  const plain = {
    width: Math.floor(window[2] / binning[0]),
    height: Math.floor(window[3] / binning[1]),
    fx: fx / binning[0],
    fy: fy / binning[1],
    cx: (cx - window[0]) / binning[0],
    cy: (cy - window[1]) / binning[1],
    skew: skew / binning[0],
    pixelCentre: 0,
  } as const;
  if (isRectified) return { model: "pinhole", ...plain };
  if (/^(equidistant|fisheye|kannala_brandt)$/i.test(model))
    return { model: "fisheye", ...plain, radial: d.slice(0, 4) };
  if (
    /^(plumb_bob|rational_polynomial|radtan|brown.conrady)$/i.test(model) ||
    (/^(none|pinhole|)$/i.test(model) && !d.some(Boolean))
  )
    return { model: "pinhole", ...plain, ...openCvDistortion(d) };
  throw new Error(`its distortion model "${model}" is not read`);
}

/** Where the last column of P puts the camera in the frame that it names; undefined where that is its origin. */
export function baselineOf({ p }: CameraInfo): Vec3 | undefined {
  if (!p[0] || !p[5] || !(p[3] || p[7] || p[11])) return undefined;
  const y = (p[7] - p[6] * p[11]) / p[5];
  return [-(p[3] - p[1] * y - p[2] * p[11]) / p[0], -y, -p[11]];
}
