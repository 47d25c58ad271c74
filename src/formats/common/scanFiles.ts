import { cloudEncodingOf, decodeCloudBytes } from "../../codecs/clouds/cloudFile";
import { decodeFloatRows, type FloatType } from "../../codecs/clouds/floatRows";
import {
  contradictingWidth,
  type FloatSample,
  guessFloatColumns,
  sampleFloatBytes,
  sampleFloats,
} from "../../codecs/clouds/floatWidth";
import type { DecodedCloud } from "../../data/points";
import { naming } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { extensionOf, type FileRef, readFile } from "../../io/file";
import { onDamage } from "../../io/passing";
import type { OpenContext } from "../format";

/** How a sensor's headerless files are read. */
export interface RowLayout {
  /** One for each value in a row. */
  names: string[];
  type: FloatType;
  /** The user or the dataset has said so, and no file's values overrule it. */
  isStated?: boolean;
}

/** In order of preference, where a frame is there twice. */
export const SCAN_EXTENSIONS = ["bin", "pcd", "ply", "las", "laz", "npy", "txt", "csv", "xyz", "pts"];

const FLOAT_TYPES: FloatType[] = ["float32", "float64"];
const USUAL_WIDTHS = [3, 4, 5, 6, 7, 8];
const MOST_VALUES = 256;
/** A few, so that one damaged file does not decide. */
const FILES_TRIED = 3;
/** Every frame is checked, on three stretches of this length. */
const GLANCE_BYTES = 2048;

function isHeaderless({ path }: FileRef): boolean {
  return !SCAN_EXTENSIONS.includes(extensionOf(path), 1);
}

function keyFor(key: string, sensorId: string | undefined): string {
  return sensorId === undefined ? key : `${key}.${sensorId}`;
}

export function statedType(context: OpenContext, sensorId?: string): FloatType | undefined {
  return FLOAT_TYPES.find((type) => type === context.answer(keyFor("number-type", sensorId))?.toLowerCase());
}

/** Nearly every file is float32, so this is offered only where one is not, or the user has begun to correct the guess. */
export function chooseNumberType(found: FloatType, context: OpenContext, sensorId?: string): FloatType {
  const isCorrected = ["width", "number-type"].some((key) => context.answer(keyFor(key, sensorId)) !== undefined);
  if (found === "float32" && !isCorrected) return found;
  return context.choose({
    key: keyFor("number-type", sensorId),
    label: sensorId === undefined ? "Number type" : `Number type of ${sensorId}`,
    value: found,
    options: FLOAT_TYPES,
    hint: "The files have no header. The type is recognised from the bits of the first: read as float32, half of a float64 is noise.",
  }) as FloatType;
}

/** The format's own names as far as they go, and what the values suggest for the rest. */
function namesFor(sample: FloatSample, width: number, usual: string[]): string[] {
  if (width === usual.length) return usual;
  const guessed = guessFloatColumns(sample, width);
  const keepsUsual = width > usual.length && guessed[3] === "intensity" && !guessed.includes("red");
  return keepsUsual ? guessed.map((name, at) => usual[at] ?? name) : guessed;
}

/**
 * Looks at a little of a sensor's first headerless file. The format's `usual` columns hold unless the values clearly
 * show otherwise. `sensorId` is for the keys of all but the main sensor.
 */
export async function chooseRowLayout(
  files: FileRef[],
  usual: string[],
  context: OpenContext,
  sensorId?: string,
): Promise<RowLayout> {
  const { signal } = context;
  const headerless = files.filter(isHeaderless).slice(0, FILES_TRIED);
  if (headerless.length === 0) return { names: usual, type: "float32" };
  const stated = statedType(context, sensorId);
  let sample: FloatSample | undefined;
  // A damaged file is reported when its frame is shown.
  for (const file of headerless) sample ??= await sampleFloats(file, signal, stated).catch(onDamage(undefined, signal));
  sample ??= sampleFloatBytes(new Uint8Array(0), stated);

  const found = contradictingWidth(sample, usual.length);
  const key = keyFor("width", sensorId);
  const answer = Number(context.answer(key));
  const isAnswered = Number.isInteger(answer) && answer >= 3 && answer <= MOST_VALUES;
  const widths = new Set([...USUAL_WIDTHS, usual.length, found ?? usual.length, ...(isAnswered ? [answer] : [])]);
  const reason = found
    ? `The format has ${usual.length}, but the values of the first scan repeat every ${found}.`
    : `The format has ${usual.length}, and nothing in the first scan speaks against that.`;
  const width = context.choose({
    key,
    label: sensorId === undefined ? "Values per point" : `Values per point of ${sensorId}`,
    value: String(found ?? usual.length),
    options: [...widths].sort((a, b) => a - b).map(String),
    hint: `The scans have no header. ${reason}`,
  });
  return {
    names: namesFor(sample, Number(width), usual),
    type: chooseNumberType(sample.type, context, sensorId),
    isStated: isAnswered || stated !== undefined,
  };
}

/** A folder can mix files from two converters, so each is checked against what the first one showed. */
function decodeRows(bytes: Uint8Array, { names, type, isStated }: RowLayout): DecodedCloud {
  const differs = (sample: FloatSample): boolean =>
    sample.type !== type || contradictingWidth(sample, names.length, USUAL_WIDTHS) !== undefined;
  if (isStated || !differs(sampleFloatBytes(bytes, undefined, GLANCE_BYTES)))
    return decodeFloatRows(bytes, names, type);
  const sample = sampleFloatBytes(bytes);
  const width = contradictingWidth(sample, names.length) ?? names.length;
  // A handful of points shows no type.
  const ownType = bytes.length < GLANCE_BYTES && sample.type === "float32" ? type : sample.type;
  if (ownType !== sample.type || (width === names.length && ownType === type))
    return decodeFloatRows(bytes, names, type);
  const points = decodeFloatRows(bytes, namesFor(sample, width, names), ownType);
  const warning = `it is read as rows of ${width} ${ownType} values, where the first file has ${names.length} ${type}`;
  return { ...points, warnings: [warning] };
}

/** One scan: rows without a header, or any point cloud file that describes itself. Errors name the file. */
export function readScan(file: FileRef, rows: RowLayout, signal?: AbortSignal): Promise<DecodedCloud> {
  return naming(file.path, async () => {
    const bytes = await readFile(file, signal);
    refuseFailedDownload(bytes);
    const encoding = cloudEncodingOf(file.path, bytes);
    return encoding === "text" && isHeaderless(file) ? decodeRows(bytes, rows) : decodeCloudBytes(bytes, encoding);
  });
}
