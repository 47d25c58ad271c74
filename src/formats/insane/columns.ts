import { parseTable, toNumber } from "../../codecs/text/table";
import { readText } from "../../codecs/text/text";
import { naming } from "../../io/errors";
import type { FileRef } from "../../io/file";
import { mapRows } from "../common/readRows";
import type { OpenContext } from "../format";

export interface Columns {
  /** Rising. */
  timesUs: Float64Array;
  /** Those of the wanted columns that the file has. */
  values: Map<string, Float64Array>;
}

export function microsecondsOf(cell: string | undefined, line: number): number {
  const seconds = toNumber(cell, line);
  // The image lists call their times nanoseconds, and hold seconds.
  if (!(Math.abs(seconds) < 9e9)) throw new Error(`line ${line}: ${cell} is not a time in seconds`);
  return Math.round(seconds * 1e6);
}

/** Some columns of a table whose header names them, beside the time `t`. */
export async function readColumns(file: FileRef, wanted: string[], context: OpenContext): Promise<Columns> {
  const { header, rows } = await readText(file, parseTable, context.signal);
  const names = wanted.filter((name) => header.includes(name));
  await naming(file.path, () => {
    if (header.length === 0) throw new Error(rows.length === 0 ? "the file is empty" : "it has no header line");
    if (!header.includes("t") || names.length === 0)
      throw new Error(`its header does not name t and ${wanted.join(", ")}`);
  });
  const [timeAt, ...places] = ["t", ...names].map((name) => header.indexOf(name));
  const records = mapRows(
    file,
    rows,
    ({ cells, line }) => [microsecondsOf(cells[timeAt], line), ...places.map((at) => toNumber(cells[at], line))],
    context,
  )
    .filter((record) => record !== undefined)
    .sort((a, b) => a[0] - b[0])
    .filter((record, at, all) => record[0] !== all[at - 1]?.[0]);
  const column = (at: number): Float64Array => Float64Array.from(records, (record) => record[at]);
  return { timesUs: column(0), values: new Map(names.map((name, at) => [name, column(at + 1)])) };
}
