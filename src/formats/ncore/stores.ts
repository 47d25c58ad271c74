import * as v from "valibot";
import { type Hierarchy, openHierarchy } from "../../codecs/containers/zarr/hierarchy";
import { folderKeys } from "../../codecs/containers/zarr/keys";
import { checked } from "../../codecs/text/json";
import { mapLimited } from "../../io/concurrency";
import { InputError, messageOf, naming } from "../../io/errors";
import { fileSize } from "../../io/file";
import { joinPath } from "../../io/folder";
import { rethrowUnlessDamage } from "../../io/passing";
import { attempt, type OpenContext } from "../format";
import { openImageArchive } from "./imageArchive";
import { pathInside, readManifest } from "./manifest";
import { isArchiveName } from "./names";
import { archiveSource, type ManifestSource, type SequenceFiles, type StoreSource } from "./sequences";

const RootSchema = v.object({
  version: v.string(),
  sequence_id: v.string(),
  sequence_timestamp_interval_us: v.object({ start: v.number(), stop: v.number() }),
  generic_meta_data: v.optional(v.unknown()),
});

export interface Store {
  zarr: Hierarchy;
  root: v.InferOutput<typeof RootSchema>;
  /** From the manifest. */
  md5?: string;
}

type ListedSource = StoreSource & Pick<Store, "md5">;

async function listedStores(
  { file, folder, content }: ManifestSource,
  known: Map<string, ListedSource>,
  context: OpenContext,
): Promise<ListedSource[]> {
  const { component_stores: entries } = content ?? (await readManifest(file, context.signal));
  const missing: string[] = [];
  const sources = await mapLimited(entries, 16, async (entry): Promise<StoreSource | undefined> => {
    const path = pathInside(entry.path);
    if (path === undefined) {
      context.problem(`${file.path}: the store "${entry.path}" lies outside the manifest's folder, and is not opened.`);
      return undefined;
    }
    const found = known.get(joinPath(folder.path, path));
    if (found) return found;
    const archive = isArchiveName(path) ? await folder.file(path) : undefined;
    if (archive) return archiveSource(archive);
    for (const marker of isArchiveName(path) ? [] : [".zgroup", "zarr.json"]) {
      if (await folder.file(`${path}/${marker}`))
        return { path: joinPath(folder.path, path), open: async () => folderKeys(folder, path) };
    }
    missing.push(path);
    return undefined;
  });
  if (missing.length > 0) {
    const count = `${missing.length} of its ${entries.length} stores ${missing.length > 1 ? "are" : "is"} missing`;
    const advice =
      missing.length === entries.length
        ? " A manifest only names them: open the folder above it, which holds both."
        : "";
    context.problem(`${file.path}: ${count}: ${missing.sort().join(", ")}.${advice}`);
  }
  // With none of them there, the cause may be one that they share, such as a login that the host asks for.
  const first =
    missing.length === entries.length && isArchiveName(missing[0] ?? "") && (await folder.locate(missing[0]));
  if (first) await attempt(context, () => fileSize(first, context.signal));
  return sources.flatMap((source, at) => (source ? { ...source, md5: entries[at].md5 ?? undefined } : []));
}

async function openStore(source: ListedSource, context: OpenContext): Promise<Store> {
  const keys = await source.open(context.signal);
  const zarr =
    (await openImageArchive(keys, context.signal)) ?? (await openHierarchy(keys, context.problem, context.signal));
  const attributes = zarr.attributes("");
  if (attributes.version !== "v4") {
    const { version } = attributes;
    throw new InputError(
      source.path,
      version ? `it is NCore ${version}, and only v4 is read` : "it is not an NCore store",
    );
  }
  return { zarr, root: await naming(source.path, () => checked(RootSchema, attributes)), md5: source.md5 };
}

/** Opens a sequence's stores side by side. Throws, with the causes, only when none of them can be used. */
export async function openStores(files: SequenceFiles, outer: OpenContext): Promise<Store[]> {
  const causes: string[] = [];
  const context: OpenContext = { ...outer, problem: (message) => causes.push(message) };
  const sources = new Map<string, ListedSource>(files.stores.map((store) => [store.path, store]));
  for (const manifest of files.manifests) {
    const listed = await attempt(context, () => listedStores(manifest, sources, context));
    for (const source of listed ?? []) sources.set(source.path, source);
  }
  let done = 0;
  context.progress(`Opening ${files.id}`, 0);
  const results = await mapLimited([...sources.values()], 16, async (source) => {
    const result = await openStore(source, context).catch((error: unknown) => {
      rethrowUnlessDamage(error, context.signal);
      return messageOf(error);
    });
    context.signal?.throwIfAborted();
    context.progress(`Opening ${files.id}`, ++done / sources.size);
    return result;
  });
  causes.push(...results.filter((result) => typeof result === "string"));
  const opened = results.filter((result) => typeof result !== "string");
  if (opened.length === 0) throw new Error(causes.slice(0, 3).join(" ") || `${files.id} has no stores.`);
  for (const cause of causes) outer.problem(cause);

  const ids = opened.map((store) => store.root.sequence_id);
  const votes = (id: string): number => ids.filter((other) => other === id).length;
  const id = ids.includes(files.id)
    ? files.id
    : ids.reduce((best, other) => (votes(other) > votes(best) ? other : best));
  return opened.filter(({ zarr, root }) => {
    if (root.sequence_id === id) return true;
    outer.problem(`${zarr.keys.path}: it belongs to the sequence "${root.sequence_id}", not "${id}", and is left out.`);
    return false;
  });
}
