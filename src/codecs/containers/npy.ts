import { arrayLike, type NumericArray } from "../../data/arrays";
import { viewOf } from "../../io/bytes";
import { refuseFailedDownload } from "../../io/failedDownloads";
import type { Column } from "../clouds/columns";
import { checkLength, isScalarType, readColumn, type ScalarType, sizeOf } from "../clouds/records";

/** Elements are in C order whatever the file's. 64-bit integers are doubles, exact up to 2^53. */
export interface NpyArray {
  shape: number[];
  /** The elements of a plain array. Empty for a structured one. */
  values: NumericArray;
  /** The numeric fields of a structured array. Empty for a plain one. */
  columns: Column[];
}

interface Member {
  name: string;
  /** Left out for strings and padding. */
  type?: ScalarType;
  bigEndian: boolean;
  width: number;
  bytes: number;
}

export interface NpyHeader {
  shape: number[];
  structured: boolean;
  fortranOrder: boolean;
  members: Member[];
  bodyStart: number;
}

const product = (shape: number[]): number => shape.reduce((total, extent) => total * extent, 1);
const isShape = (value: unknown): value is number[] =>
  Array.isArray(value) && value.length <= 32 && value.every((extent) => Number.isSafeInteger(extent) && extent >= 0);
const damaged = (): Error => new Error("its NPY header is damaged");

/** The header is a Python literal, which differs from JSON only in its spelling. */
function parseLiteral(text: string): Record<string, unknown> {
  const spellings: Record<string, string> = { "(": "[", ")": "]", True: "true", False: "false" };
  const json = text.replace(/u?'([^']*)'|"[^"]*"|[()]|True|False|(?<=\d)L|,(?=\s*[)\]}])/g, (match, quoted) => {
    if (quoted !== undefined) return JSON.stringify(quoted);
    return match[0] === '"' ? match : (spellings[match] ?? "");
  });
  try {
    return { ...JSON.parse(json) };
  } catch {
    throw damaged();
  }
}

function parseMember(entry: unknown): Member {
  const [name, descr, shape = []] = Array.isArray(entry) ? entry : [];
  if (Array.isArray(descr)) throw new Error("it has fields nested in fields, which are not supported");
  if (typeof name !== "string" || typeof descr !== "string" || !isShape(shape)) throw damaged();
  if (descr.includes("O")) throw new Error("it holds pickled Python objects, not an array of numbers");
  const [, order, kind, size] = /^([<>|=]?)([a-zA-Z])(\d{1,9})(\[\w+\])?$/.exec(descr) ?? [];
  if (!kind) throw damaged();
  const code = (kind === "b" ? "u" : kind === "M" || kind === "m" ? "i" : kind) + size;
  const width = product(shape);
  const bytes = width * Number(size) * (kind === "U" ? 4 : 1);
  return { name, type: isScalarType(code) && width > 0 ? code : undefined, bigEndian: order === ">", width, bytes };
}

/** Needs only the start of the file. */
export function parseNpyHeader(bytes: Uint8Array): NpyHeader {
  refuseFailedDownload(bytes);
  if (String.fromCharCode(...bytes.subarray(0, 6)) !== "\x93NUMPY") throw new Error("it is not an NPY file");
  checkLength(12, bytes.length, "its header");
  const start = bytes[6] === 1 ? 10 : 12;
  const bodyStart = start + (start === 10 ? viewOf(bytes).getUint16(8, true) : viewOf(bytes).getUint32(8, true));
  checkLength(bodyStart, bytes.length, "its header");
  const text = new TextDecoder(bytes[6] < 3 ? "latin1" : "utf-8").decode(bytes.subarray(start, bodyStart));
  const { descr, shape, fortran_order } = parseLiteral(text);
  if (!isShape(shape)) throw damaged();
  const structured = Array.isArray(descr);
  const members = (structured ? descr : [["", descr]]).map(parseMember);
  if (!members.some((member) => member.type)) throw new Error("its elements are not real numbers");
  return { shape, structured, fortranOrder: fortran_order === true, members, bodyStart };
}

function toCOrder(values: NumericArray, shape: number[], width: number): NumericArray {
  const ordered = arrayLike(values, values.length);
  const strides = shape.map((_, axis) => product(shape.slice(axis + 1)) * width);
  const index = shape.map(() => 0);
  for (let from = 0, to = 0; from < values.length; ) {
    for (let part = 0; part < width; part++) ordered[to + part] = values[from++];
    for (let axis = 0; axis < shape.length; axis++) {
      to += strides[axis];
      if (++index[axis] < shape[axis]) break;
      to -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
  }
  return ordered;
}

export function parseNpy(bytes: Uint8Array): NpyArray {
  const { shape, structured, fortranOrder, members, bodyStart } = parseNpyHeader(bytes);
  const count = product(shape);
  const stride = members.reduce((total, member) => total + member.bytes, 0);
  checkLength(count * stride, bytes.length - bodyStart, `an array of ${shape.join(" x ")}`);
  let offset = bodyStart;
  const columns = members.flatMap(({ name, type, bigEndian, width, bytes: memberBytes }) => {
    offset += memberBytes;
    if (!type) return [];
    const values = readColumn(bytes, { count, stride, bigEndian }, offset - width * sizeOf(type), type, width);
    return { name, width, values: fortranOrder && shape.length > 1 ? toCOrder(values, shape, width) : values };
  });
  return structured ? { shape, values: new Uint8Array(0), columns } : { shape, values: columns[0].values, columns: [] };
}
