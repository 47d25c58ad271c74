import { Hierarchy, readDocument } from "../../codecs/containers/zarr/hierarchy";
import type { KeyStore } from "../../codecs/containers/zarr/keys";
import { parseV2Array } from "../../codecs/containers/zarr/layout";
import { InputError } from "../../io/errors";
import type { FileRef } from "../../io/file";
import { rethrowUnlessDamage } from "../../io/passing";

const FRAME_KEY =
  /^cameras\/[^/]+\/frames\/\d+\/(?:image\/(?:0|\.zarray|\.zattrs)|(?:generic_data\/)?\.z(?:group|attrs))$/;
const OUTLINE_KEY = /^(?:cameras\/(?:[^/]+\/(?:frames\/)?)?)?\.z(?:group|attrs)$/;

/**
 * An archive of uncompressed camera images and nothing else. Its index says where each image lies, so the metadata of
 * its frames, which is most of a clip's, is never decoded.
 */
export class ImageArchive extends Hierarchy {
  image(framePath: string): FileRef {
    const file = this.keys.archive?.member(`${framePath}/image/0`);
    if (!file) throw new InputError(this.nameOf(framePath), "its image is missing");
    return file;
  }
}

/** Undefined for any other store, and for one with a fault, which the full reading then names. */
export async function openImageArchive(keys: KeyStore, signal?: AbortSignal): Promise<ImageArchive | undefined> {
  const outline: string[] = [];
  const firstImages = new Map<string, string>();
  for (const key of keys.archive?.keys ?? []) {
    if (!FRAME_KEY.test(key)) {
      if (OUTLINE_KEY.test(key)) outline.push(key);
      else if (!key.startsWith(".zmetadata")) return undefined;
    } else if (key.endsWith(".zarray")) {
      const camera = key.slice(0, key.indexOf("/frames/"));
      if (!firstImages.has(camera)) firstImages.set(camera, key);
    }
  }
  if (firstImages.size === 0) return undefined;
  const read = async (key: string): Promise<unknown> =>
    key.endsWith(".zgroup") ? {} : readDocument(keys, key, signal);
  try {
    const [documents, images] = await Promise.all(
      [outline, [...firstImages.values()]].map((list) => Promise.all(list.map(read))),
    );
    if (images.some((image) => parseV2Array(image).codecs.length > 0)) return undefined;
    return new ImageArchive(keys, {
      version: 2,
      entries: Object.fromEntries(outline.map((key, at) => [key, documents[at]])),
    });
  } catch (error) {
    rethrowUnlessDamage(error, signal);
    return undefined;
  }
}
