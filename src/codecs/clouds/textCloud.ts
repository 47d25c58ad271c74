import type { DecodedCloud } from "../../data/points";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { checkLimit, LIMITS } from "../../io/limits";
import { Cell, CR, LF, NumberLines } from "../text/numberLines";
import { refuseNonText, utf8Bytes } from "../text/text";
import { pointsOfUnnamed } from "./columnGuess";
import { pointsOfColumns } from "./columns";
import { sniffTextLayout, type TextLayout } from "./textLayout";

export interface TextRows {
  /** One for each of the layout's numeric cells. */
  columns: Float64Array[];
  warnings: string[];
}

/** No more rows than lines, nor than fit in the bytes: a file of blank lines reserves nothing. */
function mostRows(bytes: Uint8Array, width: number): number {
  let lines = 1;
  for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) lines++;
  for (let at = bytes.indexOf(CR); at >= 0; at = bytes.indexOf(CR, at + 1)) if (bytes[at + 1] !== LF) lines++;
  return Math.min(lines, Math.ceil(bytes.length / width), LIMITS.pointsPerFrame + 1);
}

function isPoint(lines: NumberLines, { width, numeric, positions, names }: TextLayout): boolean {
  if (lines.count === width && lines.numeric) return true;
  if (lines.count > width || (names ? lines.paddedCount : lines.count) < width) return false;
  for (const cell of positions) if (cell >= lines.count || lines.kinds[cell] === Cell.empty) return false;
  for (const cell of numeric) if (cell < lines.count && lines.kinds[cell] === Cell.word) return false;
  return true;
}

const counted = (rows: number): string => `${rows.toLocaleString("en-US")} ${rows === 1 ? "row" : "rows"}`;

export function readTextRows(bytes: Uint8Array, layout: TextLayout): TextRows {
  const { numeric, firstLine } = layout;
  const capacity = mostRows(bytes, layout.width);
  const columns = numeric.map(() => new Float64Array(capacity));
  const lines = new NumberLines(bytes, layout.dialect);
  let [count, skipped, surplus, lacking] = [0, 0, 0, 0];
  let firstSkipped = "";
  /** In a PTS file each scan begins with its number of rows. This is what is left of that number. */
  let due: number | undefined;
  while (lines.next() && count < capacity) {
    const isCount = lines.count === 1 && lines.kinds[0] === Cell.integer && lines.values[0] >= 0;
    // A row that was cut off after its first digits is not a count.
    if (isCount && (count + skipped === 0 || (due !== undefined && lines.bytesLeft > 0))) {
      if (count > 0) lacking += due ?? 0;
      due = lines.values[0];
    } else if (lines.line < firstLine) continue;
    else if (due === 0) surplus++;
    else {
      if (due !== undefined) due--;
      if (isPoint(lines, layout)) {
        for (let at = 0; at < numeric.length; at++) {
          columns[at][count] = numeric[at] < lines.count ? lines.values[numeric[at]] : Number.NaN;
        }
        count++;
      } else if (skipped++ === 0) firstSkipped = `line ${lines.line}: "${lines.excerpt()}"`;
    }
  }
  checkLimit("pointsPerFrame", count);
  lacking += due ?? 0;
  const warnings = [
    skipped > 0 && `skipped ${counted(skipped)} without ${layout.width} usable values, first at ${firstSkipped}`,
    layout.wordColumns.length > 0 && `left out what is not numbers: column ${layout.wordColumns.join(", ")}`,
    surplus > 0 && `left out ${counted(surplus)} beyond the count that it declares`,
    lacking > 0 && `it is cut short: it has ${counted(lacking)} fewer than it declares`,
  ].filter((warning) => warning !== false);
  if (count <= skipped) throw new Error(`it is not a table of points: ${warnings.join("; ")}`);
  return { columns: columns.map((values) => values.subarray(0, count)), warnings };
}

/** PTS, XYZ, CSV and the like. `columnNames` replaces the guess for a file without a header. */
export function decodeTextCloud(stored: Uint8Array, columnNames?: string[]): DecodedCloud {
  refuseFailedDownload(stored);
  refuseNonText(stored);
  const bytes = utf8Bytes(stored);
  const layout = sniffTextLayout(bytes);
  const { columns, warnings } = readTextRows(bytes, layout);
  const named = layout.names?.map((name, at) => ({ name, width: 1, values: columns[at] }));
  return { ...(named ? pointsOfColumns(named) : pointsOfUnnamed(columns, columnNames)), warnings };
}
