// MCAP and ROS 1 bags are both runs of records, most of them inside chunks, with an index at the end.

import { messageOf } from "../../../io/errors";
import { type FileRef, fileSize, readRange } from "../../../io/file";
import { rethrowUnlessDamage } from "../../../io/passing";
import { runsOf } from "../../../io/ranges";
import { type ChannelInfo, type Chunk, HEAD_BYTES, type Receiver, type Scan } from "./container";
import { Cursor, Overrun } from "./cursor";
import { chunkKey, readExactly, unpackChunk } from "./places";

/** A record whose head has been read. Its body is the next `length` bytes. */
export type RecordHead = { length: number } & (
  | { kind: "message"; channel: number; logUs: number }
  | { kind: "chunk"; compression: string; size?: number; crc?: number; trailing: number }
  /** A schema or a channel. */
  | { kind: "definition"; read(body: Cursor): [number, ChannelInfo] | undefined }
  | { kind: "other" | "end" }
);

export interface IndexedChunk {
  /** Of its record. */
  start: number;
  /** Where the indexes of its messages end. */
  end: number;
  /** Empty where that is not known. */
  channels: number[];
  isPlain: boolean;
}

export interface Index {
  channels: Map<number, ChannelInfo>;
  chunks: IndexedChunk[];
  dataEnd: number;
}

/** What differs between the two containers. */
export interface Dialect {
  firstRecord: number;
  readHead(cursor: Cursor): RecordHead;
  /** Undefined, or an error, where the file has no usable index. */
  readIndex(file: FileRef, size: number, signal?: AbortSignal): Promise<Index | undefined>;
  /** From the records that follow a chunk: each message's channel and the offset of its record. */
  messagesOf(indexes: Cursor): { channel: number; offset: number }[];
}

const RECORD_HEAD_BYTES = 256;
const WINDOW_BYTES = 1 << 20;
/** Reading this much in vain is cheaper than another read. */
const WIDEST_GAP = 16 << 10;
const READ_AHEAD = { chunks: 8, bytes: 12 << 20 };

/** Bytes of a chunk's records that begin with a record, at `offset` among them. */
interface Piece {
  offset: number;
  bytes: Uint8Array;
}

/** Either all of a chunk's records, or the starts of those that are wanted. */
type Loaded = { chunk: Chunk; records: Uint8Array } | { chunk: Chunk; pieces: Piece[] };

class ChunkedFile {
  private readonly receivers = new Map<number, Receiver>();
  private window: Piece = { offset: 0, bytes: new Uint8Array(0) };
  private strays = 0;

  constructor(
    private readonly file: FileRef,
    private readonly size: number,
    private readonly dialect: Dialect,
    private readonly scan: Scan,
  ) {}

  async read(): Promise<void> {
    const { file, size, dialect, scan } = this;
    const index = await dialect.readIndex(file, size, scan.signal).catch((error) => {
      rethrowUnlessDamage(error, scan.signal);
      return undefined;
    });
    if (index && this.isOrderly(index)) await this.readIndexed(index);
    else await this.readForward(dialect.firstRecord, size);
    if (this.strays > 0) scan.damage(`${this.strays} messages belong to no known topic, and are left out`);
  }

  private isOrderly({ chunks, dataEnd }: Index): boolean {
    const follows = ({ start, end }: IndexedChunk, at: number): boolean =>
      start >= (chunks[at - 1]?.end ?? this.dialect.firstRecord) && end > start && end <= dataEnd;
    return chunks.length > 0 && dataEnd <= this.size && chunks.every(follows);
  }

  private async readIndexed({ channels, chunks, dataEnd }: Index): Promise<void> {
    const { receivers, scan } = this;
    for (const [id, channel] of channels) receivers.set(id, await scan.open(channel));
    const holds = ({ channels }: IndexedChunk, test: (receiver?: Receiver) => boolean): boolean =>
      channels.length === 0 || channels.some((id) => test(receivers.get(id)));
    const lastLatched = chunks.findLastIndex((chunk) => holds(chunk, (receiver) => receiver?.isLatched ?? true));
    const loads: (Promise<Loaded> | undefined)[] = [];
    let position = this.dialect.firstRecord;
    for (const [at, { start, end }] of chunks.entries()) {
      for (let next = chunks[loads.length]; next; next = chunks[loads.length]) {
        if (loads.length > at && (loads.length - at >= READ_AHEAD.chunks || next.end - start > READ_AHEAD.bytes)) break;
        const load = holds(next, (receiver) => receiver?.needs !== "nothing") ? this.loadIndexed(next) : undefined;
        // Its failure is dealt with in its turn.
        load?.catch(() => {});
        loads.push(load);
      }
      await this.readForward(position, start);
      const load = loads[at];
      loads[at] = undefined;
      if (load) await this.deliver(start, load);
      position = end;
      scan.expectLatched(at < lastLatched);
      await scan.progress(end / dataEnd);
    }
    await this.readForward(position, dataEnd);
  }

  private async loadIndexed({ start, end, isPlain, channels }: IndexedChunk): Promise<Loaded> {
    const read = (from: number, to: number): Promise<Uint8Array> =>
      readExactly(this.file, from, to - from, this.scan.signal);
    const inParts = isPlain && end - start > 8 * WIDEST_GAP && channels.every((id) => this.receivers.has(id));
    const cursor = new Cursor(await read(start, inParts ? start + RECORD_HEAD_BYTES : end));
    const head = this.dialect.readHead(cursor);
    if (head.kind !== "chunk" || start + cursor.at + head.length > end) throw new Error("its header is wrong");
    const chunk = this.chunkOf(head, start + cursor.at);
    if (!inParts) return { chunk, records: await unpackChunk(chunk, cursor.take(chunk.length)) };
    const chunkEnd = chunk.offset + chunk.length;
    const runs = chunk.compression
      ? []
      : runsOf(this.wishes(chunk, await read(chunkEnd + head.trailing, end)), WIDEST_GAP);
    if (runs.length === 0 || runs.reduce((sum, run) => sum + run.end - run.start, 0) > chunk.length / 2)
      return { chunk, records: await unpackChunk(chunk, await read(chunk.offset, chunkEnd)) };
    const pieces = runs.map(async (run) => {
      const bytes = await read(chunk.offset + run.start, chunk.offset + run.end);
      return run.wishes.map(({ start, end }) => ({
        offset: start,
        bytes: bytes.subarray(start - run.start, end - run.start),
      }));
    });
    return { chunk, pieces: (await Promise.all(pieces)).flat() };
  }

  /** The parts of a plain chunk that are needed; none where its indexes are missing or damaged. */
  private wishes(chunk: Chunk, indexes: Uint8Array): { start: number; end: number }[] {
    try {
      const messages = this.dialect.messagesOf(new Cursor(indexes)).sort((a, b) => a.offset - b.offset);
      return messages.flatMap(({ channel, offset }, at) => {
        const next = messages[at + 1]?.offset ?? chunk.length;
        const needs = this.receivers.get(channel)?.needs;
        if (!needs || next <= offset) throw new Error("the index is wrong");
        const end = needs === "all" ? next : Math.min(next, offset + RECORD_HEAD_BYTES + HEAD_BYTES);
        return needs === "nothing" ? [] : { start: offset, end };
      });
    } catch {
      return [];
    }
  }

  private chunkOf({ compression, size, crc, length }: Extract<RecordHead, { kind: "chunk" }>, offset: number): Chunk {
    const cut = offset + length > this.size;
    return { file: this.file, offset, length: Math.min(length, this.size - offset), compression, size, crc, cut };
  }

  private async deliver(start: number, load: Promise<Loaded>): Promise<void> {
    let isCut = false;
    try {
      const loaded = await load;
      const { chunk } = loaded;
      isCut = chunk.cut ?? false;
      if ("records" in loaded) {
        // It has passed its checksum, and playback need not pay for that again.
        chunk.crc = undefined;
        const key = chunkKey({ chunk });
        if (key) this.scan.offer(key, loaded.records);
        for (const cursor = new Cursor(loaded.records); cursor.left > 0; ) {
          const head = this.dialect.readHead(cursor);
          const taking = this.take(head, chunk, cursor.at, cursor.take(head.length));
          if (taking) await taking;
        }
        return;
      }
      for (const { offset, bytes } of loaded.pieces) {
        const cursor = new Cursor(bytes);
        const head = this.dialect.readHead(cursor);
        if (head.kind !== "message" || offset + cursor.at + head.length > chunk.length)
          throw new Error("its index is wrong");
        await this.take(head, chunk, offset + cursor.at, bytes.subarray(cursor.at, cursor.at + head.length));
      }
    } catch (error) {
      rethrowUnlessDamage(error, this.scan.signal);
      if (!isCut)
        this.scan.damage(`the chunk at byte ${start} is damaged (${messageOf(error)}), so messages are missing`);
    }
  }

  private take(head: RecordHead, chunk: Chunk, offset: number, body: Uint8Array): void | Promise<void> {
    if (head.kind === "definition") {
      const [id, channel] = head.read(new Cursor(body)) ?? [];
      if (id === undefined || !channel || this.receivers.has(id)) return;
      return this.scan.open(channel).then((receiver) => void this.receivers.set(id, receiver));
    }
    if (head.kind !== "message") return;
    const receiver = this.receivers.get(head.channel);
    if (!receiver) this.strays++;
    else if (receiver.needs !== "nothing")
      return receiver.receive(head.logUs, body, { chunk, offset, length: head.length });
  }

  /** Up to `length` bytes. What follows them, as far as `limit`, comes along for the next call. */
  private async bytesAt(offset: number, length: number, limit: number): Promise<Uint8Array> {
    const wanted = Math.min(length, this.size - offset);
    if (offset < this.window.offset || offset + wanted > this.window.offset + this.window.bytes.length) {
      const reach = Math.max(wanted, Math.min(WINDOW_BYTES, limit - offset));
      this.window = { offset, bytes: await readRange(this.file, offset, reach, this.scan.signal) };
    }
    return this.window.bytes.subarray(offset - this.window.offset, offset - this.window.offset + wanted);
  }

  /** Record by record, for what no index covers. */
  private async readForward(from: number, to: number): Promise<void> {
    const { file, size, scan } = this;
    const loose: Chunk = { file, offset: 0, length: size, compression: "" };
    const cutShort = (): void =>
      scan.damage("it is cut short, as when a recorder is killed; every whole message is kept");
    for (let start = from; start < to; ) {
      const cursor = new Cursor(await this.bytesAt(start, 16 * RECORD_HEAD_BYTES, to));
      let head: RecordHead;
      try {
        head = this.dialect.readHead(cursor);
      } catch (error) {
        if (error instanceof Overrun && start + cursor.bytes.length >= size) return cutShort();
        return scan.damage(`it is damaged at byte ${start}, and the ${to - start} bytes from there are left out`);
      }
      if (head.kind === "end") return;
      const offset = start + cursor.at;
      const end = offset + head.length;
      if (head.kind === "chunk" && head.length > 0) {
        const chunk = this.chunkOf(head, offset);
        const load = async (): Promise<Loaded> => {
          const packed = await readExactly(file, offset, chunk.length, scan.signal);
          return { chunk, records: await unpackChunk(chunk, packed) };
        };
        await this.deliver(start, load());
      } else if (end <= size && head.kind !== "other") {
        const needs = head.kind === "message" ? this.receivers.get(head.channel)?.needs : "all";
        const body = await this.bytesAt(offset, needs === "all" ? head.length : Math.min(head.length, HEAD_BYTES), to);
        try {
          await this.take(head, loose, offset, body);
        } catch (error) {
          rethrowUnlessDamage(error, scan.signal);
          scan.damage(`the record at byte ${start} is damaged (${messageOf(error)})`);
        }
      }
      if (end > size) return cutShort();
      start = end + (head.kind === "chunk" ? head.trailing : 0);
      await scan.progress(start / size);
    }
  }
}

export async function readChunked(file: FileRef, dialect: Dialect, scan: Scan): Promise<void> {
  return new ChunkedFile(file, await fileSize(file, scan.signal), dialect, scan).read();
}
