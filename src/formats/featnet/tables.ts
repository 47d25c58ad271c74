import { parseTable, type Row, toNumber } from "../../codecs/text/table";
import { readText } from "../../codecs/text/text";
import { isFinitePose, type Pose, poseFromQuaternion, translationPose } from "../../geometry/pose";
import type { FileRef } from "../../io/file";
import { mapRows } from "../common/readRows";
import { attempt, type OpenContext } from "../format";

export interface Pair {
  first: number;
  second: number;
  firstFromSecond: Pose;
}

/** The named columns of each row, because the downloads differ in what else they hold. Bad rows are one problem. */
async function readColumns<T>(
  file: FileRef,
  names: string[],
  parse: (values: number[], row: Row) => T,
  context: OpenContext,
): Promise<T[]> {
  const locate = (text: string): { rows: Row[]; places: number[] } => {
    if (text.trim() === "") throw new Error("the file is empty");
    const { header, rows } = parseTable(text);
    const absent = names.filter((name) => !header.includes(name));
    if (absent.length > 0) throw new Error(`its header lacks ${absent.join(", ")}`);
    return { rows, places: names.map((name) => header.indexOf(name)) };
  };
  const { rows = [], places = [] } = (await attempt(context, () => readText(file, locate, context.signal))) ?? {};
  const parseRow = (row: Row): T =>
    parse(
      places.map((place) => toNumber(row.cells[place], row.line)),
      row,
    );
  return mapRows(file, rows, parseRow, context).filter((value) => value !== undefined);
}

function finite(pose: Pose, { line }: Row): Pose {
  if (!isFinitePose(pose)) throw new Error(`line ${line} has a pose that is not finite`);
  return pose;
}

/** `groundtruths.txt`, whose q_1 is the scalar. */
export function readPairs(file: FileRef, context: OpenContext): Promise<Pair[]> {
  return readColumns(
    file,
    ["idx1", "idx2", "q_2", "q_3", "q_4", "q_1", "t_1", "t_2", "t_3"],
    ([first, second, ...pose], row) => ({
      first,
      second,
      firstFromSecond: finite(poseFromQuaternion(pose, pose.slice(4)), row),
    }),
    context,
  );
}

/** Oxford's `metadata.txt`: by cloud number, the centre that was subtracted from its points. */
export async function readCentres(file: FileRef, context: OpenContext): Promise<Map<number, Pose>> {
  const centreOf = ([number, ...centre]: number[], row: Row): [number, Pose] => [
    number,
    finite(translationPose(centre), row),
  ];
  return new Map(await readColumns(file, ["idx", "x", "y", "z"], centreOf, context));
}
