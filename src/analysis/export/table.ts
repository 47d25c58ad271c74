import type { NumericArray } from "../../data/arrays";
import { FLOAT64, type NumberType, typeOf } from "./numberTypes";

/** A named group of numbers in each row. */
export interface ColumnInfo {
  name: string;
  kind: "plain" | "vector" | "colour";
  width: number;
  type: NumberType;
}

export interface Column extends ColumnInfo {
  values: NumericArray;
}

export interface Table {
  rows: number;
  columns: Column[];
}

/** What a header states before the first row is written. */
export interface Schema {
  rows: number;
  columns: ColumnInfo[];
}

/** A file format for tables. */
export interface TableWriter {
  /** Comments go where the format has a place for them. */
  header(schema: Schema, comments?: readonly string[]): string;
  /** The rows of a table that has the schema's columns. */
  body(table: Table): Iterable<Uint8Array>;
}

export function column(name: string, values: NumericArray, width = 1, kind: Column["kind"] = "plain"): Column {
  return { name, kind, width, values, type: typeOf(values) };
}

/** A column's numbers as columns of their own. */
export function components(names: string[], values: NumericArray): Column[] {
  return names.map((name, offset) => {
    const part = new (typeOf(values).array)(values.length / names.length);
    for (let row = 0; row < part.length; row++) part[row] = values[row * names.length + offset];
    return column(name, part);
  });
}

/** One name for each number of a column. */
export function componentNames({ name, kind, width }: ColumnInfo): string[] {
  if (width === 1) return [name];
  if (kind === "colour") return ["red", "green", "blue"].map((part) => (name === "rgb" ? part : `${name}_${part}`));
  return Array.from({ length: width }, (_, at) => `${name}_${kind === "vector" ? "xyz"[at] : at}`);
}

function keyOf({ name, kind, width }: ColumnInfo): string {
  return `${kind} ${width} ${name}`;
}

/** The schema of two tables joined. A column that one lacks, or stores in another type, becomes float64. */
export function joinSchemas(earlier: Schema, next: Schema): Schema {
  const infos = next.columns.map(({ name, kind, width, type }) => ({ name, kind, width, type }));
  if (earlier.rows === 0) return { rows: next.rows, columns: infos };
  if (next.rows === 0) return earlier;
  const both = [...earlier.columns, ...infos];
  const columns = [...new Map(both.map((info) => [keyOf(info), info]))].map(([key, info]) => {
    const alike = both.filter((other) => keyOf(other) === key && other.type === info.type).length === 2;
    return alike || info.kind === "colour" ? info : { ...info, type: FLOAT64 };
  });
  return { rows: earlier.rows + next.rows, columns };
}

/** The table with the schema's columns. What it lacks is NaN, or black. */
export function conform(table: Table, schema: Schema): Table {
  const columns = schema.columns.map((info): Column => {
    const own = table.columns.find((candidate) => keyOf(candidate) === keyOf(info));
    if (own?.type === info.type) return own;
    const values = new info.type.array(table.rows * info.width);
    if (own) values.set(own.values);
    else values.fill(Number.NaN);
    return { ...info, values };
  });
  return { rows: table.rows, columns };
}
