import { type FileRef, fileSize } from "../../io/file";
import { onDamage } from "../../io/passing";
import type { OpenContext, RecordingDraft } from "../format";
import { describeBag, describeStart } from "./describe/describeBag";
import { type OnStart, scanBag } from "./scan/scanBag";

/** A smaller bag is read whole about as soon. */
const LEAST_BYTES = 48 << 20;
/** Each try describes all that was read, so the tries grow rarer. */
const GROWTH = 1.25;

/** Shows the start of a large bag as soon as some of its frames have all that they depend on. */
async function previewer(files: FileRef[], context: OpenContext): Promise<OnStart> {
  const { preview, signal } = context;
  const isLarge =
    preview && (await fileSize(files[0], signal).catch(onDamage(0, signal))) * files.length >= LEAST_BYTES;
  let nextUs = isLarge ? 1 : Number.POSITIVE_INFINITY;
  return async (contents, loggedUs, done) => {
    if (loggedUs < nextUs || done > 0.5) return;
    const shown = await preview?.((own) => describeStart(contents, files, own));
    nextUs = shown ? Number.POSITIVE_INFINITY : loggedUs * GROWTH;
  };
}

export async function openBag(files: FileRef[], context: OpenContext): Promise<RecordingDraft> {
  return describeBag(await scanBag(files, context, await previewer(files, context)), files, context);
}
