import type { FileRef } from "../../../io/file";
import { HEAD_BYTES, type Receiver, type Scan } from "./container";
import { Database, type Row } from "./sqlite";

/** A ROS 2 bag in SQLite. */
export async function readDb3(file: FileRef, scan: Scan): Promise<void> {
  const database = await Database.open(file, scan);
  const tables = await database.tables();
  const messages = tables.get("messages");
  if (!messages || !tables.has("topics")) throw new Error("it is a database without the tables of a ROS 2 bag");
  const eachRow = async (
    name: string,
    visit: (text: (column: string) => string, row: Row) => unknown,
  ): Promise<void> => {
    const table = tables.get(name);
    if (!table) return;
    await database.walk(table.rootPage, async (row) => {
      await row.complete(scan.signal);
      await visit((column) => row.text(table.columns.indexOf(column)), row);
    });
  };

  const definitions = new Map<string, { schemaEncoding: string; schema: Uint8Array }>();
  await eachRow("message_definitions", (text) => {
    const schema = new TextEncoder().encode(text("encoded_message_definition"));
    if (schema.length > 0) definitions.set(text("topic_type"), { schemaEncoding: text("encoding"), schema });
  });
  const receivers = new Map<number, Receiver>();
  await eachRow("topics", async (text, { id }) => {
    const definition = definitions.get(text("type")) ?? { schemaEncoding: "", schema: new Uint8Array(0) };
    const channel = { topic: text("name"), type: text("type"), encoding: text("serialization_format") };
    receivers.set(id, await scan.open({ ...channel, ...definition }));
  });

  const [topic, time, data] = ["topic_id", "timestamp", "data"].map((name) => messages.columns.indexOf(name));
  const visit = async (row: Row): Promise<void> => {
    const receiver = receivers.get(Number(row.integer(topic)));
    if (!receiver) throw new Error("a message belongs to no known topic");
    if (receiver.needs === "nothing") return;
    const { place, offset } = row.placeOf(data);
    await row.complete(scan.signal, receiver.needs === "head" ? offset + HEAD_BYTES : undefined);
    await receiver.receive(Number(row.integer(time) / 1000n), row.blob(data), place);
  };
  await database.walk(messages.rootPage, visit, scan.progress);
}
