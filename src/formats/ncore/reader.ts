import type { Folder } from "../../io/folder";
import type { Decoder } from "../decoder";
import type { OpenContext, SequenceEntry } from "../format";
import { CLOUD } from "./clouds";
import { RASTER } from "./rasters";
import { RAYS } from "./rays";

export const decoders: readonly Decoder[] = [RAYS, CLOUD, RASTER];

/** Workers that only decode frames never load these. */
function loadOpening(): Promise<
  [typeof import("./sequences"), typeof import("./stores"), typeof import("./recording")]
> {
  return Promise.all([import("./sequences"), import("./stores"), import("./recording")]);
}

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  const [{ findSequences }, { openStores }, { describeSequence }] = await loadOpening();
  return (await findSequences(folders, context)).map((files) => ({
    id: files.id,
    description: files.place || undefined,
    folders: files.folders,
    open: async (opening) => describeSequence(await openStores(files, opening), opening),
  }));
}

export function preload(opening: boolean): Promise<unknown> {
  return opening ? loadOpening() : import("zarrita");
}
