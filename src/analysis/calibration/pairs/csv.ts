import { parseTable, toNumber } from "../../../codecs/text/table";
import type { Pair } from "../result";

const COLUMNS = ["frame", "index", "u", "v"] as const;

/** Columns are found by name. Without a header they are frame, index, u, v. */
export function parsePairs(text: string): Pair[] {
  const { header, rows } = parseTable(text);
  const named = header.some((name) => COLUMNS.some((column) => column === name));
  const places = COLUMNS.map((name, at) => (named ? header.indexOf(name) : at));
  if (places.includes(-1))
    throw new Error(`it has no column ${COLUMNS[places.indexOf(-1)]}; it needs ${COLUMNS.join(", ")}`);
  if (rows.length === 0) throw new Error("it holds no pairs");
  return rows.map(({ cells, line }) => {
    const [frame, index, u, v] = places.map((place) => toNumber(cells[place], line));
    if (![frame, index].every((value) => Number.isInteger(value) && value >= 0))
      throw new Error(`line ${line}: frame and index are whole numbers from 0`);
    if (!Number.isFinite(u + v)) throw new Error(`line ${line}: the pixel is not finite`);
    return { frame, index, u, v };
  });
}
