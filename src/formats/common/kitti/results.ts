import { decodeText } from "../../../codecs/text/text";
import { readRange } from "../../../io/file";
import { onDamage } from "../../../io/passing";
import type { OpenContext } from "../../format";
import type { NumberedFiles } from "../numberedFiles";
import type { MergedFolder } from "./downloads";
import { looksLikeLabels } from "./labels";

export interface LabelFolder {
  name: string;
  files: NumberedFiles;
}

const NOT_RESULTS = /^(calib|oxts|pose|planes|velodyne.*|image_.*|prev_.*)$/i;
/** A detector writes an empty file where it found nothing. */
const SNIFFED_FILES = 50;
const SNIFFED_BYTES = 4096;

async function holdsLabels(files: NumberedFiles, from: number, context: OpenContext): Promise<boolean> {
  for (const file of [...files.values()].slice(0, SNIFFED_FILES)) {
    const text = await readRange(file, 0, SNIFFED_BYTES, context.signal)
      .then((head) => decodeText(head).trim())
      .catch(onDamage("", context.signal));
    if (text !== "") return looksLikeLabels(text, from);
  }
  return false;
}

/**
 * A split's ground truth, then every other folder in it with such rows, directly or in `data/` as the evaluation
 * server wants them. The object columns start at cell `from`.
 */
export async function labelFolders(
  split: MergedFolder,
  groundTruth: string,
  from: number,
  context: OpenContext,
): Promise<LabelFolder[]> {
  const found = [{ name: groundTruth, files: await split.numbered(groundTruth, ["txt"]) }];
  for (const name of await split.folderNames()) {
    if (NOT_RESULTS.test(name) || name.toLowerCase() === groundTruth) continue;
    const direct = await split.numbered(name, ["txt"]);
    const files = direct.size > 0 ? direct : await split.numbered(`${name}/data`, ["txt"]);
    if (await holdsLabels(files, from, context)) found.push({ name, files });
  }
  return found;
}
