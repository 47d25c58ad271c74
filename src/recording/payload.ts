import type { FileRef } from "../io/file";

/** Stored data that needs a decoder of its own. It is plain data, made by `payloadOf`, so any worker can decode it. */
export interface Payload {
  /** The id of its `Decoder`. */
  decoder: string;
  /** What messages call it, such as its file's path. */
  name: string;
  /** Payloads with the same affinity share work, such as unpacking a chunk, and are best decoded on one worker. */
  affinity?: string;
  /** Only its decoder knows what this holds. */
  spec: unknown;
}

/**
 * Where a frame's data lies: a whole file in a common encoding, or a payload. The model's types take it as `S`, so
 * that the page can hold a recording without any (see `Outline`).
 */
export type Stored = FileRef | Payload;
