export type ExactValue = string | number | bigint | boolean | undefined | ExactValue[] | { [key: string]: ExactValue };

/**
 * Indented JSON in which a bigint is an integer with all its digits, as times beyond 2^53 need. A list or an object
 * that holds no other stays on one line.
 */
export function exactJson(value: ExactValue, indent = ""): string {
  if (typeof value === "bigint") return value.toString();
  if (typeof value !== "object") return JSON.stringify(value ?? null);
  const isList = Array.isArray(value);
  const [open, close] = isList ? "[]" : "{}";
  const entries = Object.entries(value).filter(([, entry]) => isList || entry !== undefined);
  const inner = `${indent}  `;
  const parts = entries.map(([key, entry]) => (isList ? "" : `${JSON.stringify(key)}: `) + exactJson(entry, inner));
  if (entries.every(([, entry]) => typeof entry !== "object")) return open + parts.join(", ") + close;
  return `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${indent}${close}`;
}
