import type { Folder } from "../../io/folder";
import type { FormatReader } from "../format";
import { SCAN } from "./scans";
import { openSplit } from "./split";
import { TREE_NAME } from "./trees";

export const listSequences: FormatReader["listSequences"] = async (folders) => {
  const splits = new Map<string, Folder[]>();
  for (const folder of folders) {
    const tree = folder.parent;
    const key = tree && TREE_NAME.test(tree.name) ? `${tree.parent?.path ?? ""}\0${folder.name}` : folder.path;
    splits.set(key, [...(splits.get(key) ?? []), folder]);
  }
  // The first sequence is the one that opens, and the test split has no labels.
  return [...splits.values()]
    .sort(([a], [b]) => Number(a.name === "testing") - Number(b.name === "testing"))
    .map((parts) => ({
      id: parts[0].name || "view-of-delft",
      description: "View-of-Delft",
      folders: parts,
      open: (context) => openSplit(parts, context),
    }));
};

export const decoders: FormatReader["decoders"] = [SCAN];
