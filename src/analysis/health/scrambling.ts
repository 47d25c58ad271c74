import { areCoordinates, contradictingWidth, type FloatSample } from "../../codecs/clouds/floatWidth";
import type { StoredPoints } from "../../data/points";

const ROWS = 400;
const LEAST_ROWS = 100;
const MOST_FIELDS = 4;

/** Rows from the start, the middle and the end, with the first fields behind x, y and z, as a file would hold them. */
function asRows({ positions, fields }: StoredPoints, width: number): FloatSample {
  const count = positions.length / 3;
  const starts = count > 3 * ROWS ? [0, (count - ROWS) >> 1, count - ROWS] : [0];
  const pieces = starts.map((start) => {
    const values = new Float32Array((starts.length > 1 ? ROWS : count) * width);
    for (let at = 0; at < values.length; at++) {
      const point = start + Math.floor(at / width);
      const column = at % width;
      values[at] = column < 3 ? positions[point * 3 + column] : fields[column - 3].values[point];
    }
    return { first: start * width, values };
  });
  return { fileBytes: count * width * 4, type: "float32", pieces };
}

/**
 * Why a frame's points look as if they had been cut into rows of the wrong width or type, by the reader or by whoever
 * made the file. Then each quantity wanders through the columns, and the values repeat with the true width.
 */
export function scramblingOf(points: StoredPoints): string | undefined {
  const count = points.positions.length / 3;
  if (count < LEAST_ROWS) return undefined;
  const coordinates = asRows(points, 3).pieces;
  if (!coordinates.some(({ values }) => areCoordinates(values, 1 / 10))) {
    return "their coordinates scatter over many orders of magnitude, as when float64 is read as float32";
  }
  const wide = points.fields.findIndex(({ width }) => width !== 1);
  const plain = Math.min(MOST_FIELDS, wide < 0 ? points.fields.length : wide);
  for (let width = 3 + plain; width >= 3; width--) {
    const found = contradictingWidth(asRows(points, width), width);
    // A multiple is what lasers that fire in turn give, and a divisor what alike columns give.
    if (found && found % width !== 0 && width % found !== 0) {
      return `they were read as rows of ${width} values, but the values repeat every ${found}`;
    }
  }
  return undefined;
}
