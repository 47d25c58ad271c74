import type { NumericArray } from "../../data/arrays";
import type { PointField, StoredPoints } from "../../data/points";

/** One named property of every point, under the file's own name for it. */
export interface Column {
  name: string;
  /** Numbers per point. */
  width: number;
  values: NumericArray;
}

const POSITION_NAMES = [
  ["x", "y", "z"],
  ...["elevation", "height", "altitude", "z"].flatMap((up) => [
    ["easting", "northing", up],
    ["x", "y", up],
  ]),
  ["xyz"],
  ["position"],
];
const FLAT_POSITION_NAMES = [["x", "y"]];
const NORMAL_NAMES = [["nx", "ny", "nz"], ["normalx", "normaly", "normalz"], ["normal"], ["normals"]];
const COLOUR_NAMES = [
  ["red", "green", "blue"],
  ["r", "g", "b"],
  ["diffusered", "diffusegreen", "diffuseblue"],
  ["rgb"],
];
const PACKED_COLOUR_NAMES = [["rgb"], ["rgba"]];
const INTENSITY_NAMES = [["intensity"], ["i"], ["reflectance"], ["reflectivity"], ["remission"]];
const CATEGORY =
  /(label|class|classification|category|semantic|instance|segment|objectid|sourceid)s?(id)?$|^(ring|channel|laserid|diodeindex)$/;

/** Without case, punctuation, a unit in brackets, or the prefixes that CloudCompare and ParaView add. */
export function plainName(name: string): string {
  return name
    .toLowerCase()
    .replace(/^points:([012])$/, (_, axis) => "xyz"[axis])
    .replace(/^scalar_|[([][^()[\]]*[)\]]$|[^a-z0-9]/g, "");
}

/** The first set of names that is there in full and adds up to `width` numbers per point. */
function findColumns<T extends Omit<Column, "values">>(columns: T[], sets: string[][], width: number): T[] | undefined {
  const names = columns.map((column) => plainName(column.name));
  for (const set of sets) {
    const found = set.map((name) => columns[names.indexOf(name)]);
    if (found.every((column) => column?.width === width / set.length)) return found;
  }
  return undefined;
}

/** Which of a table's columns are x, y and (unless it is a flat scan) z. */
export function positionColumns(names: string[]): number[] | undefined {
  const columns = names.map((name, index) => ({ name, index, width: 1 }));
  const found = findColumns(columns, POSITION_NAMES, 3) ?? findColumns(columns, FLAT_POSITION_NAMES, 2);
  return found?.map((column) => column.index);
}

function triples<T extends NumericArray>(parts: Column[], Type: new (length: number) => T): T {
  const joined = new Type((parts[0].values.length / parts[0].width) * 3);
  if (parts.length === 1) joined.set(parts[0].values);
  else {
    parts.forEach(({ values }, axis) => {
      for (let point = 0; point < values.length; point++) joined[point * 3 + axis] = values[point];
    });
  }
  return joined;
}

/** Channels run to 1, 255 or 65535, and files do not say which: it is decided once, from the largest value. */
function splitColour(parts: Column[]): Uint8Array {
  let largest = 0;
  for (const { values } of parts) {
    for (let at = 0; at < values.length; at++) if (values[at] > largest) largest = values[at];
  }
  const fractional = parts[0].values instanceof Float32Array || parts[0].values instanceof Float64Array;
  const scale = largest > 255 ? 1 / 257 : fractional && largest <= 1.001 ? 255 : 1;
  const rgb = new Uint8ClampedArray(parts[0].values.length * parts.length);
  parts.forEach(({ values }, channel) => {
    for (let at = 0; at < values.length; at++) rgb[at * parts.length + channel] = values[at] * scale;
  });
  return new Uint8Array(rgb.buffer);
}

/** PCL's 0xAARRGGBB, as an integer or as the bits of a float32. */
function packedColour({ values }: Column): Uint8Array {
  const asBits = values instanceof Float32Array;
  const words = asBits ? new Uint32Array(values.buffer, values.byteOffset, values.length) : values;
  const rgb = new Uint8Array(words.length * 3);
  for (let point = 0; point < words.length; point++) {
    const word = words[point];
    rgb[point * 3] = word >> 16;
    rgb[point * 3 + 1] = word >> 8;
    rgb[point * 3 + 2] = word;
  }
  return rgb;
}

function isCategorical({ name, width, values }: Column): boolean {
  if (width !== 1 || !CATEGORY.test(plainName(name))) return false;
  for (let at = 0; at < values.length; at++) if (!Number.isInteger(values[at])) return false;
  return true;
}

/** Intensity, colour and normals are found by their usual names. Other columns keep their own. */
export function fieldsOfColumns(columns: Column[]): PointField[] {
  let rest = columns;
  const take = (sets: string[][], width: number): Column[] | undefined => {
    const found = findColumns(rest, sets, width);
    if (found) rest = rest.filter((column) => !found.includes(column));
    return found;
  };
  const fields: PointField[] = [];
  const intensity = take(INTENSITY_NAMES, 1);
  if (intensity) fields.push({ name: "intensity", kind: "continuous", width: 1, values: intensity[0].values });
  const split = take(COLOUR_NAMES, 3);
  const packed = split ? undefined : take(PACKED_COLOUR_NAMES, 1);
  const rgb = split ? splitColour(split) : packed && packedColour(packed[0]);
  if (rgb) fields.push({ name: "rgb", kind: "rgb", width: 3, values: rgb });
  const normal = take(NORMAL_NAMES, 3);
  if (normal) fields.push({ name: "normal", kind: "direction", width: 3, values: triples(normal, Float32Array) });

  const taken = new Set(fields.map((field) => field.name));
  rest.forEach((column, index) => {
    const name = taken.has(column.name) ? `${column.name}_${index + 1}` : column.name;
    taken.add(name);
    fields.push({ ...column, name, kind: isCategorical(column) ? "categorical" : "continuous" });
  });
  return fields;
}

/** Positions are doubles where the columns hold more digits than float32 does. */
export function pointsOfColumns(columns: Column[]): StoredPoints {
  const axes = findColumns(columns, POSITION_NAMES, 3) ?? findColumns(columns, FLAT_POSITION_NAMES, 2);
  if (!axes) {
    const names = columns.slice(0, 12).map((column) => column.name.slice(0, 40));
    throw new Error(`it has no x, y and z, so it is not a point cloud (its fields: ${names.join(", ") || "none"})`);
  }
  const single = axes.every(({ values }) => values instanceof Float32Array || values.BYTES_PER_ELEMENT < 4);
  const positions = single ? triples(axes, Float32Array) : triples(axes, Float64Array);
  return { positions, fields: fieldsOfColumns(columns.filter((column) => !axes.includes(column))) };
}
