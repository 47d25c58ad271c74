import { guessFloatColumns, guessFloatWidth, sampleFloats } from "../../codecs/clouds/floatWidth";
import { extensionOf, type FileRef } from "../../io/file";
import { rethrowUnlessDamage } from "../../io/passing";

export type Content = "clouds" | "keypoints";

/** A few, so that one damaged file does not hide its folder. */
const FILES_TRIED = 3;

export const isBin = (file: FileRef): boolean => extensionOf(file.path) === "bin";

/** What a folder's `.bin` files hold, by their values. Undefined where they are not 3DFeat-Net's. */
export async function contentOf(files: FileRef[], signal?: AbortSignal): Promise<Content | undefined> {
  for (const file of files.filter(isBin).slice(0, FILES_TRIED)) {
    try {
      const sample = await sampleFloats(file, signal);
      const names = guessFloatColumns(sample, guessFloatWidth(sample));
      if (names[3] === "descriptor") return "keypoints";
      return names.join(" ") === "x y z nx ny nz" ? "clouds" : undefined;
    } catch (error) {
      rethrowUnlessDamage(error, signal);
    }
  }
  return undefined;
}
