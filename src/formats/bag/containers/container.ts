import type { Packing } from "../../../codecs/compression/unpack";
import type { FileRef } from "../../../io/file";

/** A run of records that is stored in one piece. Its `compression` is empty where it has none. */
export interface Chunk extends Packing {
  file: FileRef;
  offset: number;
  length: number;
  /** CRC-32 of the unpacked records; 0 where the writer gave none. */
  crc?: number;
}

/** A database's pages, as far as a message's place needs them. */
export interface Pages {
  file: FileRef;
  pageBytes: number;
  /** Without the reserved end of each page. */
  usableBytes: number;
}

/** Where a message's bytes lie. It is plain data. */
export type Place =
  /** The offset is in the unpacked chunk. */
  | { chunk: Chunk; offset: number; length: number }
  /** The first `localLength` bytes lie at `offset` in the file, and the rest in a chain of pages. */
  | { pages: Pages; offset: number; localLength: number; nextPage: number; length: number };

/** What a container says of the messages of one publisher. */
export interface ChannelInfo {
  topic: string;
  type: string;
  /** Such as `ros1`, `cdr`, `protobuf` or `json`. */
  encoding: string;
  /** Such as `ros1msg`, `ros2msg` or `ros2idl`. Empty where no definition is stored. */
  schemaEncoding: string;
  schema: Uint8Array;
}

/** Enough for any header, and for what an image or a cloud says before its data. */
export const HEAD_BYTES = 448;

/** Takes the messages of one channel. */
export interface Receiver {
  /** How much of each message it must see: nothing, its first `HEAD_BYTES`, or all. */
  needs: "nothing" | "head" | "all";
  /** Its messages hold for the whole recording, wherever they lie. */
  isLatched: boolean;
  /** `bytes` may hold more than it needs. They are not kept. */
  receive(logUs: number, bytes: Uint8Array, place: Place): void | Promise<void>;
}

/** What a container reports to while it is read. */
export interface Scan {
  signal?: AbortSignal;
  open(channel: ChannelInfo): Promise<Receiver>;
  /** Offers an unpacked chunk, which is not changed afterwards, under its `chunkKey`. */
  offer(key: string, records: Uint8Array): void;
  /** How much of this file is done, from 0 to 1. It lets a request to cancel arrive. */
  progress(done: number): Promise<void>;
  /** Says what an index shows: whether a latched message is still to come in this file. */
  expectLatched(expected: boolean): void;
  /** A part of the file that is lost, and why. */
  damage(cause: string): void;
}
