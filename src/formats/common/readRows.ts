import { isNumber, parseRows, type Row } from "../../codecs/text/table";
import { readText } from "../../codecs/text/text";
import { isFinitePose, type Pose, poseFromQuaternion } from "../../geometry/pose";
import { mapLimited } from "../../io/concurrency";
import { messageOf } from "../../io/errors";
import type { FileRef } from "../../io/file";
import { rethrowUnlessDamage } from "../../io/passing";
import { attempt, type OpenContext } from "../format";

/** Also true of a row with a damaged first cell, which would shift all the others if it passed for a title. */
function holdsNumbers({ cells }: Row): boolean {
  return cells.filter(isNumber).length > cells.length / 2;
}

/** The rows of a table of numbers that has no header, below any title. */
export function dataRows(text: string): Row[] {
  const rows = parseRows(text);
  const first = rows.findIndex(holdsNumbers);
  if (first < 0 && rows.length > 0) {
    throw new Error(`it holds no rows of numbers; line ${rows[0].line} is "${rows[0].cells.join(" ").slice(0, 60)}"`);
  }
  return rows.slice(first);
}

/** From a row's quaternion (x, y, z, w) and position. Throws where they make no pose. */
export function poseOfRow({ line }: Row, quaternion: number[], position: number[]): Pose {
  const pose = poseFromQuaternion(quaternion, position);
  if (!isFinitePose(pose)) throw new Error(`line ${line} is not a valid pose`);
  return pose;
}

/** A row that fails leaves `undefined` in its place. The file's failures make one problem. */
export function mapRows<T>(
  file: FileRef,
  rows: Row[],
  parse: (row: Row) => T,
  context: OpenContext,
): (T | undefined)[] {
  const causes: string[] = [];
  const values = rows.map((row) => {
    try {
      return parse(row);
    } catch (error) {
      causes.push(messageOf(error));
      return undefined;
    }
  });
  const skipped = causes.length > 1 ? `it and ${causes.length - 1} more are skipped` : "it is skipped";
  if (causes.length > 0) context.problem(`${file.path}: ${causes[0]}; ${skipped}`);
  return values;
}

/** `mapRows` over a file's `dataRows`. A file that is absent, empty or unreadable gives none. */
export async function readRows<T>(
  file: FileRef | undefined,
  parse: (row: Row) => T,
  context: OpenContext,
): Promise<(T | undefined)[]> {
  const rows = file && (await attempt(context, () => readText(file, dataRows, context.signal)));
  if (!file || !rows) return [];
  if (rows.length === 0) context.problem(`${file.path}: the file is empty`);
  return mapRows(file, rows, parse, context);
}

const NAMED_FAILURES = 3;

/** Parses one small text file per frame, with progress. Those that fail are left out, and the first few are named. */
export async function readEach<Key, T>(
  files: Map<Key, FileRef>,
  what: string,
  parse: (text: string) => T,
  context: OpenContext,
): Promise<Map<Key, T>> {
  const failures: string[] = [];
  const results = await mapLimited([...files], 32, async ([key, file], index): Promise<[Key, T][]> => {
    if (index % 100 === 0) context.progress(`Reading ${what}`, index / files.size);
    try {
      return [[key, await readText(file, parse, context.signal)]];
    } catch (error) {
      rethrowUnlessDamage(error, context.signal);
      failures.push(messageOf(error));
      return [];
    }
  });
  for (const failure of failures.sort().slice(0, NAMED_FAILURES)) context.problem(failure);
  const others = failures.length - NAMED_FAILURES;
  if (others > 0) context.problem(`${others} more of the files with ${what} cannot be read either.`);
  return new Map(results.flat());
}
