// Messages are written by the reference libraries, from the definitions that those publish.
import { parse, stringify } from "@foxglove/rosmsg";
import { ros1, ros2humble } from "@foxglove/rosmsg-msgs-common";
import { MessageWriter as Ros1Writer } from "@foxglove/rosmsg-serialization";
import { MessageWriter as CdrWriter } from "@foxglove/rosmsg2-serialization";
import foxglove from "@foxglove/schemas/internal.js";
import protobuf from "protobufjs";
import descriptor from "protobufjs/ext/descriptor.js";

export type Encoding = "ros1" | "cdr" | "protobuf" | "json";

export interface Encoder {
  type: string;
  encoding: string;
  schemaEncoding: string;
  schema: Uint8Array;
  write(message: object): Uint8Array;
}

/** Definitions that the libraries lack, by type, with commas between their fields. */
export type Definitions = Record<string, string>;

const bytesOf = (text: string) => new TextEncoder().encode(text);
// biome-ignore lint/suspicious/noExplicitAny: tests pass messages of every shape
type Loose = any;

function rosDefinitions(type: string, ros2: boolean, own: Definitions) {
  const [, name] = /^foxglove\.(\w+)$/.exec(type) ?? [];
  if (name) {
    const schema = (foxglove.foxgloveMessageSchemas as Loose)[name];
    return parse(foxglove.generateRosMsgMergedSchema(schema, { rosVersion: ros2 ? 2 : 1 }), { ros2 });
  }
  const known: Loose = ros2 ? ros2humble : ros1;
  const types = new Set([type]);
  const definitions = [];
  for (const name of types) {
    const text = own[name]?.replaceAll(", ", "\n");
    const definition = text === undefined ? known[name] : parse(text, { ros2, skipTypeFixup: true })[0];
    definitions.push({ ...definition, name });
    for (const field of definition.definitions) if (field.isComplex) types.add(field.type);
  }
  return definitions;
}

/** ROS 1 spells a CameraInfo's matrices in capitals, and the ROS 2 writer wants `nanosec`. */
function inDialect(value: Loose): Loose {
  if (Array.isArray(value)) return value.map(inDialect);
  if (value?.constructor !== Object) return value;
  const aliases = (key: string) =>
    key === "nsec" ? [key, "nanosec"] : /^[dkrp]$/.test(key) ? [key, key.toUpperCase()] : [key];
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, part]) => aliases(key).map((alias) => [alias, inDialect(part)])),
  );
}

/** The writers need every field. */
function filled(definitions: Loose[], { definitions: fields }: Loose, given: Loose = {}): Loose {
  const one = ({ type, isComplex }: Loose, value: Loose) => {
    if (isComplex)
      return filled(
        definitions,
        definitions.find(({ name }) => name === type),
        value,
      );
    const blank =
      type === "string" ? "" : /^(time|duration)$/.test(type) ? { sec: 0, nsec: 0 } : /int64/.test(type) ? 0n : 0;
    return value ?? blank;
  };
  const whole = (field: Loose, value: Loose) => {
    if (!field.isArray) return one(field, value);
    return ArrayBuffer.isView(value)
      ? value
      : Array.from(value ?? { length: field.arrayLength ?? 0 }, (item) => one(field, item));
  };
  return Object.fromEntries(fields.map((field: Loose) => [field.name, whole(field, given[field.name])]));
}

function rosEncoder(type: string, encoding: string, own: Definitions): Encoder {
  const ros2 = encoding === "cdr";
  const definitions = rosDefinitions(type, ros2, own);
  const writer = new (ros2 ? CdrWriter : Ros1Writer)(
    ros2 ? definitions : [{ ...definitions[0], name: undefined }, ...definitions.slice(1)],
  );
  const text = stringify(definitions);
  return {
    type: type.replace("foxglove.", "foxglove_msgs/").replace("/", ros2 ? "/msg/" : "/"),
    encoding,
    schemaEncoding: ros2 ? "ros2msg" : "ros1msg",
    schema: bytesOf(
      ros2
        ? text.replace(
            /^(time|duration) /gm,
            (_, kind) => `builtin_interfaces/${kind === "time" ? "Time" : "Duration"} `,
          )
        : text,
    ),
    write: (message) => writer.writeMessage(filled(definitions, definitions[0], inDialect(message))),
  };
}

function foxgloveRoot() {
  const root = new protobuf.Root();
  const times = ["Timestamp", "Duration"].map((name) => `message ${name} { int64 seconds = 1; int32 nanos = 2; }`);
  protobuf.parse(`syntax = "proto3"; package google.protobuf; ${times.join(" ")}`, root);
  const enums: Loose[] = Object.values(foxglove.foxgloveEnumSchemas);
  for (const schema of Object.values(foxglove.foxgloveMessageSchemas)) {
    const nested = enums.filter(({ parentSchemaName }) => parentSchemaName === schema.name);
    protobuf.parse(foxglove.generateProto(schema, nested), root, { keepCase: true });
  }
  return root.resolveAll() as Loose;
}

let root: Loose;

function withProtobufTimes(value: Loose): Loose {
  if (Array.isArray(value)) return value.map(withProtobufTimes);
  if (value?.constructor !== Object) return value;
  if ("nsec" in value) return { seconds: value.sec, nanos: value.nsec };
  return Object.fromEntries(
    Object.entries(value).map(([key, part]) => [
      /^[dkrp]$/.test(key) ? key.toUpperCase() : key,
      withProtobufTimes(part),
    ]),
  );
}

export function encoderOf(type: string, encoding: Encoding, own: Definitions = {}): Encoder {
  if (encoding === "ros1" || encoding === "cdr") return rosEncoder(type, encoding, own);
  if (encoding === "json") {
    const inBase64 = (_: string, value: unknown) =>
      value instanceof Uint8Array ? Buffer.from(value).toString("base64") : value;
    return {
      type,
      encoding,
      schemaEncoding: "jsonschema",
      schema: bytesOf("{}"),
      write: (message) => bytesOf(JSON.stringify(message, inBase64)),
    };
  }
  root ??= foxgloveRoot();
  const schema = descriptor.FileDescriptorSet.encode(root.toDescriptor("proto3")).finish();
  const codec = root.lookupType(type);
  return {
    type,
    encoding,
    schemaEncoding: "protobuf",
    schema,
    write: (message) => codec.encode(codec.fromObject(withProtobufTimes(message))).finish(),
  };
}
