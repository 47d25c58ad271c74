import { McapWriter, type McapWriterOptions, TempBuffer } from "@mcap/core";
import Zstd from "numcodecs/zstd";
import { type Definitions, type Encoder, type Encoding, encoderOf } from "./encoders";

export interface Entry {
  topic: string;
  /** Such as `sensor_msgs/Image` or `foxglove.RawImage`. */
  type: string | Encoder;
  /** In seconds after `EPOCH`. */
  log: number;
  message: object;
}

export const EPOCH = 1_700_000_000;

export const microseconds = (seconds: number) => EPOCH * 1e6 + Math.round(seconds * 1e6);

export function stamp(seconds: number) {
  const timeUs = microseconds(seconds);
  return { sec: Math.floor(timeUs / 1e6), nsec: (timeUs % 1e6) * 1000 };
}

function encoded(entries: Entry[], encoding: Encoding, definitions?: Definitions) {
  const channels = new Map<string, Encoder & { id: number; topic: string }>();
  return entries
    .toSorted((a, b) => a.log - b.log)
    .map(({ topic, type, log, message }) => {
      const isNew = !channels.has(topic);
      const channel = channels.get(topic) ?? {
        ...(typeof type === "string" ? encoderOf(type, encoding, definitions) : type),
        id: channels.size,
        topic,
      };
      channels.set(topic, channel);
      return { channel, isNew, log, data: channel.write(message) };
    });
}

export interface McapOptions extends Omit<McapWriterOptions, "writable"> {
  encoding?: Encoding;
  definitions?: Definitions;
  zstd?: boolean;
}

export async function mcapOf(entries: Entry[], { encoding = "cdr", definitions, zstd, ...options }: McapOptions = {}) {
  const messages = encoded(entries, encoding, definitions);
  const write = async (compressChunk = options.compressChunk) => {
    const writable = new TempBuffer();
    const writer = new McapWriter({ ...options, writable, compressChunk });
    await writer.start({ library: "", profile: "" });
    for (const { channel, isNew, log, data } of messages) {
      const { type: name, schemaEncoding, schema, topic, id: channelId } = channel;
      const schemaId = isNew ? await writer.registerSchema({ name, encoding: schemaEncoding, data: schema }) : 0;
      if (isNew)
        await writer.registerChannel({ topic, schemaId, messageEncoding: channel.encoding, metadata: new Map() });
      const logTime = BigInt(microseconds(log)) * 1000n;
      await writer.addMessage({ channelId, sequence: 0, logTime, publishTime: logTime, data });
    }
    await writer.end();
    return writable.get().slice();
  };
  if (!zstd) return write();
  // The writer cannot wait for the compressor, so a first pass collects the chunks.
  const chunks: Uint8Array[] = [];
  await write((chunk) => ({ compression: "", compressedData: chunks[chunks.push(chunk.slice()) - 1] }));
  const packed = await Promise.all(chunks.map((chunk) => Zstd.fromConfig({ id: "zstd", level: 1 }).encode(chunk)));
  let next = 0;
  return write(() => ({ compression: "zstd", compressedData: packed[next++] }));
}

const u32 = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
const counted = (bytes: Uint8Array) => Buffer.concat([u32(bytes.length), bytes]);
type Fields = Record<string, string | Uint8Array>;
const fieldsOf = (fields: Fields) =>
  Buffer.concat(
    Object.entries(fields).map(([name, value]) =>
      counted(Buffer.concat([Buffer.from(`${name}=`), Buffer.from(value)])),
    ),
  );
const record = (op: number, fields: Fields, data: Uint8Array) =>
  Buffer.concat([counted(fieldsOf({ op: Uint8Array.of(op), ...fields })), counted(data)]);

/** A ROS 1 bag with plain chunks. No library for JavaScript writes one. */
export function ros1BagOf(
  entries: Entry[],
  { perChunk = 8, definitions }: { perChunk?: number; definitions?: Definitions } = {},
) {
  const messages = encoded(entries, "ros1", definitions);
  const timeOf = (log: number) => u32(stamp(log).sec, stamp(log).nsec);
  const connections: Uint8Array[] = [];
  const infos: Uint8Array[] = [];
  const head = (indexAt: number) =>
    Buffer.concat([
      Buffer.from("#ROSBAG V2.0\n"),
      record(
        3,
        { index_pos: u32(indexAt, 0), conn_count: u32(connections.length), chunk_count: u32(infos.length) },
        Buffer.alloc(64, 32),
      ),
    ]);
  let body = Buffer.alloc(0);
  for (let first = 0; first < messages.length; first += perChunk) {
    const batch = messages.slice(first, first + perChunk);
    const indexes = new Map<number, Uint8Array[]>();
    let chunk = Buffer.alloc(0);
    for (const { channel, isNew, log, data } of batch) {
      const { id, topic, type, schema } = channel;
      const connection = isNew
        ? [record(7, { conn: u32(id), topic }, fieldsOf({ topic, type, md5sum: "*", message_definition: schema }))]
        : [];
      connections.push(...connection);
      chunk = Buffer.concat([chunk, ...connection]);
      indexes.set(id, [...(indexes.get(id) ?? []), Buffer.concat([timeOf(log), u32(chunk.length)])]);
      chunk = Buffer.concat([chunk, record(2, { conn: u32(id), time: timeOf(log) }, data)]);
    }
    const span = { start_time: timeOf(batch[0].log), end_time: timeOf(batch[batch.length - 1].log) };
    const counts = u32(...[...indexes].flatMap(([id, rows]) => [id, rows.length]));
    infos.push(
      record(
        6,
        { ver: u32(1), chunk_pos: u32(head(0).length + body.length, 0), ...span, count: u32(indexes.size) },
        counts,
      ),
    );
    const tables = [...indexes].map(([id, rows]) =>
      record(4, { ver: u32(1), conn: u32(id), count: u32(rows.length) }, Buffer.concat(rows)),
    );
    body = Buffer.concat([body, record(5, { compression: "none", size: u32(chunk.length) }, chunk), ...tables]);
  }
  return new Uint8Array(Buffer.concat([head(head(0).length + body.length), body, ...connections, ...infos]));
}
