import { readCloudFile } from "../codecs/clouds/cloudFile";
import { decodeRaster, decodeRgba } from "../codecs/images/image";
import type { NumericArray, Raster } from "../data/arrays";
import type { RgbaImage, ShrunkImage } from "../data/image";
import type { StoredPoints, TriangleMesh } from "../data/points";
import type { DecodeContext, Decoder, PointRequest } from "../formats/decoder";
import { loadDecoder } from "../formats/registry";
import { byteCache, type Cache } from "../io/cache";
import { naming } from "../io/errors";
import { type FileRef, readFile } from "../io/file";
import type { LabelLayer, Recording } from "../recording/model";
import { unpatchedOf } from "../recording/patches";
import type { Stored } from "../recording/payload";

const CACHE_BYTES = 32 << 20;

const WHOLE_FILE: Decoder<FileRef> = {
  id: "file",
  files: (file) => [file],
  points: (file, { signal }) => readCloudFile(file, signal),
  raster: async (file, { signal }) => decodeRaster(await readFile(file, signal)),
  imageBytes: (file, { signal }) => readFile(file, signal),
  mesh: async (file, { signal }) => (await import("../codecs/clouds/ply")).decodePlyMesh(await readFile(file, signal)),
};

const caches = new WeakMap<object, Cache<Uint8Array>>();

/** Patches copy a recording but never its list of checksums, so all copies share one cache. */
function cacheOf({ checksums }: Recording): Cache<Uint8Array> {
  const cache = caches.get(checksums) ?? byteCache(CACHE_BYTES);
  caches.set(checksums, cache);
  return cache;
}

function lacks(what: string): never {
  throw new Error(`it holds no ${what}`);
}

/** Runs a step with the decoder of some stored data, and puts that data's name on any error. */
function decoding<T>(
  recording: Recording,
  stored: Stored,
  signal: AbortSignal | undefined,
  step: (decoder: Decoder, spec: unknown, context: DecodeContext) => T | Promise<T>,
): Promise<T> {
  return naming(nameOf(stored), async () => {
    const context = { signal, cache: cacheOf(unpatchedOf(recording)) };
    return "path" in stored
      ? step(WHOLE_FILE, stored, context)
      : step(await loadDecoder(stored.decoder), stored.spec, context);
  });
}

/** For messages. */
export function nameOf(stored: Stored): string {
  return "path" in stored ? stored.path : stored.name;
}

/** The files that some stored data lies in. A member of an archive counts as a file. */
export function filesOf(recording: Recording, stored: Stored): Promise<FileRef[]> {
  return decoding(recording, stored, undefined, (decoder, spec) => decoder.files(spec));
}

export function loadPoints(recording: Recording, stored: Stored, request: PointRequest): Promise<StoredPoints> {
  return decoding(
    recording,
    stored,
    request.signal,
    (decoder, spec, context) => decoder.points?.(spec, { ...request, ...context }) ?? lacks("points"),
  );
}

/** x, y, z of each ray as stored. Undefined where points are not stored as directions and distances. */
export function loadRayDirections(
  recording: Recording,
  stored: Stored,
  signal?: AbortSignal,
): Promise<NumericArray | undefined> {
  return decoding(recording, stored, signal, (decoder, spec, context) => decoder.rayDirections?.(spec, context));
}

export function loadMesh(recording: Recording, stored: Stored, signal?: AbortSignal): Promise<TriangleMesh> {
  return decoding(
    recording,
    stored,
    signal,
    (decoder, spec, context) => decoder.mesh?.(spec, context) ?? lacks("mesh"),
  );
}

/** A camera's frame in the form that it has: an encoded image, or else pixels, which may shrink to `minWidth`. */
export function loadPicture(
  recording: Recording,
  stored: Stored,
  signal?: AbortSignal,
  minWidth?: number,
): Promise<Uint8Array | ShrunkImage> {
  return decoding<Uint8Array | ShrunkImage>(
    recording,
    stored,
    signal,
    (decoder, spec, context) =>
      decoder.imageBytes?.(spec, context) ?? decoder.pixels?.(spec, { ...context, minWidth }) ?? lacks("image"),
  );
}

export function loadRgba(
  recording: Recording,
  stored: Stored,
  minWidth?: number,
  signal?: AbortSignal,
): Promise<RgbaImage> {
  return decoding(
    recording,
    stored,
    signal,
    async (decoder, spec, context) =>
      decoder.pixels?.(spec, { ...context, minWidth }) ??
      decodeRgba(await (decoder.imageBytes?.(spec, context) ?? lacks("image")), minWidth),
  );
}

export function loadRaster(recording: Recording, stored: Stored, signal?: AbortSignal): Promise<Raster> {
  return decoding(
    recording,
    stored,
    signal,
    (decoder, spec, context) => decoder.raster?.(spec, context) ?? lacks("raster"),
  );
}

/** A label's values, de-quantised. */
export async function loadLabel(
  recording: Recording,
  layer: LabelLayer,
  frame: number,
  signal?: AbortSignal,
): Promise<Raster> {
  const raster = await loadRaster(recording, layer.frames[frame].stored, signal);
  if (!layer.quantization) return raster;
  const { scale, offset } = layer.quantization;
  const values = new Float32Array(raster.values.length);
  for (let at = 0; at < values.length; at++) values[at] = raster.values[at] * scale + offset;
  return { ...raster, values };
}
