import type { Folder } from "../../io/folder";
import { TIMED_CLOUD } from "../addons/trajectory/pointTimes";
import type { Decoder } from "../decoder";
import type { OpenContext, SequenceEntry } from "../format";
import { VIDEO } from "./videoDecoder";

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  return (await import("./find")).listedFolders(folders, context);
}

export const decoders: readonly Decoder[] = [TIMED_CLOUD, VIDEO];
