import { isNumber, numbersOf, type Row, toNumber } from "../../../codecs/text/table";
import { parseJson } from "../../../codecs/text/text";
import { compose, poseFromEuler, translationPose } from "../../../geometry/pose";
import { checkedDetection, type Detection } from "./detection";
import { fieldsOf, nameOf, numberOf, recordsOf, tripleOf } from "./jsonValues";

/** One frame of SUSTechPOINTS. Its rotation is Rx Ry Rz. */
export function parseSustech(text: string): Detection[] {
  if (text.trim() === "") return [];
  return recordsOf(parseJson(text), "it").map((box, at) => {
    const { position, scale, rotation } = fieldsOf(box.psr);
    const [roll, pitch, yaw] = tripleOf(rotation);
    const frameFromBox = compose(
      poseFromEuler(roll, 0, 0, tripleOf(position)),
      poseFromEuler(0, pitch, 0),
      poseFromEuler(0, 0, yaw),
    );
    const score = box.score === undefined || box.score === null ? undefined : numberOf(box.score);
    const classId = nameOf(box.obj_type) ?? "object";
    return checkedDetection(
      { classId, trackId: nameOf(box.obj_id), frameFromBox, size: tripleOf(scale), score },
      `box ${at + 1}`,
    );
  });
}

/** The places of a row's cells. The seven numbers of the box begin at `box`. */
export interface Columns {
  count: number;
  box: number;
  classId?: number;
  score?: number;
}

/** From all rows together, since a score of 1 looks like a class. */
export function columnsOf(rows: Row[]): Columns {
  const count = rows[0]?.cells.length ?? 8;
  const isClass = (column: number): boolean =>
    rows.every(({ cells }) => !isNumber(cells[column] ?? "0") || Number.isInteger(Number(cells[column] ?? 0)));
  const isWord = (column: number): boolean => rows.length > 0 && !isNumber(rows[0].cells[column] ?? "0");
  if (isWord(0)) return { count, box: 1, classId: 0, score: count > 8 ? 8 : undefined };
  if (count <= 7) return { count, box: 0 };
  if (count === 8) return isClass(7) ? { count, box: 0, classId: 7 } : { count, box: 0, score: 7 };
  return isWord(8) || !isClass(7) ? { count, box: 0, classId: 8, score: 7 } : { count, box: 0, classId: 7, score: 8 };
}

/** `x y z dx dy dz heading`, with a class and a score where the rows have them. */
export function detectionOfRow(row: Row, columns: Columns, zIsBottom: boolean): Detection {
  const { cells, line } = row;
  if (cells.length !== columns.count) throw new Error(`line ${line} has ${cells.length} values, not ${columns.count}`);
  const [x, y, z, length, width, height, heading] = numbersOf(row, columns.box, 7);
  const written = columns.classId === undefined ? "object" : cells[columns.classId];
  return checkedDetection(
    {
      classId: isNumber(written) ? String(Number(written)) : written,
      frameFromBox: compose(translationPose([x, y, zIsBottom ? z + height / 2 : z]), poseFromEuler(0, 0, heading)),
      size: [length, width, height],
      score: columns.score === undefined ? undefined : toNumber(cells[columns.score], line),
    },
    `line ${line}`,
  );
}
