import { decodeRaster } from "../../../codecs/images/image";
import { imageHeader } from "../../../codecs/images/imageHeader";
import { decodeRawImage, demosaic } from "../../../codecs/images/rawImage";
import { decodeRvl } from "../../../codecs/images/rvl";
import type { Raster } from "../../../data/arrays";
import { viewOf } from "../../../io/bytes";
import type { Message } from "../encodings/schema";
import { bytesOf, numberOf, textOf } from "../encodings/values";

/** Before a compressed depth picture: its format, and two numbers that turn its values into metres. */
const DEPTH_HEADER_BYTES = 12;

/** What a picture's pixels mean, such as `rgb8` or `16uc1`, whether it is compressed or not. */
export function pixelEncodingOf({ encoding, format }: Message): string {
  return textOf(encoding ?? format)
    .split(";")[0]
    .trim()
    .toLowerCase();
}

const isCompressedDepth = ({ format }: Message): boolean => /compressedDepth/i.test(textOf(format));

/** Whether its bytes are a file that shows as it is. */
export function isPlainFile(message: Message): boolean {
  return (
    message.encoding === undefined && !isCompressedDepth(message) && !/^bayer|16|32/.test(pixelEncodingOf(message))
  );
}

export function pictureSizeOf(message: Message): { width: number; height: number } {
  if (message.encoding !== undefined) return { width: numberOf(message.width), height: numberOf(message.height) };
  const bytes = bytesOf(message.data).subarray(isCompressedDepth(message) ? DEPTH_HEADER_BYTES : 0);
  const { width, height } = isRvl(message) ? decodeRvl(bytes) : imageHeader(bytes);
  return { width, height };
}

const isRvl = ({ format }: Message): boolean => /compressedDepth rvl/i.test(textOf(format));

async function decodeCompressedDepth(message: Message): Promise<Raster> {
  const data = bytesOf(message.data);
  const picture = data.subarray(DEPTH_HEADER_BYTES);
  const raster = isRvl(message) ? decodeRvl(picture) : await decodeRaster(picture);
  if (pixelEncodingOf(message) !== "32fc1") return raster;
  const [scale, shift] = [viewOf(data).getFloat32(4, true), viewOf(data).getFloat32(8, true)];
  const values = new Float32Array(raster.values.length);
  for (let at = 0; at < values.length; at++) values[at] = raster.values[at] ? scale / (raster.values[at] - shift) : 0;
  return { ...raster, values };
}

/** The values of a raw, compressed or compressed-depth picture. */
export async function decodePicture(message: Message): Promise<Raster> {
  const encoding = pixelEncodingOf(message);
  if (message.encoding !== undefined) {
    const [step, bigEndian] = [numberOf(message.step), numberOf(message.is_bigendian) !== 0];
    return decodeRawImage({ ...pictureSizeOf(message), encoding, step, bigEndian, data: bytesOf(message.data) });
  }
  if (isCompressedDepth(message)) return decodeCompressedDepth(message);
  const raster = await decodeRaster(bytesOf(message.data));
  // A publisher that names a colour format for the file has undone the mosaic itself.
  const isMosaic = encoding.startsWith("bayer_") && !/compressed (bgr|rgb)/.test(textOf(message.format));
  return isMosaic ? demosaic(raster, encoding) : raster;
}
