import { mapLimited } from "../../io/concurrency";
import { messageOf } from "../../io/errors";
import { extensionOf, type FileRef } from "../../io/file";
import { type Folder, joinPath } from "../../io/folder";
import { rethrowUnlessDamage } from "../../io/passing";
import { markUsed } from "../../io/usedFiles";
import { gatherFiles } from "../common/gatherFiles";
import type { Decoder } from "../decoder";
import { BIN } from "../featnet/decode";
import { findFeatnetSets } from "../featnet/sets";
import type { OpenContext, SequenceEntry } from "../format";
import { CLOUD } from "./decode";
import { CLOUD_EXTENSIONS, GENERAL_EXTENSIONS, TABLE_EXTENSIONS } from "./extensions";
import { checkHoldsPoints } from "./plausible";
import { describeSeries, FILES_TRIED } from "./recording";
import { findSeries, type Series } from "./series";

const hasExtension = (file: FileRef, extensions: string[]): boolean => extensions.includes(extensionOf(file.path));

/** Why a series is not one of point clouds; undefined if it is. */
async function objectionTo({ files }: Series, { signal }: OpenContext): Promise<string | undefined> {
  if (hasExtension(files[0], CLOUD_EXTENSIONS)) return undefined;
  let objection: string | undefined;
  for (const file of files.slice(0, FILES_TRIED)) {
    try {
      await checkHoldsPoints(file, signal);
      return undefined;
    } catch (error) {
      rethrowUnlessDamage(error, signal);
      objection ??= messageOf(error);
    }
  }
  return objection;
}

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  const gathered = await gatherFiles(folders);
  const featnet = await findFeatnetSets(gathered, context);
  const candidates = gathered.flatMap(({ folder, files }) => {
    const possible = files.filter(
      (file) =>
        !featnet.taken.has(file) && (hasExtension(file, CLOUD_EXTENSIONS) || hasExtension(file, GENERAL_EXTENSIONS)),
    );
    return findSeries(possible).map((series) => ({ ...series, folder }));
  });
  const objections = await mapLimited(candidates, 8, (series, index) => {
    context.progress("Looking for point clouds", index / candidates.length);
    return objectionTo(series, context);
  });
  const clouds = candidates.filter((_, at) => objections[at] === undefined);

  // Notes and tables are normal beside other files. By themselves, they are what the user meant to open.
  const fileCount = (sets: { files: FileRef[] }[]): number =>
    sets.reduce((total, { files }) => total + files.length, 0);
  const nothingElse = clouds.length === 0 && fileCount(candidates) === fileCount(gathered);
  objections.forEach((objection, at) => {
    if (objection && (nothingElse || !hasExtension(candidates[at].files[0], TABLE_EXTENSIONS)))
      context.problem(objection);
  });

  for (const { files } of clouds) files.forEach(markUsed);
  const oneFolder = clouds.every(({ folder }) => folder === clouds[0].folder);
  const isOnly = clouds.length === 1 && featnet.entries.length === 0;
  const entries = clouds.map(
    ({ name, files, folder }): SequenceEntry => ({
      id: isOnly && files.length > 1 ? folder.name || name : oneFolder ? name : joinPath(folder.path, name),
      description: files.length > 1 ? `${files.length} frames` : undefined,
      folders: [folder],
      open: (opening) => describeSeries(files, isOnly, opening),
    }),
  );
  return [...featnet.entries, ...entries];
}

export const decoders: readonly Decoder[] = [CLOUD, BIN];
