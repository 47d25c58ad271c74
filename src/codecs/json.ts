import * as v from "valibot";
import type { FileRef } from "../io/file";
import { parseJson, readText } from "./text";

/** Checks a parsed document against a schema, with an error that says which entry is wrong. */
export function checked<Schema extends v.GenericSchema>(schema: Schema, value: unknown): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const place = v.getDotPath(issue) ?? "the content";
  if (issue.received === "undefined") throw new Error(`${place} is missing`);
  throw new Error(
    issue.expected ? `${place} should be ${issue.expected}, but is ${issue.received}` : `${place}: ${issue.message}`,
  );
}

export function readJson<Schema extends v.GenericSchema>(
  file: FileRef,
  schema: Schema,
  signal?: AbortSignal,
): Promise<v.InferOutput<Schema>> {
  return readText(file, (text) => checked(schema, parseJson(text)), signal);
}
