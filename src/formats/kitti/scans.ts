import { decodeFloatRows } from "../../codecs/clouds/floatRows";
import type { FieldInfo, PointField, StoredPoints } from "../../data/points";
import { naming } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { type FileRef, readFile } from "../../io/file";
import type { PointRequest } from "../format";
import { CLASS_NAMES } from "./semanticClasses";

interface PointLabels {
  labels?: FileRef;
  predictions?: FileRef;
}

export interface ScanSpec extends PointLabels {
  path: string;
  scan: FileRef;
}

export function scanSpec(scan: FileRef, labels: PointLabels = {}): { spec: ScanSpec } {
  return { spec: { path: scan.path, scan, ...labels } };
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

function decodeLabels(bytes: Uint8Array, halves: FieldInfo[], count: number): PointField[] {
  refuseFailedDownload(bytes);
  if (bytes.length !== count * 4) {
    throw new Error(`it has ${Math.floor(bytes.length / 4)} labels, and its scan has ${count} points`);
  }
  return halves.map((info, half) => {
    const values = new Uint16Array(count);
    for (let point = 0, at = half * 2; point < count; point++, at += 4)
      values[point] = bytes[at] | (bytes[at + 1] << 8);
    return { ...info, values };
  });
}

export async function decodeScan(spec: ScanSpec, { fields: wanted, signal }: PointRequest): Promise<StoredPoints> {
  const { positions, fields } = decodeFloatRows(await readFile(spec.scan, signal), ["x", "y", "z", "intensity"]);
  const otherFields: FieldInfo[] = [];
  for (const kind of ["labels", "predictions"] as const) {
    const [file, halves] = [spec[kind], HALVES[kind]];
    if (!file) continue;
    try {
      fields.push(
        ...(await naming(file.path, async () =>
          decodeLabels(await readFile(file, signal), halves, positions.length / 3),
        )),
      );
    } catch (error) {
      // Damaged labels do not take the points with them. Whoever asks for the labels is told the cause.
      if (signal?.aborted || wanted === "all" || halves.some(({ name }) => wanted.includes(name))) throw error;
      otherFields.push(...halves);
    }
  }
  return { positions, fields, otherFields };
}
