import { McapIndexedReader } from "@mcap/core";
import { checkLength } from "../../../codecs/clouds/records";
import type { FileRef } from "../../../io/file";
import type { Dialect, Index, RecordHead } from "./chunked";
import type { ChannelInfo } from "./container";
import type { Cursor } from "./cursor";
import { readExactly } from "./places";

const [FOOTER, SCHEMA, CHANNEL, MESSAGE, CHUNK, MESSAGE_INDEX, DATA_END] = [2, 3, 4, 5, 6, 7, 15];

interface Schema {
  name: string;
  encoding: string;
  data: Uint8Array;
}

const NO_SCHEMA: Schema = { name: "", encoding: "", data: new Uint8Array(0) };

function channelOf(topic: string, encoding: string, schema = NO_SCHEMA): ChannelInfo {
  return { topic, encoding, type: schema.name, schemaEncoding: schema.encoding, schema: schema.data };
}

/** One for each file, since it remembers the file's schemas. */
export class Mcap implements Dialect {
  readonly firstRecord = 8;
  private readonly schemas = new Map<number, Schema>();

  readHead(cursor: Cursor): RecordHead {
    const opcode = cursor.u8();
    const length = Number(cursor.u64());
    const end = cursor.at + length;
    const rest = (): number => {
      if (end < cursor.at) throw new Error("a record is too short");
      return end - cursor.at;
    };
    switch (opcode) {
      case MESSAGE: {
        const channel = cursor.u16();
        cursor.skip(4);
        const logUs = Number(cursor.u64() / 1000n);
        cursor.skip(8);
        return { kind: "message", channel, logUs, length: rest() };
      }
      case CHUNK: {
        cursor.skip(16);
        const [size, crc, compression, packed] = [
          Number(cursor.u64()),
          cursor.u32(),
          cursor.text(),
          Number(cursor.u64()),
        ];
        // A chunk that was still open has placeholders for its lengths.
        if (length >= 2 ** 63) return { kind: "chunk", compression, length, trailing: 0 };
        if (packed > rest()) throw new Error("a chunk is longer than its record");
        return { kind: "chunk", size, crc, compression, length: packed, trailing: rest() - packed };
      }
      case SCHEMA:
        return { kind: "definition", length, read: (body) => this.readSchema(body) };
      case CHANNEL:
        return { kind: "definition", length, read: (body) => this.readChannel(body) };
      case 0:
        throw new Error("a record has no type");
      default:
        return { kind: opcode === DATA_END || opcode === FOOTER ? "end" : "other", length };
    }
  }

  async readIndex(file: FileRef, size: number, signal?: AbortSignal): Promise<Index> {
    const read = (offset: bigint, length: bigint): Promise<Uint8Array> => {
      checkLength(Number(offset + length), size, "its summary");
      return readExactly(file, Number(offset), Number(length), signal);
    };
    const summary = await McapIndexedReader.Initialize({ readable: { size: async () => BigInt(size), read } });
    for (const [id, schema] of summary.schemasById) this.schemas.set(id, schema);
    const channels = new Map<number, ChannelInfo>();
    for (const { id, topic, messageEncoding, schemaId } of summary.channelsById.values()) {
      // A summary need not repeat the schemas.
      const schema = this.schemas.get(schemaId);
      if (schema || schemaId === 0) channels.set(id, channelOf(topic, messageEncoding, schema));
    }
    const chunks = summary.chunkIndexes.map((chunk) => ({
      start: Number(chunk.chunkStartOffset),
      end: Number(chunk.chunkStartOffset + chunk.chunkLength + chunk.messageIndexLength),
      channels: [...chunk.messageIndexOffsets.keys()],
      isPlain: chunk.compression === "",
    }));
    return { channels, chunks: chunks.sort((a, b) => a.start - b.start), dataEnd: Number(summary.dataEndOffset) };
  }

  messagesOf(indexes: Cursor): { channel: number; offset: number }[] {
    const messages: { channel: number; offset: number }[] = [];
    while (indexes.left > 0) {
      if (indexes.u8() !== MESSAGE_INDEX) throw new Error("it is no index");
      indexes.skip(8);
      const channel = indexes.u16();
      for (let left = indexes.u32(); left > 0; left -= 16) {
        indexes.skip(8);
        messages.push({ channel, offset: Number(indexes.u64()) });
      }
    }
    return messages;
  }

  private readSchema(body: Cursor): undefined {
    const id = body.u16();
    const schema = { name: body.text(), encoding: body.text(), data: new Uint8Array(body.take(body.u32())) };
    if (!this.schemas.has(id)) this.schemas.set(id, schema);
  }

  private readChannel(body: Cursor): [number, ChannelInfo] {
    const [id, schemaId] = [body.u16(), body.u16()];
    return [id, channelOf(body.text(), body.text(), this.schemas.get(schemaId))];
  }
}
