import type { ChannelInfo } from "../containers/container";
import { type NamedStruct, plainType, type RosDefinition, type Schema, type Struct } from "./schema";

/** Far longer than any real definition. Parsing takes time that grows faster than the text. */
const LONGEST_TEXT_BYTES = 1 << 20;

/** The root and the structs that it leads to, with places for names. */
function linkStructs(root: NamedStruct, find: (type: string) => NamedStruct | undefined): Struct[] {
  const reached = [root];
  const structs: Struct[] = [];
  for (const { name, fields } of reached) {
    const linked = fields.map(({ isStruct, ...field }) => {
      if (!isStruct) return field;
      const struct = find(field.type);
      if (!struct) throw new Error(`its definition lacks ${field.type}`);
      if (!reached.includes(struct)) reached.push(struct);
      return { ...field, type: reached.indexOf(struct) };
    });
    structs.push({ name, fields: linked });
  }
  return structs;
}

async function rosDefinitions({ type, schemaEncoding, schema, encoding }: ChannelInfo): Promise<RosDefinition[]> {
  if (schema.length > LONGEST_TEXT_BYTES) throw new Error("its definition is too long");
  const text = new TextDecoder().decode(schema);
  if (text === "" && encoding === "cdr") return (await import("./standardDefinitions")).standardDefinitions();
  if (schemaEncoding === "ros2idl") return (await import("@foxglove/ros2idl-parser")).parseRos2idl(text);
  if (!/^ros[12]msg$/.test(schemaEncoding)) throw new Error(`definitions in "${schemaEncoding}" are not read`);
  const [root, ...others] = (await import("@foxglove/rosmsg")).parse(text, { ros2: schemaEncoding === "ros2msg" });
  return [{ ...root, name: type }, ...others];
}

async function rosStructs(channel: ChannelInfo): Promise<Struct[]> {
  const structs = new Map<string, NamedStruct>();
  for (const { name = "", definitions } of await rosDefinitions(channel)) {
    const fields = definitions
      .filter(({ isConstant }) => !isConstant)
      .map(({ name, type, isComplex = false, isArray = false, arrayLength }) => ({
        name,
        type,
        isStruct: isComplex,
        isArray,
        length: arrayLength,
      }));
    structs.set(plainType(name), { name: plainType(name), fields });
  }
  const root = structs.get(plainType(channel.type));
  if (!root) throw new Error("the bag stores no definition of it");
  return linkStructs(root, (type) => structs.get(plainType(type)));
}

/** Throws, with the cause, for a channel whose messages cannot be decoded. */
export async function schemaOf(channel: ChannelInfo): Promise<Schema> {
  const { encoding } = channel;
  if (encoding === "json") return { encoding, structs: [] };
  if (encoding === "ros1" || encoding === "cdr") return { encoding, structs: await rosStructs(channel) };
  if (encoding !== "protobuf") throw new Error(`the encoding "${encoding}" is not read`);
  const { root, find } = (await import("./protobufDefinitions")).protobufStructs(channel);
  return { encoding, structs: linkStructs(root, find) };
}
