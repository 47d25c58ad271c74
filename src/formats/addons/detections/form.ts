import { isNumber, splitCells } from "../../../codecs/text/table";

export type DetectionForm = "nuscenes" | "export" | "sustech" | "kitti" | "kitti-tracking" | "rows";

/** Enough to pass what a results file says about itself. */
export const HEAD_BYTES = 16_384;

function formOfRow(cells: string[], isKnownToBeBoxes: boolean): DetectionForm | undefined {
  const words = cells.flatMap((cell, at) => (isNumber(cell) ? [] : at));
  const [word] = words;
  const { length } = cells;
  if (words.length > 1 || (word === undefined && !isKnownToBeBoxes)) return undefined;
  if (word === 2 && length >= 17 && length <= 19) return "kitti-tracking";
  if (!word && length >= 15 && length <= 17) return "kitti";
  // A name and seven numbers may as well be a pose, and "P0:" begins a calibration.
  return length >= 7 && length <= 9 && (word >= 7 || (isKnownToBeBoxes && !word)) ? "rows" : undefined;
}

/** From the start of a file. Rows without a class name could be anything, so they count only where boxes are expected. */
export function detectionFormOf(head: string, isKnownToBeBoxes = false): DetectionForm | undefined {
  if (/^\s*\{/.test(head)) {
    const named = isKnownToBeBoxes || /"(meta|sample_token|translation)"\s*:/.test(head);
    return named && /"results"\s*:\s*\{/.test(head) ? "nuscenes" : undefined;
  }
  if (/^\s*\[/.test(head))
    return /"psr"\s*:/.test(head) ? "sustech" : /"corners"\s*:/.test(head) ? "export" : undefined;
  const rows = head.split(/[\r\n]+/, 20).filter((line) => /\d/.test(line) && !/^\s*#/.test(line));
  const form = rows.length > 0 ? formOfRow(splitCells(rows[0].trim()), isKnownToBeBoxes) : undefined;
  return form && /^\s*\S+:\s/.test(rows[0]) ? undefined : form;
}
