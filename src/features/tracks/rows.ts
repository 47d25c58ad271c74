import { FAULTS, type Fault, type FaultKind, type TrackMeasures, type TrackSurvey } from "../../analysis/tracks/faults";
import type { Outline, Sensor } from "../../recording/model";
import { nearestFrame } from "../../recording/sensors";

export interface TrackRow extends TrackMeasures {
  id: string;
  classId: string;
  startUs: number;
  firstFrame: number;
  lastFrame: number;
  /** Its faults, the worst first. */
  ranked: Fault[];
}

export interface Column {
  title: string;
  hint: string;
  /** Its name in the CSV file. */
  field: string;
  value(row: TrackRow): string | number | undefined;
  digits?: number;
  /** The faults that make it stand out. */
  kinds?: FaultKind[];
}

const WORST_FIRST = Object.keys(FAULTS);

const countOf =
  (kind: FaultKind) =>
  (row: TrackRow): number =>
    row.faults.filter((fault) => fault.kind === kind).length;

export const COLUMNS: Column[] = [
  { title: "Class", hint: "The class of its first box", field: "class", value: (row) => row.classId },
  { title: "Id", hint: "The track's id", field: "track", value: (row) => row.id },
  { title: "From", hint: "Its first frame", field: "first_frame", value: (row) => row.firstFrame },
  { title: "To", hint: "Its last frame", field: "last_frame", value: (row) => row.lastFrame },
  {
    title: "Gaps",
    hint: "Annotations that are missing between those frames",
    field: "missing",
    value: (row) => row.missing,
    kinds: ["gap"],
  },
  {
    title: "Size",
    hint: "Its largest length, width or height over its smallest",
    field: "size_factor",
    value: (row) => row.sizeFactor,
    digits: 2,
    kinds: ["size"],
  },
  { title: "Flips", hint: "How often its heading flips", field: "flips", value: countOf("flip"), kinds: ["flip"] },
  { title: "Jumps", hint: "How often it jumps", field: "jumps", value: countOf("jump"), kinds: ["jump"] },
  {
    title: "Points",
    hint: "Lidar points inside: the median of the measured sweeps",
    field: "points",
    value: (row) => row.points,
    kinds: ["empty"],
  },
  {
    title: "Fit",
    hint: "Metres off its points or above the ground; 0 where no fault was found",
    field: "misfit_m",
    value: (row) => row.misfitM,
    digits: 1,
    kinds: ["offset", "floating"],
  },
];

function byBadness(a: Fault | undefined, b: Fault | undefined): number {
  if (!a || !b) return Number(!a) - Number(!b);
  return WORST_FIRST.indexOf(a.kind) - WORST_FIRST.indexOf(b.kind) || b.amount - a.amount;
}

/** The worst first. Frames are those of `reference`. */
export function rowsOf({ cuboids }: Outline, reference: Sensor<unknown> | undefined, survey: TrackSurvey): TrackRow[] {
  const frameAt = (row: number): number => (reference ? nearestFrame(reference, cuboids.timesUs[row]) : 0);
  const rows = survey.tracks.map((measures): TrackRow => {
    const { id, first, count } = cuboids.tracks[measures.track];
    return {
      ...measures,
      id,
      classId: cuboids.classes[cuboids.classIndices[first]],
      startUs: cuboids.timesUs[first],
      firstFrame: frameAt(first),
      lastFrame: frameAt(first + count - 1),
      ranked: measures.faults.toSorted(byBadness),
    };
  });
  return rows.sort((a, b) => byBadness(a.ranked[0], b.ranked[0]));
}

export interface Order {
  column: Column;
  sign: 1 | -1;
}

const NAMES = new Intl.Collator("en", { numeric: true });

/** What was not measured comes last either way. */
export function sortedRows(rows: TrackRow[], order: Order | undefined): TrackRow[] {
  if (!order) return rows;
  const keyed = rows.map((row) => ({ row, key: order.column.value(row) }));
  keyed.sort(({ key: a }, { key: b }) => {
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return order.sign * (typeof a === "number" ? a - Number(b) : NAMES.compare(a, `${b}`));
  });
  return keyed.map(({ row }) => row);
}

export function faultIn({ ranked }: TrackRow, column: Column | undefined): Fault | undefined {
  return ranked.find(({ kind }) => column?.kinds?.includes(kind));
}

/** Where a row leads: to the fault of a column, or else to its worst, or else to its start. */
export function placeOf(row: TrackRow, column?: Column): { timeUs: number; track: number } {
  return { track: row.track, timeUs: (faultIn(row, column) ?? row.ranked[0])?.timeUs ?? row.startUs };
}
