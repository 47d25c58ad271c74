import type { StoredPoints } from "../../codecs/points";
import type { Folder } from "../../io/folder";
import type { OpenContext, PointRequest, SequenceEntry } from "../format";
import { type CloudSpec, decodeCloud } from "./clouds";
import { decodeRays, type RaySpec } from "./rays";

export { decodeRaster, readImage } from "./rasters";

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  // Workers that only decode frames never load xz and CBOR.
  const [{ findSequences }, { openStores }, { describeSequence }] = await Promise.all([
    import("./sequences"),
    import("./stores"),
    import("./recording"),
  ]);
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

export function preload(): Promise<unknown> {
  return import("zarrita");
}
