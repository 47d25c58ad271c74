import type { StoredPoints } from "../../data/points";
import type { Folder } from "../../io/folder";
import type { OpenContext, PointRequest, SequenceEntry } from "../format";
import { type CloudSpec, decodeCloud } from "./clouds";
import { decodeRays, type RaySpec } from "./rays";

export { decodeRaster, readImage } from "./rasters";

/** Workers that only decode frames never load these. */
function loadOpening(): Promise<
  [typeof import("./sequences"), typeof import("./stores"), typeof import("./recording")]
> {
  return Promise.all([import("./sequences"), import("./stores"), import("./recording")]);
}

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  const [{ findSequences }, { openStores }, { describeSequence }] = await loadOpening();
  return (await findSequences(folders, context)).map((files) => ({
    id: files.id,
    description: files.place || undefined,
    open: async (options, opening) => describeSequence(await openStores(files, opening), options, opening),
  }));
}

export function decodePoints(spec: unknown, request: PointRequest): Promise<StoredPoints> {
  const frame = spec as RaySpec | CloudSpec;
  return "xyz" in frame ? decodeCloud(frame, request) : decodeRays(frame, request);
}

export function preload(opening: boolean): Promise<unknown> {
  return opening ? loadOpening() : import("zarrita");
}
