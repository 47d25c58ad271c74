import { fromBinary } from "@bufbuild/protobuf";
import {
  type DescriptorProto,
  FieldDescriptorProto_Label,
  FieldDescriptorProto_Type,
  FileDescriptorSetSchema,
} from "@bufbuild/protobuf/wkt";
import type { ChannelInfo } from "../containers/container";
import type { NamedStruct } from "./schema";

/** The messages of a FileDescriptorSet. Some writers leave out imports and write short names, so a name's end decides. */
export function protobufStructs({ type, schema }: ChannelInfo): {
  root: NamedStruct;
  find(name: string): NamedStruct | undefined;
} {
  const structs: NamedStruct[] = [];
  const add = (scope: string, { name, field, nestedType }: DescriptorProto): void => {
    const fields = field.map(({ name, number, label, type, typeName }) => {
      const isStruct = type === FieldDescriptorProto_Type.MESSAGE;
      return {
        name: name.replace(/(?<=[a-z])[A-Z]/g, (capital) => `_${capital.toLowerCase()}`),
        tag: number,
        isArray: label === FieldDescriptorProto_Label.REPEATED,
        isStruct,
        type: isStruct ? typeName : FieldDescriptorProto_Type[type],
      };
    });
    structs.push({ name: `${scope}.${name}`, fields });
    for (const nested of nestedType) add(`${scope}.${name}`, nested);
  };
  for (const file of fromBinary(FileDescriptorSetSchema, schema).file)
    for (const message of file.messageType) add(file.package && `.${file.package}`, message);
  const find = (name: string): NamedStruct | undefined =>
    structs.find((struct) => struct.name === name) ?? structs.find((struct) => struct.name.endsWith(`.${name}`));
  const root = find(type);
  if (!root) throw new Error("the bag stores no definition of it");
  return { root, find };
}
