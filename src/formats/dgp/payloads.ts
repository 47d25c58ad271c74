import { readCloudFile } from "../../codecs/clouds/cloudFile";
import { type Column, pointsOfColumns } from "../../codecs/clouds/columns";
import type { NpyArray } from "../../codecs/containers/npy";
import { parseNpz } from "../../codecs/containers/npz";
import { decodeRaster as decodeImageRaster } from "../../codecs/images/image";
import { arrayLike, type Raster } from "../../data/arrays";
import type { FieldInfo, PointField, StoredPoints } from "../../data/points";
import { extensionOf, type FileRef, readFile } from "../../io/file";
import { checkLimit } from "../../io/limits";
import { type LabelFile, withPointLabels } from "../common/pointLabels";
import type { DecodeContext, Decoder, PointRequest } from "../decoder";

export interface CloudSpec {
  file: FileRef;
  /** The names of a plain array's columns. */
  columns: string[];
  labels: { file: FileRef; field: FieldInfo }[];
}

interface RasterSpec {
  file: FileRef;
  category: "depth" | "segmentation";
}

const DEFAULT_COLUMNS = ["X", "Y", "Z", "INTENSITY"];
const MOST_COLUMNS = 4096;
const VELOCITY = ["V_X", "V_Y", "V_Z"];

function columnsOf({ shape, values, columns }: NpyArray, names: string[]): Column[] {
  const [count, width] = shape;
  checkLimit("pointsPerFrame", count);
  if (columns.length > 0) return columns;
  if (shape.length !== 2 || width > MOST_COLUMNS) {
    throw new Error(`it is an array of shape (${shape.join(", ")}), and a cloud has a row for each point`);
  }
  return Array.from({ length: width }, (_, column) => {
    const own = arrayLike(values, count);
    for (let point = 0; point < count; point++) own[point] = values[point * width + column];
    return { name: (names.length > 0 ? names : DEFAULT_COLUMNS)[column] ?? `column_${column}`, width: 1, values: own };
  });
}

/** Joins a radar's three velocity columns into one vector. */
function withVelocity(fields: PointField[]): PointField[] {
  const parts = VELOCITY.flatMap((name) => fields.find((field) => field.name === name) ?? []);
  if (parts.length < 3) return fields;
  const values = Float32Array.from(
    { length: parts[0].values.length * 3 },
    (_, at) => parts[at % 3].values[(at / 3) | 0],
  );
  const velocity: PointField = { name: "velocity", kind: "direction", role: "velocity", width: 3, values };
  return [...fields.filter((field) => !parts.includes(field)), velocity];
}

async function decodePoints({ file, columns, labels }: CloudSpec, request: PointRequest): Promise<StoredPoints> {
  const { signal } = request;
  const points =
    extensionOf(file.path) === "npz"
      ? pointsOfColumns(columnsOf(parseNpz(await readFile(file, signal), ["data"]), columns))
      : await readCloudFile(file, signal);
  const decode: LabelFile["decode"] = (bytes) => [parseNpz(bytes, ["segmentation", "instance", "data"]).values];
  const labelFiles = labels.map((label) => ({ file: label.file, fields: [label.field], decode }));
  return withPointLabels({ ...points, fields: withVelocity(points.fields) }, labelFiles, request);
}

/** Parallel Domain spreads an id over red, green and blue. TRI stores it in one channel. */
function unpackIds({ width, height, channels, values }: Raster): Raster {
  const ids = new Uint32Array(width * height);
  for (let pixel = 0, at = 0; pixel < ids.length; pixel++, at += channels) {
    ids[pixel] = channels < 3 ? values[at] : values[at] + 256 * values[at + 1] + 65536 * values[at + 2];
  }
  return { width, height, channels: 1, values: ids };
}

async function decodeRaster({ file, category }: RasterSpec, { signal }: DecodeContext): Promise<Raster> {
  const bytes = await readFile(file, signal);
  if (category === "segmentation" && extensionOf(file.path) !== "npz") return unpackIds(await decodeImageRaster(bytes));
  const { shape, values } = parseNpz(bytes, ["data"]);
  const [height, width, ...shapeSuffix] = shape;
  if (!(values.length > 0 && values.length === width * height)) {
    throw new Error(`it is an array of shape (${shape.join(", ")}), not one number for each pixel`);
  }
  checkLimit("pixelsPerImage", values.length);
  return { width, height, channels: 1, values, shapeSuffix };
}

export const CLOUD: Decoder<CloudSpec> = {
  id: "dgp/cloud",
  files: ({ file, labels }) => [file, ...labels.map((label) => label.file)],
  points: decodePoints,
};

export const RASTER: Decoder<RasterSpec> = { id: "dgp/raster", files: ({ file }) => [file], raster: decodeRaster };
