import { blankImage, type RgbaImage } from "../../data/image";
import type { ProjectionMode } from "../../geometry/shutter";
import { InputError } from "../../io/errors";
import type { Camera, PointSensor, Recording } from "../../recording/model";
import { loadLabel, loadRaster, loadRgba } from "../stored";
import { loadSweep } from "../sweep";
import { composePicture, DEFAULT_POINT_SIZE, type PictureParts, POINT_OVERLAYS, pointShape } from "./compositor";
import { paintLabel, paintMask } from "./labels";
import { figuresInShot } from "./outlines";
import { labelFor, labelLayersOf, masksOf, OVERLAY_DEFAULTS, type Overlay, projectable, sweepFor } from "./overlays";
import { PixelSurface } from "./pixelSurface";
import { type PointStyle, paintPoints, projectIntoShot, WHOLE_PICTURE } from "./points";
import type { Shot } from "./shot";

export interface RenderOptions {
  overlays: readonly Overlay[];
  /** What the `lidar` overlay projects, if not the first lidar. */
  sensor?: PointSensor;
  mode?: ProjectionMode;
  signal?: AbortSignal;
  /** Told what is wrong with a sweep that could be read only in part. */
  onWarning?(message: string): void;
}

/** The points of every overlay that is on, painted on one clear layer. */
async function pointsPart(
  recording: Recording,
  camera: Camera,
  shot: Shot,
  { width, height }: RgbaImage,
  { overlays, sensor: chosen, signal, onWarning }: RenderOptions,
): Promise<PictureParts<RgbaImage>["points"]> {
  const sensors = POINT_OVERLAYS.filter((kind) => overlays.includes(kind)).flatMap((kind) =>
    kind === "lidar" && chosen ? [chosen] : projectable(recording, kind).slice(0, kind === "radar" ? undefined : 1),
  );
  let part: PictureParts<RgbaImage>["points"];
  for (const sensor of new Set(sensors)) {
    const sweepFrame = sweepFor(recording, camera, shot.frame, sensor);
    if (sweepFrame < 0) continue;
    const sweep = await loadSweep(recording, sensor, sweepFrame, { signal });
    for (const warning of sweep.warnings ?? []) onWarning?.(warning);
    const style: PointStyle = {
      colour: sensor.kind === "cloud" ? "rgb" : "range",
      rangeCycleM: OVERLAY_DEFAULTS.rangeCycleM,
      heightsM: [0, 1],
      ...pointShape(sensor.kind, DEFAULT_POINT_SIZE, width, 1),
    };
    const projected = projectIntoShot(recording, shot, sweep, false);
    part ??= { layer: blankImage(width, height), region: WHOLE_PICTURE, count: 0, size: style.size };
    part.count += projected.count;
    paintPoints(part.layer, WHOLE_PICTURE, projected, sweep, style, recording.worldUp);
  }
  return part;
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
  const sources = overlays.includes("cuboids") ? recording.cuboids.sources.slice(0, 1) : [];
  const parts: PictureParts<RgbaImage> = {
    image,
    points: await pointsPart(recording, camera, shot, image, options),
    figures: figuresInShot(recording, shot, { sources, hiddenClasses: [] }),
  };
  const [layer] = overlays.includes("labels") ? labelLayersOf(recording, camera.id) : [];
  if (layer) {
    const { index } = labelFor(layer, camera, frame);
    const raster = await loadLabel(recording, layer, index, signal);
    const painted = paintLabel(layer, raster, layer.frames[index].panopticDivisor);
    parts.label = { layer: painted.image, opacity: OVERLAY_DEFAULTS.labelOpacity };
  }
  const [mask] = overlays.includes("mask") ? masksOf(camera, frame) : [];
  if (mask) {
    const painted = paintMask(await loadRaster(recording, mask.stored, signal), OVERLAY_DEFAULTS.maskTint);
    parts.mask = { layer: painted, opacity: OVERLAY_DEFAULTS.maskOpacity };
  }
  const { width, height } = image;
  const picture = blankImage(width, height);
  composePicture(new PixelSurface(picture), parts, { left: 0, top: 0, width, height });
  return picture;
}
