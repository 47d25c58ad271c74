import type { NumericArray } from "../../data/arrays";
import type { FieldInfo, StoredPoints } from "../../data/points";
import { naming } from "../../io/errors";
import { describeFailedDownload } from "../../io/failedDownloads";
import { type FileRef, readFile } from "../../io/file";
import { rethrowUnlessDamage } from "../../io/passing";
import type { PointRequest } from "../decoder";

/** A file beside a scan that has labels for each of its points. */
export interface LabelFile {
  file: FileRef;
  fields: FieldInfo[];
  /** The values of each of those fields. */
  decode(bytes: Uint8Array): NumericArray[];
  /** Read even when not asked for, because the points are coloured by it at first. */
  eager?: boolean;
}

async function readLabels({ file, decode }: LabelFile, count: number, signal?: AbortSignal): Promise<NumericArray[]> {
  const bytes = await readFile(file, signal);
  try {
    const columns = decode(bytes);
    const odd = columns.find((values) => values.length !== count);
    if (odd) throw new Error(`it has ${odd.length} labels for ${count} points`);
    return columns;
  } catch (error) {
    const failedDownload = describeFailedDownload(bytes);
    throw failedDownload ? new Error(failedDownload) : error;
  }
}

/** Adds the labels that are asked for, and names the others. Damaged labels fail only a request that asks for them. */
export async function withPointLabels(
  points: StoredPoints,
  labelFiles: LabelFile[],
  { fields: wanted, signal }: PointRequest,
): Promise<StoredPoints> {
  const fields = [...points.fields];
  const otherFields = [...(points.otherFields ?? [])];
  for (const labels of labelFiles) {
    const isAsked = wanted === "all" || labels.fields.some(({ name }) => wanted.includes(name));
    let columns: NumericArray[] | undefined;
    try {
      if (isAsked || labels.eager)
        columns = await naming(labels.file.path, () => readLabels(labels, points.positions.length / 3, signal));
    } catch (error) {
      rethrowUnlessDamage(error, signal);
      if (isAsked) throw error;
    }
    if (columns) fields.push(...columns.map((values, at) => ({ ...labels.fields[at], values })));
    else otherFields.push(...labels.fields);
  }
  return { ...points, fields, otherFields };
}
