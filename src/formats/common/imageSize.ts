import { readImageHeader } from "../../codecs/images/imageHeader";
import type { FileRef } from "../../io/file";
import { attempt, type OpenContext } from "../format";

export interface ImageSize {
  width: number;
  height: number;
}

const TRIES = 8;

/** The size that a camera's images share, from the first of them that is not damaged. */
export async function sharedImageSize(images: Iterable<FileRef>, context: OpenContext): Promise<ImageSize | undefined> {
  let tried = 0;
  for (const image of images) {
    const header = await attempt(context, () => readImageHeader(image, context.signal));
    if (header) return { width: header.width, height: header.height };
    if (++tried === TRIES) break;
  }
  return undefined;
}
