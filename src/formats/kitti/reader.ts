import type { Folder } from "../../io/folder";
import type { FormatReader, SequenceEntry } from "../format";
import { MergedFolder } from "./downloads";
import { layoutOf } from "./layout";
import { openObject } from "./object";
import { openOdometry } from "./odometry";
import { openRaw } from "./raw";
import { decodeScan, type ScanSpec } from "./scans";
import { openTracking, trackingSequences } from "./tracking";

async function sequencesIn(folder: Folder, merged: MergedFolder): Promise<SequenceEntry[]> {
  const id = folder.name || "kitti";
  switch (await layoutOf(folder, await folder.list())) {
    case "raw":
      return [{ id, description: "KITTI raw drive", open: (_, context) => openRaw(folder, context) }];
    case "odometry":
      return [
        { id, description: "KITTI odometry", open: (options, context) => openOdometry(folder, options, context) },
      ];
    case "tracking":
      return (await trackingSequences(merged)).map((sequence) => ({
        id: `${id}/${sequence}`,
        description: "KITTI tracking",
        open: (_, context) => openTracking(merged, sequence, context),
      }));
    default:
      return [{ id, description: "KITTI object", open: (_, context) => openObject(merged, context) }];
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

export const decodePoints: FormatReader["decodePoints"] = (spec, request) => decodeScan(spec as ScanSpec, request);
