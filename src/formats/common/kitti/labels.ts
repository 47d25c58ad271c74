import { isNumber, numbersOf, type Row, toNumber } from "../../../codecs/text/table";
import type { Box } from "../../../geometry/cuboid";
import {
  compose,
  type Pose,
  poseFromEuler,
  poseFromRotation,
  translationPose,
  type Vec3,
} from "../../../geometry/pose";
import type { ImageBox } from "../../../recording/model";
import type { OpenContext } from "../../format";
import { dataRows } from "../readRows";
import type { Solid } from "./solid";

export interface Label {
  classId: string;
  /** The second column: how far the object leaves the image, or in View-of-Delft its track. */
  truncation: number;
  imageBox: ImageBox;
  /** Left out for detections that are only 2D. */
  solid?: Solid;
  score?: number;
  /** The row goes on after KITTI's own columns and a number that may be the score. */
  hasFurtherColumns: boolean;
}

export interface FrameLabel extends Label {
  frame: number;
  source: string;
  trackId: string;
}

export type { Solid };

const COLUMNS = 15;

/** The object columns of a row, which start at cell `from`. Undefined for a `DontCare` region. */
export function parseLabel(row: Row, from = 0): Label | undefined {
  const classId = row.cells[from];
  const count = row.cells.length - from;
  if (count < COLUMNS || count >= 2 * COLUMNS) {
    throw new Error(`line ${row.line} has ${row.cells.length} values, not ${from + COLUMNS} or a few more`);
  }
  const next = row.cells[from + COLUMNS] ?? "";
  if (classId.toLowerCase() === "dontcare") return undefined;
  const numbers = numbersOf(row, from + 1, COLUMNS - 1);
  if (!numbers.every(Number.isFinite)) throw new Error(`line ${row.line} has a number that is not finite`);
  const [truncation, , , left, top, right, bottom, height, width, length, x, y, z, rotation] = numbers;
  const isSolid = height > 0 && width > 0 && length > 0 && x !== -1000;
  return {
    classId,
    truncation,
    imageBox: { classId, x: left + 0.5, y: top + 0.5, width: right - left, height: bottom - top },
    solid: isSolid ? { size: [length, width, height], base: [x, y, z], rotation } : undefined,
    score: isNumber(next) ? toNumber(next, row.line) : undefined,
    hasFurtherColumns: count > COLUMNS + (isNumber(next) ? 1 : 0),
  };
}

/** One frame's file. An empty one has no objects. */
export function parseLabels(text: string): Label[] {
  return dataRows(text).flatMap((row) => parseLabel(row) ?? []);
}

/** Converters put a track, a camera or a count of points where KITTI has the score. Clears the scores that are none. */
export function settleScores(folderName: string, labels: Label[], context: OpenContext): void {
  const values = labels.flatMap(({ score }) => score ?? []);
  const goesOn = labels.some(({ hasFurtherColumns }) => hasFurtherColumns);
  const areWhole = values.every(Number.isInteger);
  const areCounts = areWhole && values.some((value) => value > 1 || folderName === "label_all");
  if (!goesOn && !areCounts) return;
  const areScores = !areWhole && values.every((value) => value >= 0 && value <= 1);
  const chosen = context.choose({
    key: `scores.${folderName}`,
    label: `Scores in ${folderName}`,
    value: areScores ? "on" : "off",
    options: ["on", "off"],
    hint: `The value after the rotation is a score in KITTI. Here it ${areScores ? "holds" : "does not hold"} fractions from 0 to 1. Further columns are not read.`,
  });
  if (chosen === "off") for (const label of labels) label.score = undefined;
}

/** Tells results from the other text files that lie beside labels, such as ground planes. */
export function looksLikeLabels(text: string, from = 0): boolean {
  try {
    const [{ cells }] = dataRows(text);
    return cells.length >= from + COLUMNS && !isNumber(cells[from]);
  } catch {
    return false;
  }
}

/** A box that stands on the x-y plane of `worldFromBase`. */
export function standingBox(worldFromBase: Pose, size: Vec3): Box {
  return { worldFromBox: compose(worldFromBase, translationPose([0, 0, size[2] / 2])), size };
}

/** At rotation 0 an object heads along the camera's x, and its top is towards -y. */
const TURNED_FROM_BOX = poseFromRotation([1, 0, 0, 0, 0, -1, 0, 1, 0]);

export function boxOf({ size, base, rotation }: Solid, worldFromReference: Pose): Box {
  return standingBox(compose(worldFromReference, poseFromEuler(0, rotation, 0, base), TURNED_FROM_BOX), size);
}

/** Names the cuboid source of each of a folder's rows. Where only some have a score, those are a source of their own. */
export function sourceNamer(folderName: string, labels: Label[]): (label: Label) => string {
  const mixed = labels.some((label) => label.score === undefined);
  return (label) => (mixed && label.score !== undefined ? `${folderName} (detections)` : folderName);
}

/** One source's rectangles by frame, without the fillers that 3D detectors write. */
export function imageBoxesOf(labels: FrameLabel[], wanted: string): Map<number, ImageBox[]> {
  const boxes = new Map<number, ImageBox[]>();
  for (const { source, frame, trackId, imageBox } of labels) {
    if (source !== wanted || imageBox.width <= 0 || imageBox.height <= 0) continue;
    boxes.set(frame, [...(boxes.get(frame) ?? []), { ...imageBox, trackId }]);
  }
  return boxes;
}
