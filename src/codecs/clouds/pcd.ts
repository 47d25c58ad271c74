import type { StoredPoints } from "../../data/points";
import { viewOf } from "../../io/bytes";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { checkLimit } from "../../io/limits";
import { Cell, NumberLines, sniffDialect } from "../text/numberLines";
import { utf8Bytes } from "../text/text";
import { type Column, pointsOfColumns } from "./columns";
import { readTextHeader, type TextHeader } from "./headerLines";
import { inflateLzf } from "./lzf";
import { checkLength, isScalarType, readColumn, type ScalarType, sizeOf } from "./records";

interface Field {
  name: string;
  type: ScalarType;
  width: number;
}

interface PcdHeader extends TextHeader {
  fields: Field[];
  count: number;
  encoding: string;
}

const isPadding = (field: Field): boolean => field.name === "_" || field.width === 0;
const bytesOf = (field: Field): number => sizeOf(field.type) * field.width;
const sum = (fields: Field[], of: (field: Field) => number): number =>
  fields.reduce((total, field) => total + of(field), 0);

function parseHeader(bytes: Uint8Array): PcdHeader {
  const header = readTextHeader(bytes, "data");
  if (!header) throw new Error("it is not a PCD file, or is cut short: its header has no DATA line");
  const entries = new Map(header.lines.map(([key, ...words]) => [key.toUpperCase(), words]));
  const names = entries.get("FIELDS") ?? entries.get("COLUMNS");
  if (!names) throw new Error("its PCD header has no FIELDS line");
  const perField = (key: string, fallback: string): string[] => {
    const words = entries.get(key) ?? names.map(() => fallback);
    if (words.length === names.length) return words;
    throw new Error(`its header has ${names.length} FIELDS but ${words.length} values under ${key}`);
  };
  const [types, sizes, widths] = [perField("TYPE", "F"), perField("SIZE", "4"), perField("COUNT", "1")];
  const fields = names.map((name, at): Field => {
    const type = types[at].toLowerCase() + sizes[at];
    if (!isScalarType(type))
      throw new Error(`its field ${name} has an unknown type (TYPE ${types[at]}, SIZE ${sizes[at]})`);
    if (!/^\d{1,6}$/.test(widths[at])) throw new Error(`its field ${name} has an impossible COUNT (${widths[at]})`);
    return { name, type, width: Number(widths[at]) };
  });
  const stated = (key: string): number | undefined => (entries.has(key) ? Number(entries.get(key)?.[0]) : undefined);
  const count = stated("POINTS") ?? (stated("WIDTH") ?? Number.NaN) * (stated("HEIGHT") ?? 1);
  if (Number.isNaN(count)) throw new Error("its header does not state the number of POINTS");
  checkLimit("pointsPerFrame", count);
  return { ...header, fields, count, encoding: entries.get("DATA")?.[0]?.toLowerCase() ?? "" };
}

/** Plain data lies point by point, and unpacked data field by field. */
function binaryColumns(bytes: Uint8Array, fields: Field[], count: number, byField: boolean): Column[] {
  const recordBytes = sum(fields, bytesOf);
  checkLength(count * recordBytes, bytes.length, `${count} points`);
  let offset = 0;
  return fields.flatMap((field) => {
    const start = offset;
    offset += bytesOf(field) * (byField ? count : 1);
    if (isPadding(field)) return [];
    const layout = { count, stride: byField ? bytesOf(field) : recordBytes };
    return { name: field.name, width: field.width, values: readColumn(bytes, layout, start, field.type, field.width) };
  });
}

function compressedColumns({ body, fields, count }: PcdHeader): Column[] {
  if (count === 0) return binaryColumns(body, fields, 0, true);
  checkLength(8, body.length, "the sizes of its compressed data");
  const [packed, unpacked] = [0, 4].map((at) => viewOf(body).getUint32(at, true));
  checkLength(packed, body.length - 8, "its compressed data");
  checkLimit("decompressedBytes", unpacked);
  // PCL leaves padding fields out of compressed data, and other writers keep them.
  const stored = [fields, fields.filter((field) => !isPadding(field))].find(
    (set) => sum(set, bytesOf) * count === unpacked,
  );
  if (!stored)
    throw new Error(`its header is wrong: ${count} points do not make the ${unpacked} bytes that it unpacks to`);
  return binaryColumns(inflateLzf(body.subarray(8, 8 + packed), unpacked), stored, count, true);
}

/** Text can hold more digits than its declared type, such as map coordinates under `F 4`, so it is read as doubles. */
function textColumns({ body, fields, count, lineCount }: PcdHeader): Column[] {
  const kept = fields.filter((field) => !isPadding(field));
  const [allCells, keptCells] = [fields, kept].map((set) => sum(set, (field) => field.width));
  checkLength(count * keptCells * 2 - 1, body.length, `${count} points`);
  const columns = kept.map(({ name, width }) => ({ name, width, values: new Float64Array(count * width) }));
  const packedAsFloat = kept.map(({ name, type, width }) => /^rgba?$/i.test(name) && type === "f4" && width === 1);
  const float = new Float32Array(1);
  const bits = new Uint32Array(float.buffer);
  const lines = new NumberLines(body, sniffDialect(body), lineCount);
  const skips = fields.map(isPadding);
  for (let point = 0; point < count; point++) {
    if (!lines.next()) throw new Error(`it is cut short: it holds ${point} of its ${count} points`);
    const padded = lines.count === allCells;
    if (!lines.numeric || !(padded || lines.count === keptCells)) {
      throw new Error(`line ${lines.line} should hold ${allCells} numbers, but is "${lines.excerpt()}"`);
    }
    for (let field = 0, column = 0, cell = 0; field < fields.length; field++) {
      const { width } = fields[field];
      if (skips[field]) {
        if (padded) cell += width;
        continue;
      }
      const { values } = columns[column];
      // Some writers print the packed integer although the type says float.
      if (packedAsFloat[column++] && lines.kinds[cell] !== Cell.integer) {
        float[0] = lines.values[cell++];
        values[point] = bits[0];
      } else for (let part = 0; part < width; part++) values[point * width + part] = lines.values[cell++];
    }
  }
  return columns;
}

/** A PCD file's points as stored. Like PCL, this does not move them by VIEWPOINT. */
export function decodePcd(bytes: Uint8Array): StoredPoints {
  refuseFailedDownload(bytes);
  const header = parseHeader(utf8Bytes(bytes));
  const { encoding, body, fields, count } = header;
  if (fields.every(isPadding)) throw new Error("its PCD header names no fields");
  if (encoding === "ascii") return pointsOfColumns(textColumns(header));
  if (encoding === "binary") return pointsOfColumns(binaryColumns(body, fields, count, false));
  if (encoding === "binary_compressed") return pointsOfColumns(compressedColumns(header));
  throw new Error(`its DATA is "${encoding.slice(0, 40)}", and not ascii, binary or binary_compressed`);
}
