import { type ArrayRef, chunkFiles, rawFileOf, readNumbers } from "../../codecs/containers/zarr/array";
import { productOf } from "../../codecs/containers/zarr/layout";
import { decodeRaster as decodeEncoded } from "../../codecs/images/image";
import type { Raster } from "../../data/arrays";
import { InputError } from "../../io/errors";
import { checkLimit } from "../../io/limits";
import type { Stored } from "../../recording/payload";
import { type DecodeContext, type Decoder, payloadOf } from "../decoder";

function isEncoded({ shape, type }: ArrayRef): boolean {
  return shape.length === 1 && type === "uint8";
}

/** A vector of bytes is an encoded image, and anything else is (height, width, ...). */
export function storedRaster(array: ArrayRef): Stored {
  if (isEncoded(array)) return rawFileOf(array) ?? payloadOf(RASTER, array.path, array);
  if (array.shape.length < 2) throw new InputError(array.path, "it is not an image");
  return payloadOf(RASTER, array.path, array);
}

async function imageBytes(array: ArrayRef, { signal }: DecodeContext): Promise<Uint8Array> {
  if (!isEncoded(array)) throw new InputError(array.path, "it is not an encoded image");
  return (await readNumbers(array, { signal })) as Uint8Array;
}

async function raster(array: ArrayRef, context: DecodeContext): Promise<Raster> {
  if (isEncoded(array)) return decodeEncoded(await imageBytes(array, context));
  const [height, width, ...shapeSuffix] = array.shape;
  checkLimit("pixelsPerImage", width * height);
  return { width, height, channels: productOf(shapeSuffix), shapeSuffix, values: await readNumbers(array, context) };
}

export const RASTER: Decoder<ArrayRef> = {
  id: "ncore/raster",
  files: (array) => chunkFiles([array]),
  raster,
  imageBytes,
};
