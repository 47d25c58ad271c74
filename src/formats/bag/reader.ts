import type { FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { OpenContext, RecordingDraft, SequenceEntry } from "../format";
import { findBags } from "./findBags";

export { DECODERS as decoders } from "./payloads";

async function open(files: FileRef[], context: OpenContext): Promise<RecordingDraft> {
  const [{ scanBag }, { describeBag }] = await Promise.all([
    import("./scan/scanBag"),
    import("./describe/describeBag"),
  ]);
  return describeBag(await scanBag(files, context), files, context);
}

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  return (await findBags(folders, context)).map(({ id, folders, files }) => ({
    id,
    folders,
    description: files.length > 1 ? `${files.length} files` : undefined,
    open: (context) => open(files, context),
  }));
}
