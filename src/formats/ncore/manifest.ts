import * as v from "valibot";
import { readJson } from "../../codecs/text/json";
import { type FileRef, fileSize } from "../../io/file";

const ManifestSchema = v.object({
  sequence_id: v.string(),
  component_stores: v.array(v.object({ path: v.string(), md5: v.nullish(v.string()) })),
});

export type Manifest = v.InferOutput<typeof ManifestSchema>;

export function readManifest(file: FileRef, signal?: AbortSignal): Promise<Manifest> {
  return readJson(file, ManifestSchema, signal);
}

/** A manifest that has lost its first keys, or a page saved in its place, is smaller than this. */
const SMALL_BYTES = 1 << 20;

/** Damage can leave nothing by which to know a manifest. Throws with the cause, which says more than "not recognised". */
export async function refuseDamagedJson(file: FileRef): Promise<void> {
  if ((await fileSize(file)) < SMALL_BYTES) await readJson(file, v.unknown());
}

/** A store's path with `/` between its parts; undefined where it would lead out of the manifest's folder. */
export function pathInside(path: string): string | undefined {
  const parts = path.split(/[/\\]/).filter((part) => part !== "" && part !== ".");
  const leaves = /^([/\\]|[a-z][a-z\d+.-]*:[/\\])/i.test(path) || parts.includes("..");
  return leaves || parts.length === 0 ? undefined : parts.join("/");
}
