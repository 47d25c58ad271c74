import { readRange, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import { LIMITS } from "../../io/limits";
import { onDamage } from "../../io/passing";
import { addOnKindOf } from "../addons/kind";
import { gatherFiles } from "../common/gatherFiles";
import type { OpenContext, SequenceEntry } from "../format";
import { describeSite } from "./describe";
import { type FoundFile, sideFilesIn, streamsIn } from "./inventory";
import { type Site, sitesAmong } from "./sites";
import { homeOf, isImage, type Stream } from "./streams";

function entryOf(site: Site, isOnly: boolean): SequenceEntry {
  const { root, members } = site;
  return {
    id: (isOnly ? root.name : root.path) || "rig",
    folders: members.map(({ folder }) => folder),
    open: (context) => describeSite(site, context),
  };
}

async function foldersFrom(folder: Folder, signal?: AbortSignal, depth = 0): Promise<Folder[]> {
  const listing = await folder.list().catch(onDamage(undefined, signal));
  if (!listing) return [];
  const below = depth < Math.min(4, LIMITS.folderDepth) ? listing.folders : [];
  return [folder, ...(await Promise.all(below.map((one) => foldersFrom(one, signal, depth + 1)))).flat()];
}

/** The folders whose rig files list their files. */
export function listedFolders(roots: Folder[], { signal }: OpenContext): SequenceEntry[] {
  return roots.map((root) => ({
    ...entryOf({ root, members: [{ folder: root, files: [] }] }, roots.length === 1),
    open: async (context) =>
      describeSite({ root, members: await gatherFiles(await foldersFrom(root, context.signal ?? signal)) }, context),
  }));
}

async function isMesh({ files: [file] }: Stream, signal?: AbortSignal): Promise<boolean> {
  const head = /\.ply$/i.test(file.path)
    ? await readRange(file, 0, 4096, signal).catch(onDamage(undefined, signal))
    : undefined;
  return /^element face [1-9]/m.test(new TextDecoder().decode(head));
}

/** Whether images go with the clouds, and are not just a picture or a texture that lies beside them. */
async function belongTogether(clouds: Stream[], cameras: Stream[], signal?: AbortSignal): Promise<boolean> {
  const isSeries = ({ files, irregular }: Stream): boolean => files.length > 1 && !irregular;
  if (cameras.some(isSeries) && clouds.some(isSeries)) return true;
  if (cameras.length === 0 || (await isMesh(clouds[0], signal))) return false;
  const stems = new Set(cameras.flatMap(({ files }) => files.map(({ path }) => stemOf(path))));
  const paired = ({ files }: Stream): boolean =>
    files.filter(({ path }) => stems.has(stemOf(path))).length * 2 >= files.length;
  const hasOwnFolders = cameras.every(({ source }) => clouds.every((cloud) => cloud.source !== source));
  return (
    clouds.some(paired) || (clouds.every(({ files }) => files.length === 1) && (clouds.length === 1 || hasOwnFolders))
  );
}

/** The rigs at a site: one, none where it has loose clouds only, or one for each folder of clouds with its own path. */
async function rigsAt(site: Site, always: boolean, { signal }: OpenContext): Promise<Site[]> {
  const named = await sideFilesIn(site, signal);
  const hasImages = site.members.some(({ files }) => files.some(isImage));
  if (!hasImages && named.length === 0 && !always) return [];
  const streams = await streamsIn(site, new Set(named.map(({ file }) => file)), signal);
  const [clouds, cameras] = [false, true].map((kind) => streams.filter(({ isCamera }) => isCamera === kind));
  if (streams.length === 0) return [];
  if (always || clouds.length === 0 || (await belongTogether(clouds, cameras, signal))) return [site];
  // A name alone, as in poses.txt, does not make a rig of loose clouds.
  const sure: FoundFile[] = [];
  for (const found of named) if (await addOnKindOf(found.file, signal)) sure.push(found);
  const homes = [...new Set(clouds.map(({ source }) => homeOf(source.folder)))];
  if (homes.length < 2 || !sure.every(({ kind, folder }) => kind === "trajectory" && homes.includes(folder)))
    return sure.length > 0 ? [site] : [];
  const moving = homes.filter((home) => sure.some(({ folder }) => folder === home));
  return moving.map((root) => ({ root, members: site.members.filter(({ folder }) => homeOf(folder) === root) }));
}

/**
 * The own rigs among folders that no format has claimed. Clouds that have nothing to go with them stay loose, unless
 * `always` is set.
 */
export async function findOwnFolders(
  folders: Folder[],
  always: boolean,
  context: OpenContext,
): Promise<SequenceEntry[]> {
  const rigs: Site[] = [];
  for (const site of sitesAmong(await gatherFiles(folders))) rigs.push(...(await rigsAt(site, always, context)));
  return rigs.map((site) => entryOf(site, rigs.length === 1));
}
