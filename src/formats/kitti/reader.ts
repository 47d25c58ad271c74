import type { Folder } from "../../io/folder";
import { MergedFolder } from "../common/kitti/downloads";
import type { FormatReader, SequenceEntry } from "../format";
import { layoutOf } from "./layout";
import { openRaw } from "./raw/open";
import { SCAN } from "./scans";
import { openObject } from "./sets/object";
import { openOdometry } from "./sets/odometry";
import { openTracking, trackingSequences } from "./sets/tracking";

async function sequencesIn(folder: Folder, merged: MergedFolder): Promise<SequenceEntry[]> {
  const id = folder.name || "kitti";
  const folders = merged.parts;
  switch (await layoutOf(folder, await folder.list())) {
    case "raw":
      return [{ id, description: "KITTI raw drive", folders, open: (context) => openRaw(folder, context) }];
    case "odometry":
      return [{ id, description: "KITTI odometry", folders, open: (context) => openOdometry(folder, context) }];
    case "tracking":
      return (await trackingSequences(merged)).map((sequence) => ({
        id: `${id}/${sequence}`,
        description: "KITTI tracking",
        folders,
        open: (context) => openTracking(merged, sequence, context),
      }));
    default:
      return [{ id, description: "KITTI object", folders, open: (context) => openObject(merged, context) }];
  }
}

export const listSequences: FormatReader["listSequences"] = async (folders) => {
  const listed = new Set<Folder>();
  const entries: SequenceEntry[] = [];
  for (const folder of trainingFirst(folders)) {
    if (listed.has(folder)) continue;
    const merged = await MergedFolder.of(folder);
    for (const part of merged.parts) listed.add(part);
    entries.push(...(await sequencesIn(folder, merged)));
  }
  return entries;
};

/** The first sequence is the one that opens, and the test split has no labels. */
function trainingFirst(folders: Folder[]): Folder[] {
  return folders.toSorted((a, b) => Number(a.name === "testing") - Number(b.name === "testing"));
}

export const decoders: FormatReader["decoders"] = [SCAN];
