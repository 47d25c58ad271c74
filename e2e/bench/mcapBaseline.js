// Part of the floors' page: what the reference libraries take for one moment of a bag, on one thread.
import { parse } from "@foxglove/rosmsg";
import { MessageReader } from "@foxglove/rosmsg2-serialization";
import { McapIndexedReader } from "@mcap/core";
import { ZSTDDecoder } from "zstddec";

const SWEEP_NS = 100_000_000n;
/** After a sweep's stamp: when its seven pictures are logged, and when it is. */
const LOGGED_NS = { pictures: [40_000_000n, 45_000_000n], sweep: [110_000_000n, 110_000_000n] };

/** Gives a function that reads and decodes a sweep and its pictures, another one each time. */
export async function openMcap(file) {
  const zstd = new ZSTDDecoder();
  await zstd.init();
  const read = async (offset, size) =>
    new Uint8Array(await file.slice(Number(offset), Number(offset + size)).arrayBuffer());
  const reader = await McapIndexedReader.Initialize({
    readable: { size: async () => BigInt(file.size), read },
    decompressHandlers: { zstd: (bytes, size) => zstd.decode(bytes, Number(size)) },
  });
  const channels = [...reader.channelsById.values()];
  const decoders = channels.map(
    ({ schemaId }) =>
      new MessageReader(parse(new TextDecoder().decode(reader.schemasById.get(schemaId).data), { ros2: true })),
  );
  let sweep = 0n;
  const messagesOf = async (pattern, [from, to]) => {
    const stamp = reader.statistics.messageStartTime + (sweep % 100n) * SWEEP_NS;
    const topics = channels.map(({ topic }) => topic).filter((topic) => pattern.test(topic));
    const messages = [];
    for await (const { channelId, data } of reader.readMessages({
      topics,
      startTime: stamp + from,
      endTime: stamp + to,
    }))
      messages.push(decoders[channelId].readMessage(data));
    return messages;
  };
  return async () => {
    sweep += 13n;
    const jpegs = (await messagesOf(/compressed$/, LOGGED_NS.pictures)).map(({ data }) => data);
    const [{ data, width, point_step: step }] = await messagesOf(/points$/, LOGGED_NS.sweep);
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    const positions = new Float32Array(3 * width);
    for (let point = 0; point < width; point++)
      for (let axis = 0; axis < 3; axis++) positions[3 * point + axis] = view.getFloat32(point * step + 4 * axis, true);
    return { positions, jpegs };
  };
}
