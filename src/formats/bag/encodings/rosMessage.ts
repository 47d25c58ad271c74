import { arrayOf, readColumn, readScalar, type ScalarType, sizeOf } from "../../../codecs/clouds/records";
import type { NumericArray } from "../../../data/arrays";
import { Cursor, Overrun } from "../containers/cursor";
import { DEEPEST, type Field, type Message, type Schema, type Struct } from "./schema";

const SCALARS = new Map<unknown, ScalarType>([
  ["bool", "u1"],
  ["int8", "i1"],
  ["uint8", "u1"],
  ["int16", "i2"],
  ["uint16", "u2"],
  ["int32", "i4"],
  ["uint32", "u4"],
  ["int64", "i8"],
  ["uint64", "u8"],
  ["float32", "f4"],
  ["float64", "f8"],
]);
const CDR_HEADER_BYTES = 4;

/** Reads ROS 1's serialization and CDR. They differ in padding, in byte order and in the zero that ends a string. */
class RosReader {
  /** A definition can ask for any number of values that take no bytes. */
  private valuesLeft: number;

  constructor(
    private readonly structs: Struct[],
    private readonly cursor: Cursor,
    private readonly isCdr: boolean,
    private readonly isHead: boolean,
  ) {
    this.valuesLeft = 1000 + 4 * cursor.left;
  }

  fill(message: Record<string, unknown>, { fields }: Struct, depth: number): Message {
    if (depth > DEEPEST) throw new Error("its definition is nested too deeply");
    if (fields.length === 0 && this.isCdr) this.cursor.skip(1);
    for (const field of fields)
      message[field.name] = field.isArray ? this.array(field, depth) : this.value(field.type, depth);
    return message;
  }

  private align(size: number): void {
    if (this.isCdr) this.cursor.at += (CDR_HEADER_BYTES - this.cursor.at) & (size - 1);
  }

  private scalar(type: ScalarType): number {
    const { cursor } = this;
    const size = sizeOf(type);
    this.align(size);
    return readScalar(cursor.view, cursor.skip(size), type, cursor.little);
  }

  private value(type: Field["type"], depth: number): unknown {
    if (--this.valuesLeft < 0) throw new Error("its definition does not fit it");
    if (typeof type === "number") return this.fill(Object.create(null), this.structs[type], depth + 1);
    const scalar = SCALARS.get(type);
    if (scalar) return this.scalar(scalar);
    if (type === "time" || type === "duration")
      return { sec: this.scalar(type === "time" && !this.isCdr ? "u4" : "i4"), nsec: this.scalar("i4") };
    if (type !== "string") throw new Error(`its definition has the type ${type}, which is not read`);
    const text = this.cursor.text(this.scalar("u4"));
    return text.endsWith("\0") ? text.slice(0, -1) : text;
  }

  private array({ type, length }: Field, depth: number): unknown {
    const { cursor } = this;
    const count = length ?? this.scalar("u4");
    const scalar = SCALARS.get(type);
    if (scalar === "u1") return cursor.take(this.isHead ? Math.min(count, cursor.left) : count);
    if (count > cursor.left) throw new Overrun();
    if (scalar) {
      const stride = sizeOf(scalar);
      if (count > 0) this.align(stride);
      return readColumn(cursor.take(count * stride), { count, stride, bigEndian: !cursor.little }, 0, scalar);
    }
    const struct = typeof type === "number" ? this.structs[type] : undefined;
    if (struct?.name.endsWith("/CustomPoint")) return this.columns(struct, count);
    return Array.from({ length: count }, () => this.value(type, depth));
  }

  /** Livox sends a struct for each point. They become one array for each field. */
  private columns({ fields }: Struct, count: number): Message {
    const types = fields.flatMap(({ type, isArray }) => (isArray ? [] : (SCALARS.get(type) ?? [])));
    if (types.length < fields.length) throw new Error("its points have fields that are not numbers");
    if (count * types.length > this.cursor.left) throw new Overrun();
    const columns: NumericArray[] = types.map((type) => arrayOf(type, count));
    for (let point = 0; point < count; point++)
      for (let at = 0; at < types.length; at++) columns[at][point] = this.scalar(types[at]);
    return Object.fromEntries(fields.map(({ name }, at) => [name, columns[at]]));
  }
}

/** With `isHead`, the bytes are only a message's start, and it has the fields that begin there. */
export function decodeRos({ encoding, structs }: Schema, bytes: Uint8Array, isHead: boolean): Message {
  const isCdr = encoding === "cdr";
  if (isCdr && (bytes.length < CDR_HEADER_BYTES || bytes[0] !== 0 || bytes[1] > 1))
    throw new Error("it is not in plain CDR, the kind that ROS 2 writes");
  const cursor = isCdr ? new Cursor(bytes, CDR_HEADER_BYTES, bytes[1] === 1) : new Cursor(bytes);
  const message: Record<string, unknown> = Object.create(null);
  try {
    new RosReader(structs, cursor, isCdr, isHead).fill(message, structs[0], 0);
  } catch (error) {
    if (!(isHead && error instanceof Overrun && Object.keys(message).length > 0)) throw error;
  }
  return message;
}
