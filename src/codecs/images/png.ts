import { PNG } from "pngjs";
import type { Raster } from "../../data/arrays";
import { InflateError, inflate } from "../../io/archives/inflate";
import { joinBytes } from "../../io/bytes";
import { imageHeader } from "./imageHeader";

const DEPTH_AT = 24;
const COLOUR_TYPE_AT = 25;
const HEADER_CRC_AT = 29;
const PALETTE = 3;
/** For each PNG colour type, where its own channels lie among the four that pngjs returns. */
const CHANNELS: Record<number, number[]> = { 0: [0], 2: [0, 1, 2], 3: [0], 4: [0, 3], 6: [0, 1, 2, 3] };

/** The browser build of pngjs has a Buffer class of its own, which it does not export. */
function pngBuffer(length: number): Buffer {
  return (new PNG({ width: 1, height: 1 }).data.constructor as BufferConstructor).alloc(length);
}

interface Chunk {
  type: string;
  /** With its length, type and checksum. */
  bytes: Uint8Array<ArrayBuffer>;
}

function chunksOf(png: Uint8Array): Chunk[] {
  const view = new DataView(png.buffer, png.byteOffset, png.byteLength);
  const chunks: Chunk[] = [];
  for (let at = 8; at + 12 <= png.length; at += 12 + view.getUint32(at)) {
    const type = String.fromCharCode(...png.subarray(at + 4, at + 8));
    chunks.push({ type, bytes: png.subarray(at, at + 12 + view.getUint32(at)) as Uint8Array<ArrayBuffer> });
    if (type === "IEND") return chunks;
  }
  throw new Error("the PNG image is cut short");
}

/** A copy without the transparency chunk, which would make pngjs zero the pixels that it names. */
function withoutTransparency(png: Uint8Array): Buffer {
  const copy = pngBuffer(png.length);
  let written = 0;
  for (const { bytes } of [{ bytes: png.subarray(0, 8) }, ...chunksOf(png).filter(({ type }) => type !== "tRNS")]) {
    copy.set(bytes, written);
    written += bytes.length;
  }
  return copy.slice(0, written);
}

/** pngjs fills the rows that the data lacks with zeros, which would pass for values. */
export async function checkPngRows(png: Uint8Array): Promise<void> {
  const { width, height } = imageHeader(png);
  const rowBytes = 1 + Math.ceil((width * png[DEPTH_AT] * (CHANNELS[png[COLOUR_TYPE_AT]]?.length ?? 1)) / 8);
  const packed = chunksOf(png).flatMap(({ type, bytes }) => (type === "IDAT" ? [bytes.subarray(8, -4)] : []));
  let lacking = rowBytes * height;
  try {
    for await (const piece of inflate(packed, "deflate")) {
      lacking -= piece.length;
      if (lacking <= 0) return;
    }
  } catch (error) {
    if (!(error instanceof InflateError)) throw error;
  }
  throw new Error("the PNG image is damaged: it holds fewer rows than it claims");
}

/** Deflate packs at most 1032 bytes into one. pngjs allocates by the header alone. */
function checkClaimedSize(bytes: Uint8Array): void {
  const { width, height } = imageHeader(bytes);
  const bitsPerPixel = bytes[DEPTH_AT] * (CHANNELS[bytes[COLOUR_TYPE_AT]]?.length ?? 1);
  if ((width * height * bitsPerPixel) / 8 > bytes.length * 1032) {
    throw new Error(`the PNG image is cut short or damaged: it cannot hold ${width} x ${height} pixels`);
  }
}

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

function read(buffer: Buffer, options: { skipRescale?: boolean }): PNG {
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
  if (indexed) {
    // Indices are laid out like grey values.
    buffer[COLOUR_TYPE_AT] = 0;
    buffer.writeInt32BE(crc32(buffer.subarray(12, HEADER_CRC_AT)), HEADER_CRC_AT);
  }
  const { data } = read(buffer, { skipRescale: true });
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

function commentChunk(comment: string): Uint8Array {
  const body = new TextEncoder().encode(`iTXtComment\0\0\0\0\0${comment}`);
  const chunk = new Uint8Array(body.length + 8);
  const view = new DataView(chunk.buffer);
  view.setUint32(0, body.length - 4);
  chunk.set(body, 4);
  view.setUint32(body.length + 4, crc32(body));
  return chunk;
}

export function encodePng(
  width: number,
  height: number,
  rgba: Uint8Array | Uint8ClampedArray,
  comment = "",
): Uint8Array {
  const png = new PNG({ width, height });
  png.data.set(rgba);
  const bytes = PNG.sync.write(png);
  const afterHeader = HEADER_CRC_AT + 4;
  return comment
    ? joinBytes([bytes.subarray(0, afterHeader), commentChunk(comment), bytes.subarray(afterHeader)])
    : bytes;
}
