import * as v from "valibot";
import type { FileRef } from "../../io/file";
import { parseJson, readText } from "./text";

/** The members by which valibot's schemas hold other schemas. */
interface SchemaParts {
  entries?: Record<string, SchemaParts>;
  item?: SchemaParts;
  value?: SchemaParts;
  wrapped?: SchemaParts;
  options?: SchemaParts[];
}

/** A copy of a document whose keys have the letter case that the schema gives them. */
function inSchemaCase(schema: SchemaParts | undefined, value: unknown): unknown {
  if (!schema || typeof value !== "object" || value === null) return value;
  if (schema.wrapped) return inSchemaCase(schema.wrapped, value);
  if (schema.options) return schema.options.reduce<unknown>((copy, option) => inSchemaCase(option, copy), value);
  if (Array.isArray(value)) return schema.item ? value.map((item) => inSchemaCase(schema.item, item)) : value;
  const { entries = {} } = schema;
  const absent = Object.keys(entries).filter((name) => !Object.hasOwn(value, name));
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => {
      if (Object.hasOwn(entries, key)) return [key, inSchemaCase(entries[key], member)];
      const name = absent.find((candidate) => candidate.toLowerCase() === key.toLowerCase());
      return [name ?? key, inSchemaCase(name === undefined ? schema.value : entries[name], member)];
    }),
  );
}

/**
 * Checks a parsed document against a schema, with an error that says which entry is wrong. A document that fails
 * as it is gets a second try with its keys in any letter case.
 */
export function checked<Schema extends v.GenericSchema>(schema: Schema, value: unknown): v.InferOutput<Schema> {
  const exact = v.safeParse(schema, value, { abortEarly: true });
  if (exact.success) return exact.output;
  const result = v.safeParse(schema, inSchemaCase(schema as SchemaParts, value), { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const place = v.getDotPath(issue) ?? "the content";
  if (issue.received === "undefined") throw new Error(`${place} is missing`);
  if (issue.type.endsWith("length")) {
    throw new Error(`${place} should have ${issue.expected} entries, but has ${issue.received}`);
  }
  throw new Error(
    issue.expected
      ? `${place} should be ${issue.expected}, but is ${issue.received.slice(0, 60)}`
      : `${place}: ${issue.message}`,
  );
}

/** An object whose keys are the dataset's own names, as pairs. `v.record` drops such keys as `constructor`. */
export function namedEntries<Value extends v.GenericSchema>(
  value: Value,
): v.GenericSchema<unknown, [string, v.InferOutput<Value>][]> {
  const isObject = (input: unknown): boolean => typeof input === "object" && input !== null;
  return v.pipe(
    v.custom<object>(isObject, "it should be an object"),
    v.transform((input) => Object.entries(input)),
    v.array(v.tuple([v.string(), value])),
  );
}

export function readJson<Schema extends v.GenericSchema>(
  file: FileRef,
  schema: Schema,
  signal?: AbortSignal,
): Promise<v.InferOutput<Schema>> {
  return readText(file, (text) => checked(schema, parseJson(text)), signal);
}
