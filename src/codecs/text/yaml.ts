import { parseDocument } from "yaml";

function withLowerCaseKeys(_: unknown, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key.toLowerCase(), entry]));
}

/** YAML as calibration tools write it, OpenCV's dialect included. Keys come in lower case. */
export function parseYaml(text: string): unknown {
  if (text.trim() === "") throw new Error("the file is empty");
  const plain = text
    .replace(/^%YAML.*$|!!opencv-[\w-]+/gim, "")
    .replace(/\t/g, "    ")
    // A title that is not a comment.
    .replace(/^[^:\n]*\n/, "\n");
  const document = parseDocument(plain, { uniqueKeys: false });
  const [error] = document.errors;
  if (error) throw new Error(`it is not valid YAML, or is cut short (${error.message.split(/:?\n/)[0]})`);
  return document.toJS({ reviver: withLowerCaseKeys });
}
