import type { Vec3 } from "../../../geometry/pose";

type Fields = Record<string, unknown>;

export function fieldsOf(value: unknown): Fields {
  return typeof value === "object" && value !== null ? (value as Fields) : {};
}

export function recordsOf(value: unknown, what: string): Fields[] {
  if (!Array.isArray(value)) throw new Error(`${what} should be a list of boxes`);
  return value.map(fieldsOf);
}

/** NaN for anything else, which `checkedDetection` refuses. Some tools write numbers as text. */
export function numberOf(value: unknown): number {
  return typeof value === "number" ? value : typeof value === "string" && value !== "" ? Number(value) : Number.NaN;
}

export function tripleOf(value: unknown): Vec3 {
  const { x, y, z } = fieldsOf(value);
  const parts = Array.isArray(value) ? value : [x, y, z];
  return [numberOf(parts[0]), numberOf(parts[1]), numberOf(parts[2])];
}

export function nameOf(value: unknown): string | undefined {
  return typeof value === "number" || (typeof value === "string" && value !== "") ? String(value) : undefined;
}
