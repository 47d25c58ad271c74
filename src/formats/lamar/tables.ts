import { isNumber, numbersOf, parseTable, type Row, toNumber } from "../../codecs/text/table";
import { readText } from "../../codecs/text/text";
import { type LensSpec, lensOf } from "../../geometry/lenses";
import { colmapLens } from "../../geometry/lenses/colmap";
import type { Pose } from "../../geometry/pose";
import { messageOf } from "../../io/errors";
import type { FileRef } from "../../io/file";
import { mapRows, poseOfRow } from "../common/readRows";
import { attempt, type OpenContext } from "../format";

export interface Stamped {
  timeUs: number;
  /** Of a sensor or a rig, as the table writes it. */
  id: string;
}

export interface DevicePose extends Stamped {
  worldFromDevice: Pose;
}

export interface Capture extends Stamped {
  /** From `raw_data`. */
  path: string;
}

export interface Mount {
  rigId: string;
  sensorId: string;
  rigFromSensor: Pose;
}

/** Says which ids belong to the recording that is being opened. */
export type Belongs = (id: string) => boolean;

/** The rows that can be used, below any title. Those for which `parse` gives undefined are left out without a word. */
export async function readTable<T>(
  file: FileRef | undefined,
  isData: (cells: string[]) => boolean,
  parse: (row: Row) => T | undefined,
  context: OpenContext,
): Promise<T[]> {
  if (!file) return [];
  context.progress(`Reading ${file.path}`);
  const rowsOf = (text: string): Row[] => {
    if (text.trim() === "") throw new Error("the file is empty");
    return parseTable(text, isData).rows;
  };
  const rows = await attempt(context, () => readText(file, rowsOf, context.signal));
  return mapRows(file, rows ?? [], parse, context).filter((value) => value !== undefined);
}

export const startsWithTime = (cells: string[]): boolean =>
  isNumber(cells[0]) && (cells.length > 2 || isNumber(cells[1] ?? ""));
const hasPose = (cells: string[]): boolean => isNumber(cells[2] ?? "");

export function timeOf({ cells, line }: Row): number {
  const timeUs = toNumber(cells[0], line);
  if (!Number.isSafeInteger(timeUs)) throw new Error(`line ${line}: ${cells[0]} is not a time in whole microseconds`);
  return timeUs;
}

/** Every table has its pose in the same columns, with the quaternion's scalar first. */
function poseOf(row: Row): Pose {
  const [w, x, y, z, ...position] = numbersOf(row, 2, 7);
  return poseOfRow(row, [x, y, z, w], position);
}

export function readTrajectories(
  file: FileRef | undefined,
  belongs: Belongs,
  context: OpenContext,
): Promise<DevicePose[]> {
  const parse = (row: Row): DevicePose | undefined =>
    belongs(row.cells[1] ?? "") ? { timeUs: timeOf(row), id: row.cells[1], worldFromDevice: poseOf(row) } : undefined;
  return readTable(file, startsWithTime, parse, context);
}

export function readMounts(file: FileRef | undefined, belongs: Belongs, context: OpenContext): Promise<Mount[]> {
  const parse = (row: Row): Mount | undefined =>
    belongs(row.cells[0]) ? { rigId: row.cells[0], sensorId: row.cells[1], rigFromSensor: poseOf(row) } : undefined;
  return readTable(file, hasPose, parse, context);
}

export function readCaptures(file: FileRef | undefined, belongs: Belongs, context: OpenContext): Promise<Capture[]> {
  const parse = (row: Row): Capture | undefined => {
    const [, id, path] = row.cells;
    if (!path) throw new Error(`line ${row.line} has too few values`);
    return belongs(id) ? { timeUs: timeOf(row), id, path } : undefined;
  };
  return readTable(file, startsWithTime, parse, context);
}

/** Global-from-session. The table's other rows are steps on the way to it. */
export async function readGlobalAlignment(file: FileRef | undefined, context: OpenContext): Promise<Pose | undefined> {
  const parse = (row: Row): Pose | undefined =>
    row.cells.slice(0, 2).join().toLowerCase() === "pose_graph_optimized,__absolute__" ? poseOf(row) : undefined;
  return (await readTable(file, hasPose, parse, context))[0];
}

/** A sensor's name may be empty or hold commas, so its parameters are found from its type. */
function typeColumn(cells: string[]): number {
  return cells.findLastIndex((cell, at) => at > 0 && /^(camera|depth)$/i.test(cell));
}

/** The lenses of the cameras and depth sensors. */
export async function readLenses(
  file: FileRef | undefined,
  belongs: Belongs,
  context: OpenContext,
): Promise<Map<string, LensSpec>> {
  const parse = (row: Row): [string, LensSpec] | undefined => {
    const type = typeColumn(row.cells);
    const model = row.cells[type + 1];
    if (type < 0 || model === undefined || !belongs(row.cells[0])) return undefined;
    const [width, height, ...parameters] = numbersOf(row, type + 2);
    try {
      const spec = colmapLens(model, width, height, parameters);
      lensOf(spec);
      return [row.cells[0], spec];
    } catch (error) {
      throw new Error(`line ${row.line}, ${row.cells[0]}: ${messageOf(error)}`);
    }
  };
  const isSensor = (cells: string[]): boolean => cells.slice(1).some((cell) => /^(camera|depth|lidar)$/i.test(cell));
  return new Map(await readTable(file, isSensor, parse, context));
}
