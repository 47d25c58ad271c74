/** A decoded message. Its objects have no prototype or come from JSON, so any name is a safe key. */
export interface Message {
  readonly [field: string]: unknown;
}

export interface Field {
  name: string;
  /** A primitive in its encoding's own words, or the place of a struct in the schema's list. */
  type: string | number;
  isArray: boolean;
  /** Of an array that has a fixed one. */
  length?: number;
  /** Protobuf's field number. */
  tag?: number;
}

export interface Struct {
  name: string;
  fields: Field[];
}

/** How to decode a channel's messages, as plain data. It is interpreted, and never turned into code. */
export interface Schema {
  encoding: "ros1" | "cdr" | "protobuf" | "json";
  /** The message's own comes first. */
  structs: Struct[];
}

/** Deeper than any real message, so that a definition which contains itself comes to an end. */
export const DEEPEST = 32;

/** `sensor_msgs/Image` for every spelling: with `/msg/`, with dots, or with Protobuf's `ros.` in front. */
export function plainType(name: string): string {
  const parts = name.split(/::|[/.]/).filter((part) => part !== "msg");
  return parts
    .slice(-2)
    .join("/")
    .replace(/^foxglove_msgs\//, "foxglove/");
}

/** A struct whose fields still name their types. */
export interface NamedStruct {
  name: string;
  fields: (Omit<Field, "type"> & { type: string; isStruct: boolean })[];
}

/** What the parsers of ROS definitions give. */
export interface RosDefinition {
  name?: string;
  definitions: {
    name: string;
    type: string;
    isComplex?: boolean;
    isArray?: boolean;
    arrayLength?: number;
    isConstant?: boolean;
  }[];
}
