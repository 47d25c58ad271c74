import type { Folder } from "../../io/folder";
import type { Decoder } from "../decoder";
import type { SequenceEntry } from "../format";
import { describeRecord } from "./describe";
import { COLLECTIONS, isRecord, RECORD_ID, SENSOR_FOLDER } from "./layout";
import { POINTS } from "./points";

export const decoders: readonly Decoder[] = [POINTS];

async function recordsIn(folder: Folder): Promise<Folder[]> {
  if (SENSOR_FOLDER.test(folder.name)) return [folder.parent ?? folder];
  const listing = await folder.list();
  if (COLLECTIONS.includes(folder.name.toLowerCase()))
    return listing.folders.filter(({ name }) => RECORD_ID.test(name));
  // The dataset's root is claimed for its indexes; its collections are recognised by themselves.
  return isRecord(folder, listing) ? [folder] : [];
}

export async function listSequences(folders: Folder[]): Promise<SequenceEntry[]> {
  const records = [...new Set((await Promise.all(folders.map(recordsIn))).flat())];
  // Each collection numbers its records from zero.
  const isMixed = records.some(({ parent }) => parent !== records[0].parent);
  return records.map((folder) => ({
    id: (isMixed && folder.parent ? `${folder.parent.name}/${folder.name}` : folder.name) || "ZOD",
    description: folder.path,
    folders: [folder],
    open: (context) => describeRecord(folder, context),
  }));
}
