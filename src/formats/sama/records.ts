import { plainName } from "../../codecs/clouds/columns";
import { isNumber, parseTable } from "../../codecs/text/table";
import { parseJson } from "../../codecs/text/text";
import { messageOf } from "../../io/errors";
import type { FileRef } from "../../io/file";
import { readEach } from "../common/readRows";
import type { OpenContext } from "../format";

/** One pose or calibration, whose keys may be spelled `rotation_w`, `Rotation W` or `rotationW`. */
export class SamaRecord {
  private readonly entries: Map<string, unknown>;

  constructor(entries: [string, unknown][]) {
    this.entries = new Map(entries.map(([key, value]) => [plainName(key), value]));
  }

  has(key: string): boolean {
    return this.entries.has(plainName(key));
  }

  keys(): string[] {
    return [...this.entries.keys()];
  }

  number(key: string, absent = 0): number {
    return this.has(key) ? finite(this.entries.get(plainName(key)), key) : absent;
  }

  /** From a list, nested or not, or from a CSV cell that holds one. */
  numbers(key: string): number[] {
    const value = this.entries.get(plainName(key));
    const parts = Array.isArray(value) ? value.flat() : (String(value).match(/[^\s,;[\]]+/g) ?? []);
    return parts.map((part) => finite(part, key));
  }

  /** In lower case; empty when absent. */
  word(key: string): string {
    const value = this.entries.get(plainName(key));
    return typeof value === "string" ? value.trim().toLowerCase() : "";
  }
}

function finite(value: unknown, key: string): number {
  const number = typeof value === "string" && isNumber(value.trim()) ? Number(value) : value;
  if (typeof number === "number" && Number.isFinite(number)) return number;
  throw new Error(
    value === undefined
      ? `${key} has no value`
      : `${key} is ${JSON.stringify(value).slice(0, 40)}, not a finite number`,
  );
}

/** An empty cell under one of these is a row that was cut short, and must not pass for 0. */
function isEssential(name: string): boolean {
  return /^([xyz]|rotation[xyzw]|[fc][xy])$/.test(plainName(name));
}

function parseCsv(text: string): SamaRecord[] {
  const holdsValues = (cells: string[]): boolean =>
    cells.filter(isNumber).length > 2 || /\[[^\]]*\d/.test(cells.join());
  const { header, rows } = parseTable(text, holdsValues);
  if (rows.length > 0 && !header.some((name) => name === "matrix" || isEssential(name))) {
    throw new Error("it has no header that names its columns, such as x, y, z, rotation_x");
  }
  return rows.map(({ line, cells }) => {
    if (cells.length > header.length)
      throw new Error(`line ${line} has ${cells.length} values for ${header.length} columns`);
    const kept = header.map((name, at): [string, unknown] => [name, cells[at] || undefined]);
    return new SamaRecord(kept.filter(([name, cell]) => cell !== undefined || isEssential(name)));
  });
}

function parseRecords(text: string): SamaRecord[] {
  const records = /^\s*[[{]/.test(text)
    ? [parseJson(text)].flat().map((entry) => new SamaRecord(Object.entries(entry ?? {})))
    : parseCsv(text);
  if (records.length === 0) throw new Error(text.trim() === "" ? "the file is empty" : "it holds no records");
  return records;
}

/** Records in the order of their files and rows. One that cannot be used leaves `undefined` in its place. */
export async function readRecords<T>(
  files: FileRef[],
  interpret: (record: SamaRecord) => T,
  context: OpenContext,
): Promise<(T | undefined)[]> {
  const parsed = await readEach(new Map(files.entries()), "poses and calibrations", parseRecords, context);
  const faults: string[] = [];
  const values = files.flatMap((file, place) => {
    const records = parsed.get(place);
    if (!records) return [undefined];
    return records.map((record, at) => {
      try {
        return interpret(record);
      } catch (error) {
        faults.push(`${file.path}${records.length > 1 ? `, record ${at + 1}` : ""}: ${messageOf(error)}`);
        return undefined;
      }
    });
  });
  if (faults.length > 0) {
    context.problem(
      faults.length > 1 ? `${faults[0]}; ${faults.length - 1} more records cannot be used either` : faults[0],
    );
  }
  return values;
}
