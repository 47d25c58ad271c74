import type { NumericArray } from "../../data/arrays";
import type { DecodedCloud } from "../../data/points";
import { viewOf } from "../../io/bytes";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { type Column, fieldsOfColumns } from "./columns";
import { type LasHeader, parseLasHeader } from "./lasHeader";
import { checkLength, readColumn, type ScalarType } from "./records";

/** Where the optional parts of a record lie, by point format. */
const GPS_TIME_AT: Record<number, number> = { 1: 20, 3: 20, 4: 20, 5: 20, 6: 22, 7: 22, 8: 22, 9: 22, 10: 22 };
const RGB_AT: Record<number, number> = { 2: 20, 3: 28, 5: 28, 7: 30, 8: 30, 10: 30 };
const INFRARED_AT: Record<number, number> = { 8: 36, 10: 36 };

/** The classes of the ASPRS standard. */
const CLASS_NAMES: Record<number, string> = {
  0: "never classified",
  1: "unclassified",
  2: "ground",
  3: "low vegetation",
  4: "medium vegetation",
  5: "high vegetation",
  6: "building",
  7: "low noise",
  8: "model key point",
  9: "water",
  10: "rail",
  11: "road surface",
  12: "overlap",
  13: "guard wire",
  14: "conductor wire",
  15: "transmission tower",
  16: "wire connector",
  17: "bridge deck",
  18: "high noise",
};

function positionsOf(records: Uint8Array, { count, recordBytes, scale, offset }: LasHeader): Float64Array {
  const view = viewOf(records);
  const positions = new Float64Array(count * 3);
  for (let point = 0; point < count; point++) {
    for (let axis = 0; axis < 3; axis++) {
      positions[point * 3 + axis] = view.getInt32(point * recordBytes + axis * 4, true) * scale[axis] + offset[axis];
    }
  }
  return positions;
}

function rescaled(stored: NumericArray, scale: number, offset: number): NumericArray {
  if (scale === 1 && offset === 0) return stored;
  const values = new Float64Array(stored.length);
  for (let at = 0; at < values.length; at++) values[at] = stored[at] * scale + offset;
  return values;
}

function columnsOf(records: Uint8Array, { count, recordBytes, pointFormat, extraFields }: LasHeader): Column[] {
  const column = (name: string, at: number, type: ScalarType, width = 1): Column => ({
    name,
    width,
    values: readColumn(records, { count, stride: recordBytes }, at, type, width),
  });
  const bits = (name: string, at: number, first: number, length: number): Column => {
    const values = new Uint8Array(count);
    for (let point = 0; point < count; point++)
      values[point] = (records[point * recordBytes + at] >> first) & ((1 << length) - 1);
    return { name, width: 1, values };
  };
  const optional = (name: string, places: Record<number, number>, type: ScalarType, width = 1): Column[] =>
    pointFormat in places ? [column(name, places[pointFormat], type, width)] : [];
  const extended = pointFormat >= 6;
  const returnBits = extended ? 4 : 3;
  return [
    column("intensity", 12, "u2"),
    extended ? column("classification", 16, "u1") : bits("classification", 15, 0, 5),
    bits("return_number", 14, 0, returnBits),
    bits("number_of_returns", 14, returnBits, returnBits),
    column("point_source_id", extended ? 20 : 18, "u2"),
    ...optional("gps_time", GPS_TIME_AT, "f8"),
    ...optional("rgb", RGB_AT, "u2", 3),
    ...optional("infrared", INFRARED_AT, "u2"),
    ...extraFields.map(({ name, at, type, width, scale, offset }) => ({
      name,
      width,
      values: rescaled(column(name, at, type, width).values, scale, offset),
    })),
  ];
}

/** LAZ has no checksum, but damage throws the points after it far outside the bounds that the header states. */
function strayWarnings(positions: Float64Array, { bounds, count }: LasHeader): string[] {
  const limits = bounds.map(({ min, max }) => [min - (max - min) / 100 - 1, max + (max - min) / 100 + 1]);
  const inside = (at: number): boolean => positions[at] >= limits[at % 3][0] && positions[at] <= limits[at % 3][1];
  let strays = 0;
  for (let at = 0; at < positions.length; at += 3) if (!(inside(at) && inside(at + 1) && inside(at + 2))) strays++;
  // A chunk's first point is stored plainly, so bounds that miss every point are themselves at fault.
  if (strays === 0 || strays === count) return [];
  return [`${strays} of its ${count} points lie outside the bounds in its header; its compressed data may be damaged`];
}

/** LAS 1.0 to 1.4, plain or compressed (LAZ and COPC). */
export async function decodeLas(bytes: Uint8Array): Promise<DecodedCloud> {
  refuseFailedDownload(bytes);
  const header = parseLasHeader(bytes);
  const { compressed, count, recordBytes, pointsStart } = header;
  const records =
    compressed && count > 0 ? await (await import("./laz")).inflateLaz(bytes, header) : bytes.subarray(pointsStart);
  checkLength(count * recordBytes, records.length, `${count} points`);
  const positions = positionsOf(records, header);
  const fields = fieldsOfColumns(columnsOf(records, header)).map((field) =>
    field.name === "classification" ? { ...field, classNames: CLASS_NAMES } : field,
  );
  const warnings = compressed ? strayWarnings(positions, header) : [];
  if (header.isUncounted) warnings.push(`its header counts no points, so all ${count} that it has room for are read`);
  return { positions, fields, warnings };
}
