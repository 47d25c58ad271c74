import type { FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { OpenContext, RecordingDraft, SequenceEntry } from "../format";
import { findBags } from "./findBags";

import { DECODERS } from "./payloads";
import { VIDEO } from "./video/decoder";

export const decoders = [...DECODERS, VIDEO];

async function open(files: FileRef[], context: OpenContext): Promise<RecordingDraft> {
  return (await import("./openBag")).openBag(files, context);
}

/** Loading the code that opens a bag takes longer than reading its start. */
export async function preload(opening: boolean): Promise<void> {
  if (opening) await import("./openBag");
  else await (await import("../../codecs/compression/zstd")).prepareZstd();
}

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  return (await findBags(folders, context)).map(({ id, folders, files }) => ({
    id,
    folders,
    description: files.length > 1 ? `${files.length} files` : undefined,
    open: (context) => open(files, context),
  }));
}
