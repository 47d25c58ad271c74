import { isNumber, numbersOf, parseTable, type Row, toNumber } from "../../codecs/text/table";
import { readText } from "../../codecs/text/text";
import type { Pose } from "../../geometry/pose";
import type { TimedPose } from "../../geometry/poseGraph";
import { mapLimited } from "../../io/concurrency";
import type { FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import { attempt, type OpenContext } from "../format";
import { reportMissingFrames } from "./numberedFiles";
import { mapRows, poseOfRow } from "./readRows";
import type { TimedFile } from "./rgbd";

export interface ListedImage {
  timeUs: number;
  path: string;
}

type Clock = (stamp: number) => number;

/** Lines begin with a time, and the rest may be paths. */
function stampedRows(text: string): Row[] {
  const { rows } = parseTable(text, (cells) => cells.length > 1 && isNumber(cells[0]));
  if (rows.length === 0) throw new Error(text.trim() === "" ? "the file is empty" : "no line begins with a time");
  return rows;
}

/** The usable lines of a list; undefined where it has none. */
export async function readLines<T>(
  file: FileRef | undefined,
  parse: (row: Row) => T,
  context: OpenContext,
): Promise<T[] | undefined> {
  const rows = file && (await attempt(context, () => readText(file, stampedRows, context.signal)));
  const lines = file && rows ? mapRows(file, rows, parse, context).filter((line) => line !== undefined) : [];
  return lines.length > 0 ? lines : undefined;
}

export function stampOf(row: Row, column = 0): number {
  const stamp = toNumber(row.cells[column], row.line);
  if (!Number.isFinite(stamp)) throw new Error(`line ${row.line}: its time is not finite`);
  return stamp;
}

/** `tx ty tz qx qy qz qw`, which must end the line. */
export function trailingPose(row: Row, from: number): Pose {
  if (row.cells.length !== from + 7)
    throw new Error(`line ${row.line} has ${row.cells.length} values, not ${from + 7}`);
  const values = numbersOf(row, from);
  return poseOfRow(row, values.slice(3), values);
}

/** TUM's trajectory format, which ICL-NUIM shares. */
export function readTrajectory(
  file: FileRef | undefined,
  clock: Clock,
  context: OpenContext,
): Promise<TimedPose[] | undefined> {
  return readLines(file, (row) => ({ timeUs: clock(stampOf(row)), pose: trailingPose(row, 1) }), context);
}

/** An association file: `time path time path`, with the depth image either first or second. */
export async function readAssociations(
  file: FileRef | undefined,
  clock: Clock,
  context: OpenContext,
): Promise<Record<"colour" | "depth", ListedImage[]> | undefined> {
  const pairOf = (row: Row): ListedImage[] => {
    const cells = row.cells.flatMap((cell) => cell.split(" "));
    if (cells.length !== 4) throw new Error(`line ${row.line} should be a time and a path, twice`);
    const pair = [0, 2].map((at) => ({ timeUs: clock(stampOf({ ...row, cells }, at)), path: cells[at + 1] }));
    const [first, second] = pair.map(({ path }) => /depth/i.test(path));
    if (first === second) throw new Error(`line ${row.line}: exactly one of the two paths should contain "depth"`);
    return first ? pair.reverse() : pair;
  };
  const pairs = await readLines(file, pairOf, context);
  return pairs && { colour: pairs.map((pair) => pair[0]), depth: pairs.map((pair) => pair[1]) };
}

/** The listed images that exist, stream by stream. Says once how many do not. */
export async function findImages(
  root: Folder,
  lists: Record<string, ListedImage[]>,
  context: OpenContext,
): Promise<TimedFile[][]> {
  const streams = await mapLimited(Object.entries(lists), 1, async ([id, list]) => {
    const distinct = [...new Map(list.map((image) => [image.path, image])).values()];
    const found = await mapLimited(distinct, 16, async ({ timeUs, path }) => {
      const file = await root.file(path);
      return file ? [{ timeUs, file }] : [];
    });
    const images = found.flat().sort((a, b) => a.timeUs - b.timeUs);
    return { id, images, present: images.length, listed: distinct.length };
  });
  reportMissingFrames(context, streams);
  return streams.map(({ images }) => images);
}
