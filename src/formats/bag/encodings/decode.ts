import { decodeProtobuf } from "./protobufMessage";
import { decodeRos } from "./rosMessage";
import type { Message, Schema } from "./schema";
import { partOf } from "./values";

/** Whether a message's first bytes can be decoded without the rest. */
export function hasHead({ encoding }: Schema): boolean {
  return encoding === "ros1" || encoding === "cdr";
}

/** Arrays of bytes in the result are views of `bytes`. `isHead` is only for a schema that `hasHead`. */
export function decodeMessage(schema: Schema, bytes: Uint8Array, isHead = false): Message {
  if (hasHead(schema)) return decodeRos(schema, bytes, isHead);
  if (schema.encoding === "protobuf") return decodeProtobuf(schema, bytes);
  return partOf(JSON.parse(new TextDecoder().decode(bytes)));
}
