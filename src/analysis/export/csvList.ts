import { csvText } from "./names";

export type Cell = string | number | undefined;

/** A list for a spreadsheet, in which text stays text. */
export function csvList(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const written = (cell: Cell): string =>
    typeof cell === "string" ? cell && csvText(cell) : Number.isFinite(cell) ? `${cell}` : "";
  return [header, ...rows].map((row) => `${row.map(written).join(",")}\n`).join("");
}
