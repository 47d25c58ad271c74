import { decodeFloatRows } from "../../codecs/clouds/floatRows";
import { guessFloatColumns, guessFloatWidth, sampleFloatBytes } from "../../codecs/clouds/floatWidth";
import type { PointField, StoredPoints } from "../../data/points";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { type FileRef, readFile } from "../../io/file";
import type { DecodeContext, Decoder } from "../decoder";

interface BinSpec {
  file: FileRef;
  /** Values per point. Left out, it is recognised for each file: clouds and descriptors can share a folder. */
  width?: number;
}

/** One fixed projection for all files, so that keypoints that match have the same colour in both clouds of a pair. */
function descriptorColours({ values, width }: PointField): PointField {
  const rgb = new Uint8ClampedArray((values.length / width) * 3);
  for (let at = 0; at < rgb.length; at++) {
    const start = Math.floor(at / 3) * width;
    let sum = 0;
    for (let part = 0; part < width; part++)
      sum += (part >> (at % 3)) & 1 ? values[start + part] : -values[start + part];
    rgb[at] = 127.5 * (1 + Math.tanh(sum));
  }
  return { name: "descriptor_colour", kind: "rgb", width: 3, values: new Uint8Array(rgb.buffer) };
}

async function decodeBin({ file, width }: BinSpec, { signal }: DecodeContext): Promise<StoredPoints> {
  const bytes = await readFile(file, signal);
  refuseFailedDownload(bytes);
  const sample = sampleFloatBytes(bytes);
  const points = decodeFloatRows(bytes, guessFloatColumns(sample, width ?? guessFloatWidth(sample)), sample.type);
  const descriptor = points.fields.find((field) => field.name === "descriptor");
  return descriptor ? { ...points, fields: [...points.fields, descriptorColours(descriptor)] } : points;
}

export const BIN: Decoder<BinSpec> = { id: "loose/3dfeatnet", files: ({ file }) => [file], points: decodeBin };
