import { type ArrayRef, rawFileOf, readNumbers } from "../../codecs/containers/zarr/array";
import { productOf } from "../../codecs/containers/zarr/layout";
import { decodeRaster as decodeEncoded } from "../../codecs/images/image";
import type { Raster } from "../../data/arrays";
import { InputError } from "../../io/errors";
import { checkLimit } from "../../io/limits";
import type { Stored } from "../../recording/payload";

function isEncoded({ shape, type }: ArrayRef): boolean {
  return shape.length === 1 && type === "uint8";
}

/** A vector of bytes is an encoded image, and anything else is (height, width, ...). */
export function storedRaster(array: ArrayRef): Stored {
  if (isEncoded(array)) return rawFileOf(array) ?? { spec: array };
  if (array.shape.length < 2) throw new InputError(array.path, "it is not an image");
  return { spec: array };
}

export async function readImage(spec: unknown, signal?: AbortSignal): Promise<Uint8Array> {
  const array = spec as ArrayRef;
  if (!isEncoded(array)) throw new InputError(array.path, "it is not an encoded image");
  return (await readNumbers(array, { signal })) as Uint8Array;
}

export async function decodeRaster(spec: unknown, signal?: AbortSignal): Promise<Raster> {
  const array = spec as ArrayRef;
  if (isEncoded(array)) return decodeEncoded(await readImage(array, signal));
  const [height, width, ...shapeSuffix] = array.shape;
  checkLimit("pixelsPerImage", width * height);
  return { width, height, channels: productOf(shapeSuffix), shapeSuffix, values: await readNumbers(array, { signal }) };
}
