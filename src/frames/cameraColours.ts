import { isMasked, type Raster } from "../data/arrays";
import type { RgbaImage } from "../data/image";
import type { PointField } from "../data/points";
import { fieldOfView } from "../geometry/lenses/fieldOfView";
import { Projector } from "../geometry/projector";
import type { ProjectionMode } from "../geometry/shutter";
import type { Recording } from "../recording/model";
import { exposureOf } from "../recording/poses";
import { camerasOf, matchUs, nearestFrame } from "../recording/sensors";
import { CAMERA_COLOURS } from "./colours";
import { withoutOccluded } from "./occlusion";
import { loadRaster, loadRgba } from "./stored";
import type { Sweep } from "./sweep";

export interface CameraColourOptions {
  mode?: ProjectionMode;
  /** Images may be decoded as small as this. */
  minWidth?: number;
  signal?: AbortSignal;
  /** With this, a camera whose image cannot be read is reported and left out. Without it, that is an error. */
  onUnreadable?(message: string): void;
}

/** The grey of points that no camera sees. */
const UNSEEN = 56;

/** So small that any colour camera which sees a point goes before a monochrome one. */
const MONOCHROME_WEIGHT = 1e-6;
const COLOUR_SAMPLES = 2000;

/** Datasets rarely say so, and some store grey images as RGB. Compression may tint those by a level or two. */
function isMonochrome({ width, height, data }: RgbaImage): boolean {
  const count = Math.min(COLOUR_SAMPLES, width * height);
  for (let sample = 0; sample < count; sample++) {
    const at = 4 * Math.floor((sample * width * height) / count);
    if (Math.abs(data[at] - data[at + 1]) > 2 || Math.abs(data[at + 2] - data[at + 1]) > 2) return false;
  }
  return true;
}

function pixelIndex({ width, height }: Pick<Raster, "width" | "height">, across: number, down: number): number {
  return Math.min(height - 1, Math.floor(down * height)) * width + Math.min(width - 1, Math.floor(across * width));
}

/**
 * Each point's colour in the camera frame nearest to `timeUs` that sees it in most detail. Points that are covered,
 * or under a camera's static mask, take nothing from that camera. Monochrome cameras fill in what no other sees.
 */
export async function cameraColours(
  recording: Recording,
  sweep: Pick<Sweep, "count" | "origin" | "positions" | "unplaced">,
  timeUs: number,
  { mode = "rolling-shutter", minWidth, signal, onUnreadable }: CameraColourOptions = {},
): Promise<PointField> {
  const values = new Uint8Array(sweep.count * 3).fill(UNSEEN);
  const best = new Float32Array(sweep.count);
  for (const camera of sweep.unplaced === undefined ? camerasOf(recording) : []) {
    const frame = nearestFrame(camera, timeUs);
    const exposure = exposureOf(recording, camera, frame);
    if (!exposure || (recording.independentFrames && matchUs(camera.frames[frame]) !== timeUs)) continue;
    const { lens } = exposure;
    const projected = new Projector(exposure, mode, sweep.origin).projectAll(sweep.positions);
    if (projected.count === 0) continue;
    const { count, indices, uvRange } = withoutOccluded(projected, lens.width, lens.height);
    const loaded = await Promise.all([
      loadRgba(recording, camera.frames[frame].stored, minWidth, signal),
      ...camera.masks.map((mask) => loadRaster(recording, mask.stored, signal)),
    ]).catch((error: Error) => {
      if (!onUnreadable || error.name !== "InputError") throw error;
      onUnreadable(error.message);
    });
    if (!loaded) continue;
    const [image, ...masks] = loaded;
    const detail = (fieldOfView(lens).pixelsPerRadian || 1) * (isMonochrome(image) ? MONOCHROME_WEIGHT : 1);
    for (let at = 0; at < count; at++) {
      const across = uvRange[at * 3] / lens.width;
      const down = uvRange[at * 3 + 1] / lens.height;
      let score = detail * (1 - Math.abs(across - 0.5));
      for (const mask of masks) if (isMasked(mask, pixelIndex(mask, across, down) * mask.channels)) score = 0;
      const point = indices[at];
      if (score <= best[point]) continue;
      best[point] = score;
      const from = 4 * pixelIndex(image, across, down);
      for (let channel = 0; channel < 3; channel++) values[point * 3 + channel] = image.data[from + channel];
    }
  }
  return { name: CAMERA_COLOURS, kind: "rgb", width: 3, values };
}
