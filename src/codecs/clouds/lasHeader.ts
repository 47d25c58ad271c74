import { viewOf } from "../../io/bytes";
import { checkLimit } from "../../io/limits";
import { checkLength, type ScalarType, sizeOf } from "./records";

/** A property that the writer added after a record's standard ones. */
export interface ExtraField {
  name: string;
  type: ScalarType;
  width: number;
  /** From the start of the record. */
  at: number;
  scale: number;
  offset: number;
}

export interface LasHeader {
  pointFormat: number;
  compressed: boolean;
  count: number;
  /** The header counts no points, and `count` comes from the length of the file. */
  isUncounted: boolean;
  recordBytes: number;
  pointsStart: number;
  scale: number[];
  offset: number[];
  /** As the writer states them, which can be wrong. */
  bounds: { min: number; max: number }[];
  extraFields: ExtraField[];
  /** The content of the record that says how the points are compressed. */
  laszip?: Uint8Array;
}

/** By point format. */
const STANDARD_RECORD_BYTES = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
const EXTRA_TYPES: ScalarType[] = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"];
const SHORTEST_HEADER = 227;
/** The offset of the chunk table, and a table without chunks. */
const EMPTY_LAZ_BYTES = 16;
const VLR_HEADER = 54;
const EXTRA_DESCRIPTOR = 192;

function textAt(bytes: Uint8Array, at: number, length: number): string {
  return new TextDecoder()
    .decode(bytes.subarray(at, at + length))
    .split("\0")[0]
    .trim();
}

/** The variable-length records, by user and number. */
function variableRecords(bytes: Uint8Array, pointsStart: number): Map<string, Uint8Array> {
  const view = viewOf(bytes);
  const records = new Map<string, Uint8Array>();
  let at = view.getUint16(94, true);
  for (let left = view.getUint32(100, true); left > 0 && at + VLR_HEADER <= pointsStart; left--) {
    const end = at + VLR_HEADER + view.getUint16(at + 20, true);
    records.set(`${textAt(bytes, at + 2, 16)} ${view.getUint16(at + 18, true)}`, bytes.subarray(at + VLR_HEADER, end));
    at = end;
  }
  return records;
}

function parseExtraFields(record: Uint8Array, start: number, recordBytes: number): ExtraField[] {
  const view = viewOf(record);
  const fields: ExtraField[] = [];
  for (let entry = 0, at = start; entry + EXTRA_DESCRIPTOR <= record.length; entry += EXTRA_DESCRIPTOR) {
    const [code, options] = record.subarray(entry + 2);
    if (code === 0) {
      // Undocumented bytes, whose number is given in place of the options.
      at += options;
      continue;
    }
    const type = EXTRA_TYPES[(code - 1) % 10];
    const width = Math.ceil(code / 10);
    if (width > 3 || at + width * sizeOf(type) > recordBytes) break;
    const scale = options & 8 ? view.getFloat64(entry + 112, true) : 1;
    const offset = options & 16 ? view.getFloat64(entry + 136, true) : 0;
    fields.push({ name: textAt(record, entry + 4, 32) || "extra", type, width, at, scale, offset });
    at += width * sizeOf(type);
  }
  return fields;
}

/** Where the waveforms of LAS 1.3 or the extended records of 1.4 begin, or else the file ends. */
function pointsEnd(bytes: Uint8Array, headerBytes: number, pointsStart: number): number {
  const starts = [227, 235].filter((at) => at + 8 <= headerBytes && bytes[25] >= 3);
  const ends = starts.map((at) => Number(viewOf(bytes).getBigUint64(at, true))).filter((end) => end >= pointsStart);
  return Math.min(bytes.length, ...ends);
}

export function parseLasHeader(bytes: Uint8Array): LasHeader {
  if (textAt(bytes, 0, 4) !== "LASF") throw new Error("it is not a LAS or LAZ file: it does not begin with LASF");
  checkLength(SHORTEST_HEADER, bytes.length, "its header");
  const view = viewOf(bytes);
  const headerBytes = view.getUint16(94, true);
  const pointsStart = view.getUint32(96, true);
  if (headerBytes < SHORTEST_HEADER || pointsStart < headerBytes) throw new Error("its LAS header is damaged");
  checkLength(pointsStart, bytes.length, "its header");

  const pointFormat = bytes[104] & 63;
  const recordBytes = view.getUint16(105, true);
  const standardBytes = STANDARD_RECORD_BYTES[pointFormat];
  if (standardBytes === undefined) throw new Error(`its point format is ${pointFormat}, and LAS has only 0 to 10`);
  if (recordBytes < standardBytes)
    throw new Error(`its ${recordBytes}-byte records are too short for point format ${pointFormat}`);
  const wideCount = bytes[25] >= 4 && headerBytes >= 255 ? Number(view.getBigUint64(247, true)) : 0;
  const stated = wideCount || view.getUint32(107, true);
  const compressed = bytes[104] >= 128;
  // A writer that was interrupted, or wrote to a pipe, never came back to fill in the count.
  const room = stated === 0 ? pointsEnd(bytes, headerBytes, pointsStart) - pointsStart : 0;
  if (compressed && room > EMPTY_LAZ_BYTES + recordBytes) {
    throw new Error("its header counts no points, though it holds compressed data; repair it with lasinfo or PDAL");
  }
  const count = stated || (compressed ? 0 : Math.floor(room / recordBytes));
  checkLimit("pointsPerFrame", count);

  const perAxis = (start: number, step = 8): number[] =>
    [0, 1, 2].map((axis) => view.getFloat64(start + axis * step, true));
  const [scale, offset, max, min] = [perAxis(131), perAxis(155), perAxis(179, 16), perAxis(187, 16)];
  if (![...scale, ...offset].every(Number.isFinite) || scale.includes(0)) {
    throw new Error("its LAS header is damaged: it has no usable scale and offset");
  }
  const records = variableRecords(bytes, pointsStart);
  return {
    pointFormat,
    compressed,
    count,
    isUncounted: count !== stated,
    recordBytes,
    pointsStart,
    scale,
    offset,
    bounds: min.map((least, axis) => ({ min: least, max: max[axis] })),
    extraFields: parseExtraFields(records.get("LASF_Spec 4") ?? new Uint8Array(0), standardBytes, recordBytes),
    laszip: records.get("laszip encoded 22204"),
  };
}
