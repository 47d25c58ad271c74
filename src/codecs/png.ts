import { PNG } from "pngjs";
import type { Raster } from "./arrays";
import { imageHeader } from "./imageHeader";

const DEPTH_AT = 24;
const COLOUR_TYPE_AT = 25;
const PALETTE = 3;
/** For each PNG colour type, where its own channels lie among the four that pngjs returns. */
const CHANNELS: Record<number, number[]> = { 0: [0], 2: [0, 1, 2], 3: [0], 4: [0, 3], 6: [0, 1, 2, 3] };

/** The browser build of pngjs has a Buffer class of its own, which it does not export. */
function pngBuffer(length: number): Buffer {
  return (new PNG({ width: 1, height: 1 }).data.constructor as BufferConstructor).alloc(length);
}

/** A copy without the transparency chunk, which would make pngjs zero the pixels that it names. */
function withoutTransparency(bytes: Uint8Array): Buffer {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const copy = pngBuffer(bytes.length);
  copy.set(bytes.subarray(0, 8));
  let written = 8;
  for (let at = 8; at + 12 <= bytes.length; ) {
    const end = at + 12 + view.getUint32(at);
    const type = String.fromCharCode(...bytes.subarray(at + 4, at + 8));
    if (type !== "tRNS") {
      copy.set(bytes.subarray(at, end), written);
      written += end - at;
    }
    if (type === "IEND") return copy.slice(0, written);
    at = end;
  }
  throw new Error("the PNG image is cut short");
}

/** Deflate packs at most 1032 bytes into one. pngjs allocates by the header alone. */
function checkClaimedSize(bytes: Uint8Array): void {
  const { width, height } = imageHeader(bytes);
  const bitsPerPixel = bytes[DEPTH_AT] * (CHANNELS[bytes[COLOUR_TYPE_AT]]?.length ?? 1);
  if ((width * height * bitsPerPixel) / 8 > bytes.length * 1032) {
    throw new Error(`the PNG image is cut short or damaged: it cannot hold ${width} x ${height} pixels`);
  }
}

function read(buffer: Buffer, options: { skipRescale?: boolean; checkCRC?: boolean }): PNG {
  checkClaimedSize(buffer);
  try {
    return PNG.sync.read(buffer, options);
  } catch (error) {
    throw new Error(`the PNG image is damaged (${(error as Error).message})`);
  }
}

/** The stored values at their own bit depth. A palette image gives its indices. */
export function decodePng(bytes: Uint8Array): Raster {
  const { width, height } = imageHeader(bytes);
  const buffer = withoutTransparency(bytes);
  const indexed = bytes[COLOUR_TYPE_AT] === PALETTE;
  // Indices are laid out like grey values. The change breaks the header's checksum.
  if (indexed) buffer[COLOUR_TYPE_AT] = 0;
  const { data } = read(buffer, { skipRescale: true, checkCRC: !indexed });
  const kept = CHANNELS[bytes[COLOUR_TYPE_AT]];
  const channels = kept.length;
  const values = new (bytes[DEPTH_AT] === 16 ? Uint16Array : Uint8Array)(width * height * channels);
  kept.forEach((from, channel) => {
    for (let pixel = 0; pixel < width * height; pixel++) values[pixel * channels + channel] = data[pixel * 4 + from];
  });
  return { width, height, channels, values };
}

/** As it looks: four bytes per pixel. */
export function decodePngRgba(bytes: Uint8Array): Uint8Array {
  return read(withoutTransparency(bytes), {}).data;
}

export function encodePng(width: number, height: number, rgba: Uint8Array | Uint8ClampedArray): Uint8Array {
  const png = new PNG({ width, height });
  png.data.set(rgba);
  return PNG.sync.write(png);
}
