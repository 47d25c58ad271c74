import { readRootAttributes } from "../../codecs/containers/zarr/hierarchy";
import { archiveKeys, folderKeys, type KeyStore } from "../../codecs/containers/zarr/keys";
import { mapLimited } from "../../io/concurrency";
import { baseName, type FileRef } from "../../io/file";
import { compareNames, type Folder, joinPath } from "../../io/folder";
import { onDamage, rethrowUnlessDamage } from "../../io/passing";
import { markUsed } from "../../io/usedFiles";
import type { OpenContext } from "../format";
import { type Manifest, pathInside, readManifest } from "./manifest";
import { baseOf, isArchiveName, isJson, isStoreFolder, looksLikeManifest } from "./names";

export interface StoreSource {
  path: string;
  open(signal?: AbortSignal): Promise<KeyStore>;
}

export interface ManifestSource {
  file: FileRef;
  folder: Folder;
  /** Where it was read for the listing. */
  content?: Manifest;
}

/** The files of one sequence, as far as can be told without opening it. */
export interface SequenceFiles {
  id: string;
  /** Where the first of them lie. */
  place: string;
  folders: Folder[];
  stores: StoreSource[];
  manifests: ManifestSource[];
}

/** Up to these numbers, files are asked for their sequence. Beyond them names decide, and opening verifies. */
const FEW_MANIFESTS = 32;
const FEW_STORES = 48;

/** What one folder holds. A store folder counts as lying in its parent. */
type Place = Omit<SequenceFiles, "id">;

export function archiveSource(file: FileRef): StoreSource {
  markUsed(file);
  return { path: file.path, open: (signal) => archiveKeys(file, signal) };
}

async function placeOf(folder: Folder): Promise<Place> {
  const listing = await folder.list();
  if (isStoreFolder(folder, listing)) {
    markUsed(folder);
    const store = { path: folder.path, open: async () => folderKeys(folder) };
    return { place: folder.parent?.path ?? "", folders: [folder], stores: [store], manifests: [] };
  }
  return {
    place: folder.path,
    folders: [folder],
    stores: listing.files.filter((file) => isArchiveName(file.path)).map(archiveSource),
    manifests: listing.files.filter(isJson).map((file) => ({ file, folder })),
  };
}

/** Drops other JSON files. One that is named like a store is kept even if unreadable, so that opening reports it. */
async function siftManifests(places: Place[], signal?: AbortSignal): Promise<void> {
  const bases = new Set(places.flatMap(({ stores }) => stores.map((store) => baseOf(store.path))));
  const all = places.flatMap((place) => place.manifests);
  const named = new Set(all.filter(({ file }) => bases.has(baseOf(file.path))));
  const others = all.filter((manifest) => !named.has(manifest));
  const asked = [named.size <= FEW_MANIFESTS ? [...named] : [], others.length <= FEW_MANIFESTS ? others : []].flat();
  await mapLimited(asked, 8, async (manifest) => {
    if (!named.has(manifest) && !(await looksLikeManifest(manifest.file))) return;
    named.add(manifest);
    manifest.content = await readManifest(manifest.file, signal).catch(onDamage(undefined, signal));
  });
  for (const place of places) {
    const onlyManifests = place.stores.length === 0 && bases.size === 0 && others.length > FEW_MANIFESTS;
    place.manifests = place.manifests.filter((manifest) => onlyManifests || named.has(manifest));
  }
}

/** The sequence of each store that a manifest or the store itself vouches for. */
async function identifyStores(places: Place[], signal?: AbortSignal): Promise<Map<StoreSource, string>> {
  const listed = new Map<string, string | undefined>();
  for (const { folder, content } of places.flatMap((place) => place.manifests)) {
    for (const store of content?.component_stores ?? []) {
      const path = joinPath(folder.path, pathInside(store.path) ?? "");
      // Two roots may have the same name, and then a path says nothing.
      listed.set(
        path,
        listed.has(path) && listed.get(path) !== content?.sequence_id ? undefined : content?.sequence_id,
      );
    }
  }
  const ids = new Map<StoreSource, string>();
  const unknown: StoreSource[] = [];
  for (const store of places.flatMap((place) => place.stores)) {
    const id = listed.get(store.path);
    if (id === undefined) unknown.push(store);
    else ids.set(store, id);
  }
  await mapLimited(unknown.length <= FEW_STORES ? unknown : [], 16, async (store) => {
    try {
      const keys = await store.open(signal);
      store.open = async () => keys;
      const id = (await readRootAttributes(keys, signal))?.sequence_id;
      if (typeof id === "string") ids.set(store, id);
    } catch (error) {
      // It goes by its name, and opening its sequence reports the cause.
      rethrowUnlessDamage(error, signal);
    }
  });
  return ids;
}

/** A store of the same name in another folder makes a second copy of the sequence, not a further part of it. */
function isCopy(a: SequenceFiles, b: SequenceFiles): boolean {
  const nameOf = (store: StoreSource): string => baseName(store.path).replace(/\.itar$/i, "");
  return a.place !== b.place && a.stores.some((mine) => b.stores.some((other) => nameOf(mine) === nameOf(other)));
}

/** Sorts the stores and manifests of some folders into sequences. */
export async function findSequences(folders: Folder[], { signal }: OpenContext): Promise<SequenceFiles[]> {
  const places = await mapLimited(folders, 8, placeOf);
  await siftManifests(places, signal);
  const ids = await identifyStores(places, signal);
  signal?.throwIfAborted();

  const idsByName = new Map<string, string>();
  const nameKey = (place: string, path: string): string => `${place}\0${baseOf(path)}`;
  for (const { place, stores, manifests } of places) {
    for (const store of stores) {
      const id = ids.get(store);
      if (id !== undefined) idsByName.set(nameKey(place, store.path), id);
    }
    for (const { file, content } of manifests)
      if (content) idsByName.set(nameKey(place, file.path), content.sequence_id);
  }
  const parts = new Map<string, SequenceFiles>();
  const partFor = ({ place, folders }: Place, path: string, stated?: string): SequenceFiles => {
    const id = stated ?? idsByName.get(nameKey(place, path)) ?? baseOf(path);
    const part = parts.get(`${place}\0${id}`) ?? { id, place, folders: [], stores: [], manifests: [] };
    parts.set(`${place}\0${id}`, part);
    part.folders = [...new Set([...part.folders, ...folders])];
    return part;
  };
  for (const place of places) {
    for (const store of place.stores) partFor(place, store.path, ids.get(store)).stores.push(store);
    for (const manifest of place.manifests) {
      markUsed(manifest.file);
      partFor(place, manifest.file.path, manifest.content?.sequence_id).manifests.push(manifest);
    }
  }

  const byId = new Map<string, SequenceFiles[]>();
  for (const part of parts.values()) {
    const copies = byId.get(part.id) ?? [];
    byId.set(part.id, copies);
    const latest = copies.at(-1);
    if (!latest || isCopy(latest, part)) {
      copies.push(part);
    } else {
      latest.folders.push(...part.folders);
      latest.stores.push(...part.stores);
      latest.manifests.push(...part.manifests);
    }
  }
  return [...byId.values()].flat().sort((a, b) => compareNames(a.id, b.id));
}
