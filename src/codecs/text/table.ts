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

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** Windows programs print NaN as `-nan(ind)`. */
const NOT_FINITE = /^[+-]?(nan(\(\w+\))?|inf|infinity)$/i;
const DECIMAL_COMMA = /^[+-]?\d*,\d+(e[+-]?\d+)?$/i;
/** In a comma-separated file, a quoted 1,234 is as likely to be a thousand and more. */
const THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
/** A comment, or the line by which Excel is told the separator. */
const NOT_A_ROW = /^\s*(#|"?sep=."?\s*$)/i;

export function isNumber(cell: string): boolean {
  return NUMBER.test(cell) || NOT_FINITE.test(cell);
}

/** Unlike `Number`, refuses empty and malformed cells. `nan` and `inf` are numbers. */
export function toNumber(cell: string | undefined, line: number): number {
  if (cell === undefined) throw new Error(`line ${line} has too few values`);
  if (NUMBER.test(cell)) return Number(cell);
  if (NOT_FINITE.test(cell)) return Number(cell.replace(/inf.*/i, "Infinity"));
  if (cell === "") throw new Error(`line ${line} has an empty cell where a number belongs`);
  const advice = /^[+-]?\d[\d.,' ]*$/.test(cell) ? "; write it with a decimal point and no thousands separators" : "";
  throw new Error(`line ${line}: "${cell.slice(0, 40)}" is not a number${advice}`);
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

function splitAt(text: string, separator: string): string[] {
  return (text.includes('"') ? splitQuoted(text, separator) : text.split(separator)).map((cell) => cell.trim());
}

function withDecimalPoint(cell: string): string {
  return DECIMAL_COMMA.test(cell) ? cell.replace(",", ".") : cell;
}

/** Without the separators at its end, and with the minus sign of word processors as a plain one. */
function tidy(line: string): string {
  let end = line.length;
  while (end > 0 && /[\s,;]/.test(line[end - 1])) end--;
  return line.slice(0, end).replaceAll("\u2212", "-");
}

function separatorOf(text: string): ";" | "\t" | "," | " " {
  const bare = text.includes('"') ? text.replace(/"[^"]*"/g, "_") : text;
  if (bare.includes(";")) return ";";
  if (!bare.includes(",")) return bare.includes("\t") ? "\t" : " ";
  if (bare.includes("\t") && !/,\s|\s,/.test(bare)) return "\t";
  const withCommas = bare.split(/\s+/).filter((word) => word.includes(","));
  return withCommas.length > 1 && withCommas.every((word) => /^[+-]?\d/.test(word) && DECIMAL_COMMA.test(word))
    ? " "
    : ",";
}

/**
 * Cells separated by semicolons, commas, tabs or spaces. Where commas do not separate, one between digits is a
 * decimal comma. Empty cells at the end are dropped.
 */
export function splitCells(line: string): string[] {
  const text = tidy(line).trimStart();
  const separator = separatorOf(text);
  if (separator === " ") {
    const words = text.includes('"') ? splitAt(text, " ") : text.split(/\s+/);
    return words.filter((word) => word !== "").map(withDecimalPoint);
  }
  const cells = splitAt(text, separator);
  if (separator === ",")
    return text.includes('"') ? cells.map((cell) => (THOUSANDS.test(cell) ? cell : withDecimalPoint(cell))) : cells;
  // Hand-aligned files mix tabs with spaces, and runs of either are one gap.
  return (separator === "\t" && /\d/.test(text) ? cells.flatMap(splitSpacedNumbers) : cells).map(withDecimalPoint);
}

function splitSpacedNumbers(cell: string): string[] {
  const parts = cell.split(/ +/).filter((part) => part !== "");
  return parts.length < 2 || parts.slice(1).map(withDecimalPoint).every(isNumber) ? parts : [cell];
}

function rowsOf(lines: string[]): Row[] {
  const rows: Row[] = [];
  lines.forEach((content, index) => {
    const cells = NOT_A_ROW.test(content) ? [] : splitCells(content);
    if (cells.some((cell) => cell !== "")) rows.push({ line: index + 1, cells });
  });
  return rows;
}

/** Every line that is neither blank nor a `#` comment, split into cells. */
export function parseRows(text: string): Row[] {
  return rowsOf(text.split("\n"));
}

/** The nearest line of words, unless it is a comment that does not fit the rows and a line above it does. */
function headerAmong(lines: string[], width: number | undefined): string[] {
  const worded = lines.filter((line) => /[\p{L}\d]/u.test(line));
  const candidates = worded.map((line) => splitCells(line.replace(/^\s*(#+|\/\/|%)/, "")));
  const fitting = NOT_A_ROW.test(worded.at(-1) ?? "")
    ? candidates.findLast((names) => names.length === width)
    : undefined;
  return (fitting ?? candidates.at(-1) ?? []).map((name) => name.toLowerCase());
}

/** A spreadsheet marks an empty cell with a second tab, which reads as alignment until the header says otherwise. */
function withEmptyCells(row: Row, line: string, width: number): Row {
  if (row.cells.length === width || !line.includes("\t")) return row;
  const cells = splitAt(line, "\t");
  return cells.length === width ? { ...row, cells: splitAt(tidy(line), "\t").map(withDecimalPoint) } : row;
}

/**
 * A table whose data begins at the first line that `isData` accepts. The line above it is the header, commented out
 * or not, and anything higher is a title.
 */
export function parseTable(text: string, isData = (cells: string[]): boolean => isNumber(cells[0])): Table {
  const lines = text.split("\n");
  const rows = rowsOf(lines);
  // A title can begin with a number, such as a year, but then the header and its words follow.
  const isTitle = (at: number): boolean =>
    rows[at].cells.filter(isNumber).length * 2 <= rows[at].cells.length &&
    at + 2 < rows.length &&
    !isData(rows[at + 1].cells) &&
    rows[at].cells.length !== rows[at + 2].cells.length &&
    !rows[at + 1].cells.some(isNumber);
  const first = rows.findIndex((row, at) => isData(row.cells) && !isTitle(at));
  if (first < 0 && rows.length > 2) {
    throw new Error(
      `no line holds the expected values; line ${rows[0].line} is "${rows[0].cells.join(" ").slice(0, 60)}"`,
    );
  }
  if (first < 0) return { header: headerAmong(lines, undefined), rows: [] };
  const header = headerAmong(lines.slice(0, rows[first].line - 1), rows[first].cells.length);
  return { header, rows: rows.slice(first).map((row) => withEmptyCells(row, lines[row.line - 1], header.length)) };
}
