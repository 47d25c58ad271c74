import { decodeRaster, decodeRgba } from "../codecs/images/image";
import type { Raster } from "../data/arrays";
import type { RgbaImage } from "../data/image";
import type { FormatReader } from "../formats/format";
import { loadReader } from "../formats/registry";
import { naming } from "../io/errors";
import { readFile } from "../io/file";
import type { LabelLayer, Recording } from "../recording/model";
import type { Stored } from "../recording/payload";

type Decoder = Exclude<keyof FormatReader, "listSequences" | "preload">;

export async function decoderOf<K extends Decoder>(
  recording: Recording,
  name: K,
): Promise<NonNullable<FormatReader[K]>> {
  const decoder = (await loadReader(recording.reader))[name];
  if (!decoder) throw new Error(`The ${recording.reader} reader has no ${name}`);
  return decoder;
}

/** For messages. */
export function nameOf(stored: Stored): string {
  if ("path" in stored) return stored.path;
  const { path } = (stored.spec ?? {}) as { path?: unknown };
  return typeof path === "string" ? path : "the stored data";
}

/** An encoded image as it is stored. */
export async function loadImageBytes(recording: Recording, stored: Stored, signal?: AbortSignal): Promise<Uint8Array> {
  return "spec" in stored ? (await decoderOf(recording, "readImage"))(stored.spec, signal) : readFile(stored, signal);
}

export function loadRgba(
  recording: Recording,
  stored: Stored,
  minWidth?: number,
  signal?: AbortSignal,
): Promise<RgbaImage> {
  return naming(nameOf(stored), async () => decodeRgba(await loadImageBytes(recording, stored, signal), minWidth));
}

export function loadRaster(recording: Recording, stored: Stored, signal?: AbortSignal): Promise<Raster> {
  return naming(nameOf(stored), async () =>
    "spec" in stored
      ? (await decoderOf(recording, "decodeRaster"))(stored.spec, signal)
      : decodeRaster(await readFile(stored, signal)),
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
