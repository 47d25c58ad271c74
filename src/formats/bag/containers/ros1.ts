import type { FileRef } from "../../../io/file";
import type { Dialect, Index, IndexedChunk, RecordHead } from "./chunked";
import type { ChannelInfo } from "./container";
import { Cursor } from "./cursor";
import { readExactly } from "./places";

const [MESSAGE, BAG_HEADER, INDEX, CHUNK, CHUNK_INFO, CONNECTION] = [2, 3, 4, 5, 6, 7];
const FIRST_RECORD = "#ROSBAG V2.0\n".length;

type Fields = (name: string) => Cursor;

/** A list of `name=value`. A missing field has no bytes. */
function fieldsOf(cursor: Cursor): Fields {
  const fields = new Map<string, Uint8Array>();
  while (cursor.left > 0) {
    const field = new Cursor(cursor.take(cursor.u32()));
    const equals = field.bytes.indexOf(61);
    if (equals < 0) throw new Error("a record's header is wrong");
    fields.set(field.text(equals), field.bytes.subarray(equals + 1));
  }
  return (name) => new Cursor(fields.get(name) ?? new Uint8Array(0));
}

function readRecord(cursor: Cursor): { op: number; field: Fields; length: number } {
  const field = fieldsOf(new Cursor(cursor.take(cursor.u32())));
  return { op: field("op").u8(), field, length: cursor.u32() };
}

const textOf = (field: Cursor): string => field.text(field.left);

function connectionOf(field: Fields, body: Cursor): [number, ChannelInfo] {
  const detail = fieldsOf(body);
  const schema = new Uint8Array(detail("message_definition").bytes);
  const names = { topic: textOf(field("topic")), type: textOf(detail("type")) };
  return [field("conn").u32(), { ...names, encoding: "ros1", schemaEncoding: "ros1msg", schema }];
}

function readHead(cursor: Cursor): RecordHead {
  const { op, field, length } = readRecord(cursor);
  if (op === MESSAGE) {
    const time = field("time");
    const logUs = time.u32() * 1e6 + Math.floor(time.u32() / 1000);
    return { kind: "message", channel: field("conn").u32(), logUs, length };
  }
  if (op === CONNECTION) return { kind: "definition", length, read: (body) => connectionOf(field, body) };
  if (op !== CHUNK) return { kind: "other", length };
  const compression = textOf(field("compression")).replace(/^none$/, "");
  // A chunk that was still open has no length yet, and runs to the end of the file.
  if (length === 0 && compression) return { kind: "chunk", compression, length: Number.MAX_SAFE_INTEGER, trailing: 0 };
  return { kind: "chunk", compression, size: field("size").u32(), length, trailing: 0 };
}

async function readIndex(file: FileRef, size: number, signal?: AbortSignal): Promise<Index | undefined> {
  const start = new Cursor(await readExactly(file, 0, Math.min(size, 8192), signal), FIRST_RECORD);
  const header = readRecord(start);
  const dataEnd = header.op === BAG_HEADER ? Number(header.field("index_pos").u64()) : 0;
  if (dataEnd === 0 || dataEnd > size) return undefined;
  start.skip(header.length);
  const first = readHead(start);
  // A recorder compresses all of its chunks, or none.
  const isPlain = first.kind === "chunk" && !first.compression;
  const channels = new Map<number, ChannelInfo>();
  const chunks: IndexedChunk[] = [];
  for (const cursor = new Cursor(await readExactly(file, dataEnd, size - dataEnd, signal)); cursor.left > 0; ) {
    const { op, field, length } = readRecord(cursor);
    const body = new Cursor(cursor.take(length));
    if (op === CONNECTION) channels.set(...connectionOf(field, body));
    if (op !== CHUNK_INFO) continue;
    const held: number[] = [];
    for (; body.left > 0; body.skip(4)) held.push(body.u32());
    chunks.push({ start: Number(field("chunk_pos").u64()), end: dataEnd, channels: held, isPlain });
  }
  if (chunks.length !== header.field("chunk_count").u32()) return undefined;
  chunks.sort((a, b) => a.start - b.start);
  for (let at = 1; at < chunks.length; at++) chunks[at - 1].end = chunks[at].start;
  return { channels, chunks, dataEnd };
}

function messagesOf(indexes: Cursor): { channel: number; offset: number }[] {
  const messages: { channel: number; offset: number }[] = [];
  while (indexes.left > 0) {
    const { op, field, length } = readRecord(indexes);
    if (op !== INDEX) throw new Error("it is no index");
    const channel = field("conn").u32();
    for (const body = new Cursor(indexes.take(length)); body.left > 0; ) {
      body.skip(8);
      messages.push({ channel, offset: body.u32() });
    }
  }
  return messages;
}

export const ROS1: Dialect = { firstRecord: FIRST_RECORD, readHead, readIndex, messagesOf };
