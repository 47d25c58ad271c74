import type { Raster } from "../../data/arrays";
import { blankImage, type RgbaImage } from "../../data/image";
import { type ImageHeader, imageHeader } from "./imageHeader";
import { decodePnm } from "./pnm";

function pnmRgba(bytes: Uint8Array): RgbaImage {
  const { width, height, channels, values } = decodePnm(bytes);
  let largest = 255;
  // Cameras with 10 or 12 bits declare 16, which would show as black.
  if (values instanceof Uint16Array) for (const value of values) while (value > largest) largest = largest * 2 + 1;
  const image = blankImage(width, height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    for (let channel = 0; channel < 3; channel++) {
      image.data[pixel * 4 + channel] = (values[pixel * channels + (channel % channels)] * 255) / largest;
    }
    image.data[pixel * 4 + 3] = 255;
  }
  return image;
}

/** A JPEG decoder can skip detail by halves, which is several times faster than decoding in full and shrinking. */
async function decodeShrunkJpeg(
  bytes: Uint8Array,
  header: ImageHeader,
  minWidth: number,
  consume: boolean,
): Promise<VideoFrame | undefined> {
  const eighths = [1, 2, 4].find((count) => (header.width * count) / 8 >= minWidth);
  if (eighths === undefined || typeof ImageDecoder === "undefined") return undefined;
  const decoder = new ImageDecoder({
    data: bytes,
    transfer: consume ? [bytes.buffer as ArrayBuffer] : [],
    type: "image/jpeg",
    colorSpaceConversion: "none",
    desiredWidth: Math.ceil((header.width * eighths) / 8),
    desiredHeight: Math.ceil((header.height * eighths) / 8),
  });
  try {
    return (await decoder.decode()).image;
  } finally {
    decoder.close();
  }
}

/** Drops the Exif segment: browsers would turn the picture by it, and calibrations refer to the pixels as stored. */
function withoutExif(bytes: Uint8Array): Uint8Array {
  for (let at = 2; bytes[at] === 0xff && bytes[at + 1] >= 0xe0; ) {
    const end = at + 2 + ((bytes[at + 2] << 8) | bytes[at + 3]);
    if (bytes[at + 1] === 0xe1 && end <= bytes.length) {
      const rest = new Uint8Array(bytes.length - (end - at));
      rest.set(bytes.subarray(0, at));
      rest.set(bytes.subarray(end), at);
      return withoutExif(rest);
    }
    at = end;
  }
  return bytes;
}

/**
 * Decodes with the browser, no smaller than `minWidth` and no larger than stored. The caller closes the result.
 * With `consume` the decoder may take the bytes' buffer away, which saves it a copy.
 */
export async function decodeDrawable(
  bytes: Uint8Array,
  minWidth: number,
  consume = false,
): Promise<ImageBitmap | VideoFrame> {
  const header = imageHeader(bytes);
  if (header.type === "pnm") return createImageBitmap(new ImageData(pnmRgba(bytes).data, header.width, header.height));
  const plain = header.type === "jpeg" ? withoutExif(bytes) : bytes;
  try {
    const shrunk = header.type === "jpeg" ? await decodeShrunkJpeg(plain, header, minWidth, consume) : undefined;
    return (
      shrunk ??
      (await createImageBitmap(new Blob([plain as Uint8Array<ArrayBuffer>]), { colorSpaceConversion: "none" }))
    );
  } catch {
    throw new Error(`the ${header.type.toUpperCase()} image is damaged or cut short`);
  }
}

async function decodeInScript(bytes: Uint8Array, { type, width, height }: ImageHeader): Promise<RgbaImage> {
  if (type === "pnm") return pnmRgba(bytes);
  if (type === "png")
    return { width, height, data: new Uint8ClampedArray((await import("./png")).decodePngRgba(bytes)) };
  const { default: jpeg } = await import("jpeg-js");
  try {
    const { data } = jpeg.decode(bytes, { useTArray: true, maxResolutionInMP: 200, maxMemoryUsageInMB: 4096 });
    return { width, height, data: new Uint8ClampedArray(data) };
  } catch (error) {
    throw new Error(`the JPEG image is damaged or cut short (${(error as Error).message})`);
  }
}

/** The pixels of an encoded image, in a worker or under Node. With `minWidth` they may come smaller, but not below it. */
export async function decodeRgba(bytes: Uint8Array, minWidth = Number.POSITIVE_INFINITY): Promise<RgbaImage> {
  const header = imageHeader(bytes);
  if (typeof OffscreenCanvas === "undefined" || header.type === "pnm") return decodeInScript(bytes, header);
  const drawable = await decodeDrawable(bytes, minWidth);
  const width = Math.min(header.width, Math.ceil(minWidth));
  const height = Math.max(1, Math.round((header.height * width) / header.width));
  const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("the browser has no memory for an image of this size");
  context.imageSmoothingQuality = "medium";
  context.drawImage(drawable, 0, 0, width, height);
  drawable.close();
  return { width, height, data: context.getImageData(0, 0, width, height).data };
}

/** The exact stored values of a PNG, PGM or PPM image; a JPEG gives three channels. */
export async function decodeRaster(bytes: Uint8Array): Promise<Raster> {
  const { type, width, height } = imageHeader(bytes);
  if (type === "png") {
    const { checkPngRows, decodePng } = await import("./png");
    await checkPngRows(bytes);
    return decodePng(bytes);
  }
  if (type === "pnm") return decodePnm(bytes);
  const { data } = await decodeRgba(bytes);
  const values = new Uint8Array(width * height * 3);
  for (let at = 0; at < values.length; at++) values[at] = data[at + Math.floor(at / 3)];
  return { width, height, channels: 3, values };
}
