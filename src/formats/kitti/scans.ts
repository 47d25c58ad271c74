import { decodeFloatRows } from "../../codecs/clouds/floatRows";
import type { FieldInfo, StoredPoints } from "../../data/points";
import { type FileRef, readFile } from "../../io/file";
import type { Payload } from "../../recording/payload";
import { withPointLabels } from "../common/pointLabels";
import { type Decoder, payloadOf } from "../decoder";
import { CLASS_NAMES } from "./semanticClasses";

interface PointLabels {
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

export const SCAN: Decoder<PointLabels & { scan: FileRef }> = {
  id: "kitti/scan",
  files: ({ scan, labels, predictions }) => [scan, labels, predictions].filter((file) => file !== undefined),
  async points(spec, request): Promise<StoredPoints> {
    const points = decodeFloatRows(await readFile(spec.scan, request.signal), ["x", "y", "z", "intensity"]);
    const labelFiles = (["labels", "predictions"] as const).flatMap((kind) => {
      const file = spec[kind];
      return file ? { file, fields: HALVES[kind], decode: splitLabels, eager: true } : [];
    });
    return withPointLabels(points, labelFiles, request);
  },
};

export function scanPayload(scan: FileRef, labels: PointLabels = {}): Payload {
  return payloadOf(SCAN, scan.path, { scan, ...labels });
}
