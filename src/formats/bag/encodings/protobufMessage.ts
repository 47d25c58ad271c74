import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { DEEPEST, type Field, type Message, type Schema, type Struct } from "./schema";

/** By the names of `FieldDescriptorProto.Type`. */
const SCALARS = new Map<unknown, (reader: BinaryReader) => unknown>([
  ["DOUBLE", (reader) => reader.double()],
  ["FLOAT", (reader) => reader.float()],
  ["INT64", (reader) => Number(reader.int64())],
  ["UINT64", (reader) => Number(reader.uint64())],
  ["SINT64", (reader) => Number(reader.sint64())],
  ["FIXED64", (reader) => Number(reader.fixed64())],
  ["SFIXED64", (reader) => Number(reader.sfixed64())],
  ["INT32", (reader) => reader.int32()],
  ["ENUM", (reader) => reader.int32()],
  ["UINT32", (reader) => reader.uint32()],
  ["SINT32", (reader) => reader.sint32()],
  ["FIXED32", (reader) => reader.fixed32()],
  ["SFIXED32", (reader) => reader.sfixed32()],
  ["BOOL", (reader) => Number(reader.bool())],
  ["STRING", (reader) => reader.string()],
  ["BYTES", (reader) => reader.bytes()],
]);

function isPacked({ type, isArray }: Field, wireType: WireType): boolean {
  return isArray && wireType === WireType.LengthDelimited && typeof type === "string" && !/STRING|BYTES/.test(type);
}

function decodeStruct(structs: Struct[], { fields }: Struct, bytes: Uint8Array, depth: number): Message {
  if (depth > DEEPEST) throw new Error("it is nested too deeply");
  const message: Record<string, unknown> = Object.create(null);
  for (const reader = new BinaryReader(bytes); reader.pos < reader.len; ) {
    const [tag, wireType] = reader.tag();
    const field = fields.find((candidate) => candidate.tag === tag);
    const type = field?.type;
    const read =
      typeof type === "number"
        ? (from: BinaryReader): Message => decodeStruct(structs, structs[type], from.bytes(), depth + 1)
        : SCALARS.get(type);
    if (!field || !read) reader.skip(wireType, tag);
    else if (!field.isArray) message[field.name] = read(reader);
    else {
      const known = message[field.name];
      const values: unknown[] = Array.isArray(known) ? known : [];
      message[field.name] = values;
      if (!isPacked(field, wireType)) values.push(read(reader));
      else for (const run = new BinaryReader(reader.bytes()); run.pos < run.len; ) values.push(read(run));
    }
  }
  return message;
}

/** Fields keep the names that their definition gives them. Those that are zero are missing. */
export function decodeProtobuf({ structs }: Schema, bytes: Uint8Array): Message {
  return decodeStruct(structs, structs[0], bytes, 0);
}
