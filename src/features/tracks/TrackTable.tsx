import { type ReactElement, useRef, useState } from "react";
import { describeFault } from "../../analysis/tracks/faults";
import { shortClassName } from "../../frames/objectClasses";
import { INSPECTION, selectedTrack } from "../../state/inspection";
import { useRowStepping } from "../../ui/rowStepping";
import { useRecording, useSetting, useViewer } from "../../ui/useViewer";
import { goTo } from "../cuboids/boxView";
import { COLUMNS, type Column, faultIn, type Order, placeOf, type TrackRow } from "./rows";

const ROW_PX = 24;
/** Only the rows near the scrolled place exist. */
const DRAWN_ROWS = 50;

function cellText(row: TrackRow, column: Column): string {
  const value = column.value(row);
  if (typeof value === "number") return value.toFixed(column.digits ?? 0);
  return column.field === "class" ? shortClassName(row.classId) : (value ?? "–");
}

/** A click sorts a column its usual way, the next the other way, and the third puts the worst first again. */
function nextOrder(order: Order | undefined, column: Column): Order | undefined {
  const usual = column.kinds ? -1 : 1;
  if (order?.column !== column) return { column, sign: usual };
  return order.sign === usual ? { column, sign: usual === 1 ? -1 : 1 } : undefined;
}

interface Props {
  rows: TrackRow[];
  order: Order | undefined;
  onOrder(order: Order | undefined): void;
}

export function TrackTable({ rows, order, onOrder }: Props): ReactElement {
  const viewer = useViewer();
  const selected = selectedTrack(useRecording(), useSetting(INSPECTION.track)[0]);
  const scroller = useRef<HTMLDivElement>(null);
  const [topRow, setTopRow] = useState(0);
  const visited = useRef<TrackRow>(undefined);
  const visit = (row: TrackRow, column: Column | undefined): void => {
    visited.current = row;
    goTo(viewer, placeOf(row, column));
  };
  const takeKey = useRowStepping((by) => {
    const at = Math.max(0, Math.min(rows.length - 1, rows.indexOf(visited.current as TrackRow) + by));
    const element = scroller.current;
    if (!rows[at] || !element) return;
    visit(rows[at], order?.column);
    element.scrollTop = Math.min(at * ROW_PX, Math.max(element.scrollTop, (at + 3) * ROW_PX - element.clientHeight));
  });
  const sortBy = (column: Column): void => {
    visited.current = undefined;
    scroller.current?.scrollTo({ top: 0 });
    onOrder(nextOrder(order, column));
  };
  const first = Math.max(0, Math.min(topRow - 5, rows.length - DRAWN_ROWS));
  const drawn = rows.slice(first, first + DRAWN_ROWS);
  return (
    <div
      ref={scroller}
      className="track-table"
      onScroll={({ currentTarget }) => setTopRow(Math.floor(currentTarget.scrollTop / ROW_PX))}
    >
      <table
        aria-label="All tracks"
        aria-rowcount={rows.length + 1}
        style={{ marginTop: first * ROW_PX, marginBottom: (rows.length - first - drawn.length) * ROW_PX }}
      >
        <thead>
          <tr>
            {COLUMNS.map((column) => (
              <th
                key={column.field}
                aria-sort={order?.column === column ? (order.sign > 0 ? "ascending" : "descending") : undefined}
              >
                <button type="button" title={`${column.hint}. Click to sort.`} onClick={() => sortBy(column)}>
                  {column.title}
                </button>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {drawn.map((row, at) => (
            <tr key={row.track} aria-rowindex={first + at + 2} aria-current={row.track === selected}>
              {COLUMNS.map((column) => {
                const fault = faultIn(row, column);
                const onClick = (): void => {
                  takeKey();
                  visit(row, column);
                };
                return (
                  <td key={column.field}>
                    <button
                      type="button"
                      className={fault && "faulty"}
                      tabIndex={fault || column === COLUMNS[0] ? 0 : -1}
                      title={`${row.classId} ${row.id}${fault ? ` ${describeFault(fault)}` : ""}`}
                      onClick={onClick}
                    >
                      {cellText(row, column)}
                    </button>
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
