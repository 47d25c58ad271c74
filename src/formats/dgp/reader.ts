import { readText } from "../../codecs/text/text";
import { mapLimited } from "../../io/concurrency";
import { baseName, type FileRef, stemOf } from "../../io/file";
import { compareNames, type Folder, joinPath } from "../../io/folder";
import type { Decoder } from "../decoder";
import { attempt, type OpenContext, type RecordingDraft, type SequenceEntry } from "../format";
import { holdsClouds, indexesIn, sceneFilesIn } from "./layout";
import { CLOUD, RASTER } from "./payloads";
import { describeRecording } from "./recording";
import { bareScene, type Find, readScene, type Scene } from "./scene";
import { INDEX, parserOf } from "./schema";

export const decoders: readonly Decoder[] = [CLOUD, RASTER];

/** The keys of an index's `scene_splits`. */
const SPLITS = new Map(["train", "val", "test", "train_overfit"].map((name, at) => [String(at), name]));

interface FoundScene {
  file: FileRef;
  find: Find;
  /** Left out for a scene that only the index leads to, as on a host without listings. */
  folder?: Folder;
  splits: Set<string>;
}

function directoryOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

/** Adds the splits to the scenes that are known, and the other scenes that exist. */
async function applyIndex(
  root: Folder,
  index: FileRef,
  scenes: Map<string, FoundScene>,
  context: OpenContext,
): Promise<void> {
  const { scene_splits } = await readText(index, parserOf(INDEX), context.signal);
  const listed = [...new Set(scene_splits.flatMap(([, { filenames }]) => filenames))];
  const absent: string[] = [];
  await mapLimited(listed, 16, async (path) => {
    const key = joinPath(root.path, path);
    if (scenes.has(key)) return;
    const file = await root.file(path);
    if (!file) absent.push(path);
    else if (!scenes.has(file.path)) {
      scenes.set(key, { file, find: (inner) => root.file(joinPath(directoryOf(path), inner)), splits: new Set() });
    }
  });
  for (const [split, { filenames }] of scene_splits) {
    for (const path of filenames) scenes.get(joinPath(root.path, path))?.splits.add(SPLITS.get(split) ?? split);
  }
  if (absent.length > 0) {
    context.problem(
      `${index.path}: ${absent.length} of its ${listed.length} scenes are missing, such as ${absent.sort()[0]}.`,
    );
  }
}

function entryOf({ file, find, folder, splits }: FoundScene, alone: boolean): SequenceEntry {
  const place = baseName(directoryOf(file.path));
  return {
    id: alone && place ? place : joinPath(place, stemOf(file.path)),
    description: [...splits].join(", ") || undefined,
    folders: folder ? [folder] : [],
    async open(context): Promise<RecordingDraft> {
      const read = (): Promise<Scene> => readScene(file, find, context);
      const canFallBack = folder && (await holdsClouds(folder));
      const scene = canFallBack ? ((await attempt(context, read)) ?? (await bareScene(folder, context))) : await read();
      return describeRecording(scene, find, context);
    },
  };
}

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  const scenes = new Map<string, FoundScene>();
  const bare: SequenceEntry[] = [];
  for (const folder of folders) {
    const find: Find = (path) => folder.file(path);
    const files = await sceneFilesIn(await folder.list());
    for (const file of files) scenes.set(file.path, { file, find, folder, splits: new Set() });
    if (files.length > 0 || !(await holdsClouds(folder))) continue;
    bare.push({
      id: folder.name,
      folders: [folder],
      open: async (opening) => describeRecording(await bareScene(folder, opening), find, opening),
    });
  }
  for (const folder of folders) {
    const indexes = await indexesIn(await folder.list());
    for (const index of indexes) await attempt(context, () => applyIndex(folder, index, scenes, context));
  }
  const sorted = [...scenes.values()].sort((a, b) => compareNames(a.file.path, b.file.path));
  const places = sorted.map(({ file }) => directoryOf(file.path));
  const alone = (at: number): boolean => places[at] !== places[at - 1] && places[at] !== places[at + 1];
  return [...sorted.map((scene, at) => entryOf(scene, alone(at))), ...bare];
}
