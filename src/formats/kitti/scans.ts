import type { FieldInfo, StoredPoints } from "../../data/points";
import type { FileRef } from "../../io/file";
import type { Payload } from "../../recording/payload";
import type { NumberedFiles } from "../common/numberedFiles";
import { withPointLabels } from "../common/pointLabels";
import { chooseRowLayout, type RowLayout, readScan } from "../common/scanFiles";
import { type Decoder, payloadOf } from "../decoder";
import type { OpenContext } from "../format";
import { CLASS_NAMES } from "./semanticClasses";

export interface PointLabels {
  labels?: FileRef;
  predictions?: FileRef;
}

/** The fields in a label's low and high 16 bits. */
const HALVES: Record<keyof PointLabels, FieldInfo[]> = {
  labels: [
    { name: "semantic", kind: "categorical", width: 1, classNames: CLASS_NAMES },
    { name: "instance", kind: "categorical", width: 1 },
  ],
  predictions: [
    { name: "predicted_semantic", kind: "categorical", width: 1, classNames: CLASS_NAMES },
    { name: "predicted_instance", kind: "categorical", width: 1 },
  ],
};

function splitLabels(bytes: Uint8Array): Uint16Array[] {
  if (bytes.length % 4 !== 0) throw new Error(`its ${bytes.length} bytes are no whole number of labels`);
  return [0, 2].map((first) => {
    const values = new Uint16Array(bytes.length / 4);
    for (let point = 0, at = first; at < bytes.length; point++, at += 4)
      values[point] = bytes[at] | (bytes[at + 1] << 8);
    return values;
  });
}

export const SCAN: Decoder<PointLabels & { scan: FileRef; rows: RowLayout }> = {
  id: "kitti/scan",
  files: ({ scan, labels, predictions }) => [scan, labels, predictions].filter((file) => file !== undefined),
  async points(spec, request): Promise<StoredPoints> {
    const points = await readScan(spec.scan, spec.rows, request.signal);
    const labelFiles = (["labels", "predictions"] as const).flatMap((kind) => {
      const file = spec[kind];
      return file ? { file, fields: HALVES[kind], decode: splitLabels, eager: true } : [];
    });
    return withPointLabels(points, labelFiles, request);
  },
};

/** Finds out how a lidar's files are laid out, and gives the function that makes their payloads. */
export async function scanPayloads(
  files: NumberedFiles,
  context: OpenContext,
): Promise<(scan: FileRef, labels?: PointLabels) => Payload> {
  const rows = await chooseRowLayout([...files.values()], ["x", "y", "z", "intensity"], context);
  return (scan, labels) => payloadOf(SCAN, scan.path, { scan, rows, ...labels });
}
