import { Cell, type Dialect, NumberLines, sniffDialect } from "../text/numberLines";
import { isNumber, splitCells } from "../text/table";
import { positionColumns } from "./columns";

/** How a text cloud is laid out, as its first lines show. */
export interface TextLayout {
  dialect: Dialect;
  /** Cells in a row. */
  width: number;
  /** The cells that hold numbers. The others, such as class names, are not read. */
  numeric: number[];
  /** Those others, counted from 1 for messages. */
  wordColumns: number[];
  /** The cells without which a row is no point. */
  positions: number[];
  /** One for each of `numeric`, where a header names the positions. */
  names?: string[];
  /** A line above the rows that has a word for each cell, but no x and y: a title, or another kind of table's header. */
  otherHeader?: string[];
  /** Where the rows begin. Lines above it are titles and headers, and not bad rows. */
  firstLine: number;
}

interface SampleRow {
  line: number;
  kinds: Uint8Array;
  paddedCount: number;
}

export const LAYOUT_SAMPLE_BYTES = 1 << 16;
const MOST_COLUMNS = 256;
const MOST_HEADER_LINES = 500;

const holdsNumber = (kind: number | undefined): boolean => kind === Cell.integer || kind === Cell.decimal;

/** The lines with more numbers than words, which leaves out titles, headers and counts. */
function sampleRows(head: Uint8Array, dialect: Dialect): SampleRow[] {
  const rows: SampleRow[] = [];
  for (const lines = new NumberLines(head, dialect); lines.next(); ) {
    const kinds = lines.kinds.slice(0, lines.count);
    const numbers = kinds.filter(holdsNumber).length;
    const words = kinds.filter((kind) => kind === Cell.word).length;
    if (numbers >= 2 && numbers >= words) rows.push({ line: lines.line, kinds, paddedCount: lines.paddedCount });
  }
  return rows;
}

function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0][0];
}

/** pandas heads an unnamed table with an empty cell over its index, and then 0, 1, 2. */
function isIndexHeader(cells: string[]): boolean {
  return cells.length > 2 && cells.every((cell, at) => cell === (at === 0 ? "" : String(at - 1)));
}

/** Needs only the first `LAYOUT_SAMPLE_BYTES` of the file, as UTF-8. */
export function sniffTextLayout(bytes: Uint8Array): TextLayout {
  const head = bytes.subarray(0, LAYOUT_SAMPLE_BYTES);
  if (head.subarray(0, 256).includes(0)) throw new Error("it is not text, nor a point cloud in a supported encoding");
  const dialect = sniffDialect(head);
  const rows = sampleRows(head, dialect);
  if (rows.length === 0) throw new Error("it has no rows of numbers, so it is not a point cloud");
  const usual = commonest(rows.map((row) => row.kinds.length));
  if (usual > MOST_COLUMNS) throw new Error(`its rows have ${usual} numbers, so it is not a point cloud`);
  const textLines = new TextDecoder().decode(head).split(/\r\n?|\n/);
  const cellsOn = (line: string): string[] => splitCells(line.slice(0, 8192).replace(/^\s*(#+|\/\/|%)/, ""));
  const indexed = isIndexHeader(cellsOn(textLines[rows[0].line - 1])) && rows.length > 1;
  if (indexed) rows.shift();

  const firstUsual = rows.find((row) => row.kinds.length === usual) ?? rows[0];
  const above = textLines.slice(0, Math.min(firstUsual.line - 1, MOST_HEADER_LINES)).map(cellsOn);
  const headerAt = above.findLastIndex((cells) => positionColumns(cells) && !cells.some(isNumber));
  const header: string[] | undefined = above[headerAt];
  const fitsHeader = (row: SampleRow): boolean =>
    header !== undefined && row.kinds.length <= header.length && header.length <= row.paddedCount;
  const names = fitsHeader(firstUsual) && rows.some((row) => row.kinds.length === header?.length) ? header : undefined;
  const width = names?.length ?? usual;
  const named = header && positionColumns(header);
  if (header && !names && named?.some((cell, axis) => cell !== axis)) {
    throw new Error(`its header names ${header.length} columns, but line ${firstUsual.line} has ${usual}`);
  }

  const cells = Array.from({ length: width }, (_, cell) => cell).slice(indexed ? 1 : 0);
  const numeric = cells.filter((cell) => {
    const words = rows.filter((row) => row.kinds[cell] === Cell.word).length;
    return rows.filter((row) => holdsNumber(row.kinds[cell])).length > words;
  });
  const positions = (names && named) ?? cells.slice(0, 3);
  const wordy = positions.find((cell) => !numeric.includes(cell));
  if (wordy !== undefined) {
    const example = `line ${firstUsual.line} is "${textLines[firstUsual.line - 1].slice(0, 60)}"`;
    throw new Error(`its column ${wordy + 1} holds no plain numbers, so it is not a point cloud: ${example}`);
  }
  const firstRow = rows.find(({ kinds }) => kinds.length === width || !kinds.includes(Cell.word)) ?? firstUsual;
  const last = above.findLast((line) => line.length > 0);
  return {
    dialect,
    width,
    numeric,
    wordColumns: cells
      .filter((cell) => !numeric.includes(cell) && firstUsual.kinds[cell] === Cell.word)
      .map((cell) => cell + 1),
    positions,
    names: names && numeric.map((cell) => names[cell] || `column${cell + 1}`),
    otherHeader: !header && last?.length === width && !last.some(isNumber) ? last : undefined,
    firstLine: header ? headerAt + 2 : firstRow.line,
  };
}
