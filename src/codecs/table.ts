export interface Row {
  /** Counted from 1, for messages. */
  line: number;
  cells: string[];
}

export interface Table {
  /** In lower case, without a leading `#`. Empty when the file has no header. */
  header: string[];
  rows: Row[];
}

const NOT_FINITE = /^[+-]?(nan|inf|infinity)$/i;

export function isNumber(cell: string): boolean {
  return cell !== "" && (!Number.isNaN(Number(cell)) || NOT_FINITE.test(cell));
}

/** Unlike `Number`, refuses empty and malformed cells. `nan` and `inf` are numbers. */
export function toNumber(cell: string | undefined, line: number): number {
  if (cell === undefined) throw new Error(`line ${line} has too few values`);
  if (!isNumber(cell)) throw new Error(`line ${line}: "${cell.slice(0, 40)}" is not a number`);
  return /inf/i.test(cell) ? Number(cell.replace(/inf.*/i, "Infinity")) : Number(cell);
}

/** `count` numbers from a row, starting at cell `from`; all that remain when `count` is left out. */
export function numbersOf(row: Row, from = 0, count = row.cells.length - from): number[] {
  return Array.from({ length: count }, (_, at) => toNumber(row.cells[from + at], row.line));
}

function splitQuoted(line: string, separator: string): string[] {
  const cells = [""];
  let quoted = false;
  for (let at = 0; at < line.length; at++) {
    if (line[at] === '"' && quoted && line[at + 1] === '"') cells[cells.length - 1] += line[at++];
    else if (line[at] === '"') quoted = !quoted;
    else if (line[at] === separator && !quoted) cells.push("");
    else cells[cells.length - 1] += line[at];
  }
  return cells;
}

/**
 * Cells separated by semicolons, commas, tabs or spaces. Beside semicolons or tabs, a comma between digits is a
 * decimal comma. Empty cells at the end are dropped.
 */
export function splitCells(line: string): string[] {
  const text = line.replace(/[\s,;]+$/, "").trimStart();
  const tabbed = text.includes("\t") && !/,\s/.test(text);
  const separator = text.includes(";") ? ";" : tabbed ? "\t" : text.includes(",") ? "," : undefined;
  if (separator === undefined) return text === "" ? [] : text.split(/\s+/);
  const cells = (text.includes('"') ? splitQuoted(text, separator) : text.split(separator)).map((cell) => cell.trim());
  if (separator === ",") return cells;
  // Hand-aligned files mix tabs with spaces, and runs of either are one gap.
  const spaced = separator === "\t" && /\d/.test(text) ? cells.flatMap((cell) => splitSpacedNumbers(cell)) : cells;
  return spaced.map((cell) => (/^[+-]?\d*,\d+(e[+-]?\d+)?$/i.test(cell) ? cell.replace(",", ".") : cell));
}

function splitSpacedNumbers(cell: string): string[] {
  const parts = cell.split(/ +/).filter((part) => part !== "");
  return parts.length < 2 || parts.slice(1).every(isNumber) ? parts : [cell];
}

/** Every line that is neither blank nor a `#` comment, split into cells. */
export function parseRows(text: string): Row[] {
  const rows: Row[] = [];
  text.split("\n").forEach((content, index) => {
    const cells = /^\s*#/.test(content) ? [] : splitCells(content);
    if (cells.length > 0) rows.push({ line: index + 1, cells });
  });
  return rows;
}

/**
 * A table whose data begins at the first line that `isData` accepts. The line above it is the header, commented out
 * or not, and anything higher is a title.
 */
export function parseTable(text: string, isData = (cells: string[]): boolean => isNumber(cells[0])): Table {
  const rows = parseRows(text);
  const first = rows.findIndex((row) => isData(row.cells));
  if (first < 0 && rows.length > 2)
    throw new Error(
      `no line holds the expected values; line ${rows[0].line} is "${rows[0].cells.join(" ").slice(0, 60)}"`,
    );
  const above = text
    .split("\n", first < 0 ? undefined : rows[first].line - 1)
    .findLast((line) => /[^\s,;#]/.test(line));
  const header = splitCells((above ?? "").replace(/^\s*(#+|\/\/)/, "")).map((name) => name.toLowerCase());
  return { header, rows: first < 0 ? [] : rows.slice(first) };
}
