import type { NumericArray, Raster } from "../data/arrays";
import type { ShrunkImage } from "../data/image";
import type { StoredPoints, TriangleMesh } from "../data/points";
import type { Cache } from "../io/cache";
import type { FileRef } from "../io/file";
import type { Payload } from "../recording/payload";

export interface DecodeContext {
  signal?: AbortSignal;
  /** For what several payloads share, such as an unpacked chunk. There is one for each recording in each thread. */
  cache: Cache<Uint8Array>;
}

export interface PointRequest {
  returnIndex: number;
  /** Fields wanted besides intensity and colour. A decoder may return more. */
  fields: readonly string[] | "all";
  signal?: AbortSignal;
}

/** Reads one kind of payload, maybe in another thread than the one that opened it. It has the methods that apply. */
export interface Decoder<Spec = unknown> {
  /** `<format>/<name>`. That format's reader lists it in `decoders`, and is loaded when a payload first needs it. */
  id: string;
  /** The files that the payload lies in. */
  files(spec: Spec): FileRef[];
  points?(spec: Spec, request: PointRequest & DecodeContext): Promise<StoredPoints>;
  /** x, y, z of each ray, where points are stored as directions and distances. */
  rayDirections?(spec: Spec, context: DecodeContext): Promise<NumericArray>;
  /** Stored values, before the layer's quantization or the depth scale. */
  raster?(spec: Spec, context: DecodeContext): Promise<Raster>;
  /** The bytes of an encoded image, such as a JPEG. */
  imageBytes?(spec: Spec, context: DecodeContext): Promise<Uint8Array>;
  /** An image that has no encoded bytes of its own, such as a frame of a video. It may shrink to `minWidth`. */
  pixels?(spec: Spec, context: DecodeContext & { minWidth?: number }): Promise<ShrunkImage>;
  mesh?(spec: Spec, context: DecodeContext): Promise<TriangleMesh>;
}

/** The one way to make a payload, so that its spec is of the type that its decoder takes. */
export function payloadOf<Spec>(decoder: Decoder<Spec>, name: string, spec: NoInfer<Spec>): Payload {
  return { decoder: decoder.id, name, spec };
}
