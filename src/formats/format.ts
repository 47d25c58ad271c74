import type { Raster } from "../data/arrays";
import type { StoredPoints, TriangleMesh } from "../data/points";
import { NetworkError } from "../io/errors";
import type { Folder, Listing } from "../io/folder";
import type { Recording } from "../recording/model";

/** The user's answers to a recording's choices, by key. */
export type OpenOptions = Readonly<Record<string, string | undefined>>;

export interface OpenContext {
  signal?: AbortSignal;
  /** What is under way, and how much of it is done (0 to 1) where that is known. */
  progress(message: string, done?: number): void;
  /** Records a part that cannot be used. The message names the file and the cause. */
  problem(message: string): void;
}

/** A recording as a reader describes it. What it leaves out gets a default; the times come from the frames. */
export type RecordingDraft = Pick<Recording, "sensors"> & Partial<Omit<Recording, "reader" | "problems">>;

export interface SequenceEntry {
  id: string;
  /** Shown and searched beside the id in the picker. */
  description?: string;
  /** Reads tables and indexes, never sensor payloads. */
  open(options: OpenOptions, context: OpenContext): Promise<RecordingDraft>;
}

export interface PointRequest {
  returnIndex: number;
  /** Fields wanted besides intensity and colour. A reader may return more. */
  fields: readonly string[] | "all";
  signal?: AbortSignal;
}

/** The decoders get back the `spec` that the reader put in a frame's `stored`, maybe in another worker. */
export interface FormatReader {
  /** Given every folder that the format recognised. It must stay cheap with thousands of sequences. */
  listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]>;
  /** Loads what opening, or else the decoders, would load on first use. */
  preload?(opening: boolean): Promise<unknown>;
  decodePoints?(spec: unknown, request: PointRequest): Promise<StoredPoints>;
  /** Stored values, before the layer's quantization or the depth scale. */
  decodeRaster?(spec: unknown, signal?: AbortSignal): Promise<Raster>;
  /** The bytes of an encoded image. */
  readImage?(spec: unknown, signal?: AbortSignal): Promise<Uint8Array>;
  decodeMesh?(spec: unknown, signal?: AbortSignal): Promise<TriangleMesh>;
}

/** The default export of `formats/<id>/format.ts`. It loads with every recording, so it imports next to nothing. */
export interface Format {
  /** The name of its folder. */
  id: string;
  /** For the list of what is supported. */
  title: string;
  /** Of the formats that recognise one folder, the highest wins. Below 0, only when nothing else is found at all. */
  specificity: number;
  /** Whether this folder is the top of such a layout. Every folder is asked: look at names first, and read little. */
  recognise(folder: Folder, listing: Listing): boolean | Promise<boolean>;
  /** Which subfolders of a recognised folder may hold further recordings. By default, none. */
  searchesOn?(subfolder: Folder): boolean;
  load(): Promise<FormatReader>;
}

/** Runs one part of opening. If it fails, that is a problem on the list and the rest goes on. */
export async function attempt<T>(context: OpenContext, part: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await part();
  } catch (error) {
    context.signal?.throwIfAborted();
    // A passing failure must not leave a part missing for good.
    if (error instanceof NetworkError) throw error;
    context.problem(error instanceof Error ? error.message : String(error));
    return undefined;
  }
}
