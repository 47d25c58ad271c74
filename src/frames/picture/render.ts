import type { RgbaImage } from "../../data/image";
import type { ProjectionMode } from "../../geometry/shutter";
import { InputError } from "../../io/errors";
import type { Camera, PointSensor, Recording } from "../../recording/model";
import { packPixel } from "../colours";
import { loadLabel, loadRaster, loadRgba } from "../stored";
import { loadSweep } from "../sweep";
import { paintLabel, paintMask } from "./labels";
import { type Figure, figuresInShot } from "./outlines";
import { labelFor, labelLayersOf, masksOf, OVERLAY_DEFAULTS, type Overlay, projectable, sweepFor } from "./overlays";
import { type PointStyle, paintPoints, projectIntoShot, WHOLE_PICTURE } from "./points";
import type { Shot } from "./shot";

export interface RenderOptions {
  overlays: readonly Overlay[];
  /** What the `lidar` overlay projects, if not the first lidar. */
  sensor?: PointSensor;
  mode?: ProjectionMode;
  signal?: AbortSignal;
}

/** Lays an image of any size over the whole target, nearest pixel. */
function blend(target: RgbaImage, layer: RgbaImage, opacity: number): void {
  const { width, height, data } = target;
  for (let pixel = 0; pixel < width * height; pixel++) {
    const row = Math.floor(((Math.floor(pixel / width) + 0.5) * layer.height) / height);
    const from = 4 * (row * layer.width + Math.floor((((pixel % width) + 0.5) * layer.width) / width));
    const weight = (opacity * layer.data[from + 3]) / 255;
    for (let channel = 0; channel < 3; channel++)
      data[pixel * 4 + channel] += weight * (layer.data[from + channel] - data[pixel * 4 + channel]);
  }
}

function stroke({ width, height, data }: RgbaImage, { segments, colour }: Figure, thickness: number): void {
  const pixels = new Uint32Array(data.buffer);
  for (let at = 0; at < segments.length; at += 4) {
    const [x0, y0, x1, y1] = [
      segments[at] * width,
      segments[at + 1] * height,
      segments[at + 2] * width,
      segments[at + 3] * height,
    ];
    const steps = Math.ceil(Math.hypot(x1 - x0, y1 - y0)) || 1;
    for (let step = 0; step <= steps; step++) {
      const left = Math.round(x0 + ((x1 - x0) * step) / steps - thickness / 2);
      const top = Math.round(y0 + ((y1 - y0) * step) / steps - thickness / 2);
      for (let y = Math.max(0, top); y < Math.min(height, top + thickness); y++) {
        pixels.fill(packPixel(...colour), y * width + Math.max(0, left), y * width + Math.min(width, left + thickness));
      }
    }
  }
}

/** A camera frame at full size with overlays in their default styles. It needs no canvas, so it runs under Node. */
export async function renderPicture(
  recording: Recording,
  camera: Camera,
  frame: number,
  options: RenderOptions,
): Promise<RgbaImage> {
  const { overlays, mode = "rolling-shutter", signal } = options;
  if (!camera.frames[frame])
    throw new InputError(camera.id, `there is no frame ${frame}; it has ${camera.frames.length}`);
  const shot: Shot = { cameraId: camera.id, frame, rectified: false, mode };
  const image = await loadRgba(recording, camera.frames[frame].stored, undefined, signal);
  const size = Math.max(2, Math.round(image.width / 960));

  const [layer] = overlays.includes("labels") ? labelLayersOf(recording, camera.id) : [];
  if (layer) {
    const { index } = labelFor(layer, camera, frame);
    const painted = paintLabel(
      layer,
      await loadLabel(recording, layer, index, signal),
      layer.frames[index].panopticDivisor,
    );
    blend(image, painted.image, OVERLAY_DEFAULTS.labelOpacity);
  }
  const [mask] = overlays.includes("mask") ? masksOf(camera, frame) : [];
  if (mask)
    blend(
      image,
      paintMask(await loadRaster(recording, mask.stored, signal), OVERLAY_DEFAULTS.maskTint),
      OVERLAY_DEFAULTS.maskOpacity,
    );

  for (const kind of ["cloud", "lidar", "radar"] as const) {
    if (!overlays.includes(kind)) continue;
    const sensors = kind === "lidar" && options.sensor ? [options.sensor] : projectable(recording, kind);
    for (const sensor of kind === "radar" ? sensors : sensors.slice(0, 1)) {
      const sweepFrame = sweepFor(recording, camera, frame, sensor);
      if (sweepFrame < 0) continue;
      const sweep = await loadSweep(recording, sensor, sweepFrame, { signal });
      const outlined = sensor.kind === "radar";
      const colour = kind === "cloud" ? "rgb" : "range";
      const style: PointStyle = {
        colour,
        rangeCycleM: OVERLAY_DEFAULTS.rangeCycleM,
        heightsM: [0, 1],
        size: outlined ? 3 * size : size,
        outlined,
      };
      paintPoints(
        image,
        WHOLE_PICTURE,
        projectIntoShot(recording, shot, sweep, false),
        sweep,
        style,
        recording.worldUp,
      );
    }
  }
  const sources = overlays.includes("cuboids") ? recording.cuboids.sources.slice(0, 1) : [];
  for (const figure of figuresInShot(recording, shot, { sources, hiddenClasses: [] })) stroke(image, figure, size);
  return image;
}
