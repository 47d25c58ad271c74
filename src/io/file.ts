import type { ReadArchive, ZipMember } from "./archives/zipMember";
import { InputError, isAbort, messageOf } from "./errors";
import { type RemoteFile, readRemote, remoteSize } from "./http/read";
import { markUsed } from "./usedFiles";

/** Bytes that only this process can reach, such as a file on disk under Node. */
export interface ByteReader {
  size(): Promise<number>;
  /** To the end when `length` is left out. */
  read(offset: number, length?: number): Promise<Uint8Array>;
}

export type FileSource =
  | { kind: "blob"; blob: Blob }
  | { kind: "remote"; remote: RemoteFile }
  | { kind: "reader"; reader: ByteReader }
  | { kind: "slice"; whole: FileRef; offset: number; length: number }
  | { kind: "zipped"; archive: FileRef; member: ZipMember };

/** Where a file's bytes lie. In the browser it is plain data, so any worker can be handed one and read it. */
export interface FileRef {
  /** From the top of what was opened, with `/` between the parts. For messages and for the file's name. */
  path: string;
  source: FileSource;
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** In lower case and without the dot; empty when there is none. */
export function extensionOf(path: string): string {
  const name = baseName(path);
  const dot = name.lastIndexOf(".");
  return dot > 0 ? name.slice(dot + 1).toLowerCase() : "";
}

/** The file's name without its last extension. */
export function stemOf(path: string): string {
  const name = baseName(path);
  const dot = name.lastIndexOf(".");
  return dot > 0 ? name.slice(0, dot) : name;
}

export function blobFile(path: string, blob: Blob): FileRef {
  return { path, source: { kind: "blob", blob } };
}

/** A member of an archive that is stored without compression. */
export function sliceFile(whole: FileRef, path: string, offset: number, length: number): FileRef {
  return { path, source: { kind: "slice", whole, offset, length } };
}

export async function fileSize({ source }: FileRef, signal?: AbortSignal): Promise<number> {
  switch (source.kind) {
    case "blob":
      return source.blob.size;
    case "remote":
      return remoteSize(source.remote, signal);
    case "reader":
      return source.reader.size();
    case "slice":
      return source.length;
    case "zipped":
      return source.member.size;
  }
}

export function readFile(file: FileRef, signal?: AbortSignal): Promise<Uint8Array> {
  return readRange(file, 0, undefined, signal);
}

/** Up to `length` bytes, fewer where the file ends; everything from `offset` on when `length` is undefined. */
export async function readRange(
  file: FileRef,
  offset: number,
  length: number | undefined,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  signal?.throwIfAborted();
  if (length === 0) return new Uint8Array(0);
  // A look at the start is how a file is recognised, or turned down.
  if (offset > 0 || length === undefined) markUsed(file);
  const { source } = file;
  switch (source.kind) {
    case "blob":
      return readBlob(file.path, source.blob.slice(offset, length === undefined ? undefined : offset + length));
    case "remote":
      return readRemote(source.remote, offset, length, signal);
    case "reader":
      return source.reader.read(offset, length);
    case "slice": {
      const wanted = Math.max(0, Math.min(length ?? source.length, source.length - offset));
      const bytes = await readRange(source.whole, source.offset + offset, wanted, signal);
      if (bytes.length < wanted) throw new InputError(source.whole.path, "the file is cut short; download it again");
      return bytes;
    }
    case "zipped": {
      const { archive, member } = source;
      const read: ReadArchive = (at, size, shared) => readFile(sliceFile(archive, archive.path, at, size), shared);
      return (await import("./archives/zipMember")).readZipped(file.path, read, member, offset, length, signal);
    }
  }
}

/** The file in pieces, for tables too large to hold at once. */
export async function* readChunks(file: FileRef, signal?: AbortSignal, size = 8 << 20): AsyncGenerator<Uint8Array> {
  markUsed(file);
  const total = await fileSize(file, signal);
  for (let offset = 0; offset < total; offset += size) {
    yield await readRange(file, offset, Math.min(size, total - offset), signal);
  }
}

async function readBlob(path: string, blob: Blob): Promise<Uint8Array> {
  try {
    return new Uint8Array(await blob.arrayBuffer());
  } catch (error) {
    if (isAbort(error)) throw error;
    const gone = error instanceof Error && ["NotFoundError", "NotReadableError"].includes(error.name);
    throw new InputError(
      path,
      gone ? "it was removed or changed after it was opened; open it again" : messageOf(error),
    );
  }
}
