import { decodeDrawable, decodeRgba } from "../../codecs/images/image";
import { imageHeader } from "../../codecs/images/imageHeader";
import type { RgbaImage } from "../../data/image";
import { describeLabelValue, paintLabel, paintMask } from "../../frames/picture/labels";
import { figuresInShot } from "../../frames/picture/outlines";
import { masksOf } from "../../frames/picture/overlays";
import { nearestProjected, paintPoints } from "../../frames/picture/points";
import { cameraById, type Picture, rectifierFor } from "../../frames/picture/shot";
import { loadPicture, loadRaster, nameOf } from "../../frames/stored";
import { storedIndex } from "../../frames/sweep";
import { naming } from "../../io/errors";
import { isPassing } from "../../io/passing";
import { recycle, spareArray } from "../../io/spares";
import type { JobContext } from "../worker/jobContext";
import type { Job, JobResult, PointId } from ".";

/** The pixels are not set. */
function spareImage(width: number, height: number): RgbaImage {
  return { width, height, data: spareArray(Uint8ClampedArray<ArrayBuffer>, 4 * width * height) };
}

async function bitmapOf({ data, width, height }: RgbaImage): Promise<ImageBitmap> {
  const bitmap = await createImageBitmap(new ImageData(data, width, height));
  recycle(data);
  return bitmap;
}

function layerBitmap(context: JobContext, picture: Picture, layer: RgbaImage): Promise<ImageBitmap> {
  return bitmapOf(rectifierFor(context.recording, picture)?.remap(layer, false) ?? layer);
}

/** Drawing a frame would make this worker wait for the page's thread. Undefined where the frame has to be drawn. */
async function copyOfFrame(frame: VideoFrame, width: number, height: number): Promise<RgbaImage | undefined> {
  const sized = frame.visibleRect?.width === width && frame.visibleRect.height === height;
  if (!sized || !/^(RGB|BGR)[AX]$/.test(frame.format ?? "")) return undefined;
  const copy = spareImage(width, height);
  await frame.copyTo(copy.data);
  makeOpaqueRgba(new Uint32Array(copy.data.buffer, 0, width * height), frame.format?.startsWith("B") === true);
  return copy;
}

function makeOpaqueRgba(pixels: Uint32Array, blueFirst: boolean): void {
  for (let at = 0; at < pixels.length; at++) {
    const pixel = pixels[at];
    pixels[at] = 0xff000000 | (blueFirst ? (pixel & 0xff00) | ((pixel & 255) << 16) | ((pixel >> 16) & 255) : pixel);
  }
}

async function shrunk(source: Uint8Array | RgbaImage, width: number, height: number): Promise<ImageBitmap> {
  const drawable = await (source instanceof Uint8Array ? decodeDrawable(source, width, true) : bitmapOf(source));
  if (drawable instanceof ImageBitmap && drawable.width === width) return drawable;
  const pixels = drawable instanceof ImageBitmap ? undefined : await copyOfFrame(drawable, width, height);
  if (pixels) {
    drawable.close();
    return bitmapOf(pixels);
  }
  const canvas = new OffscreenCanvas(width, height);
  // This keeps the canvas off the GPU, which the 3D view needs and which may be emulated.
  const context = canvas.getContext("2d", { willReadFrequently: true, alpha: false });
  if (context) context.imageSmoothingQuality = drawable instanceof ImageBitmap ? "medium" : "low";
  context?.drawImage(drawable, 0, 0, width, height);
  drawable.close();
  return canvas.transferToImageBitmap();
}

export function image({ picture, minWidth }: Job<"image">, context: JobContext): Promise<JobResult<"image">> {
  const { stored } = cameraById(context.recording, picture.cameraId).frames[picture.frame];
  return naming(nameOf(stored), async () => {
    const source = await loadPicture(context.recording, stored, context.signal, minWidth);
    context.signal.throwIfAborted();
    const { width, height } = source instanceof Uint8Array ? imageHeader(source) : (source.storedSize ?? source);
    const rectifier = rectifierFor(context.recording, picture);
    if (rectifier) {
      const pixels = source instanceof Uint8Array ? await decodeRgba(source, minWidth) : source;
      return { bitmap: await bitmapOf(rectifier.remap(pixels, true)), width, height };
    }
    const halving = [8, 4, 2].find((divisor) => width / divisor >= minWidth) ?? 1;
    return { bitmap: await shrunk(source, Math.ceil(width / halving), Math.ceil(height / halving)), width, height };
  });
}

export async function label(job: Job<"label">, context: JobContext): Promise<JobResult<"label">> {
  const layer = context.layer(job.layerId);
  const raster = await context.label(job.layerId, job.index);
  await context.checkpoint();
  const painted = paintLabel(layer, raster, layer.frames[job.index].panopticDivisor);
  return { bitmap: await layerBitmap(context, job.picture, painted.image), legend: painted.legend };
}

export async function labelValue(job: Job<"labelValue">, context: JobContext): Promise<string | undefined> {
  const layer = context.layer(job.layerId);
  const raster = await context.label(job.layerId, job.index);
  const rectifier = rectifierFor(context.recording, job.picture);
  const place = rectifier ? rectifier.storedPlace(job.across, job.down) : [job.across, job.down];
  return place && describeLabelValue(layer, raster, place[0], place[1], layer.frames[job.index].panopticDivisor);
}

export async function mask({ picture, name, tint }: Job<"mask">, context: JobContext): Promise<JobResult<"mask">> {
  const found = masksOf(cameraById(context.recording, picture.cameraId), picture.frame).find(
    (other) => other.name === name,
  );
  if (!found) throw new Error(`${picture.cameraId} has no mask called ${name}`);
  return {
    bitmap: await layerBitmap(
      context,
      picture,
      paintMask(await loadRaster(context.recording, found.stored, context.signal), tint),
    ),
  };
}

export async function points(job: Job<"points">, context: JobContext): Promise<JobResult<"points">> {
  const projections = await Promise.allSettled(
    job.overlays.map((overlay) => context.drawn(job.shot, overlay, job.step)),
  );
  context.signal.throwIfAborted();
  const target = spareImage(job.width, job.height);
  target.data.fill(0);
  let count = 0;
  projections.forEach((projection, at) => {
    if (projection.status === "fulfilled") {
      paintPoints(target, job.region, ...projection.value, job.overlays[at].style, context.recording.worldUp);
      count += projection.value[0].count;
    } else if (isPassing(projection.reason)) {
      // A passing failure must not be cached as a finished picture.
      throw projection.reason;
    } else {
      context.errors.push(projection.reason);
    }
  });
  return { bitmap: await bitmapOf(target), count };
}

export async function pick(job: Job<"pick">, context: JobContext): Promise<PointId | undefined> {
  let best: PointId | undefined;
  let reach = job.reach;
  for (const overlay of job.overlays) {
    const [projected, sweep] = await context.projected(job.shot, overlay, 1);
    const hit = nearestProjected(projected, job.across, job.down, reach);
    if (!hit) continue;
    best = { sweep: overlay.sweep, index: storedIndex(sweep, hit.point) };
    reach = hit.distance;
  }
  return best;
}

export async function figures(job: Job<"figures">, context: JobContext): Promise<JobResult<"figures">> {
  return figuresInShot(context.recording, job.shot, job.filter, job.rigAxes, job.shownWidth);
}
