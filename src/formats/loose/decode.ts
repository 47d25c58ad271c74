import { readCloudFile } from "../../codecs/clouds/cloudFile";
import type { DecodedCloud } from "../../data/points";
import type { FileRef } from "../../io/file";
import { type RowLayout, readScan } from "../common/scanFiles";
import type { Decoder } from "../decoder";
import { type Conversion, convertInPlace } from "./units";

/** How all the files of a series are read. */
export interface Reading {
  /** For files without a header. */
  rows?: RowLayout;
  columnNames?: string[];
  conversion?: Conversion;
}

interface CloudSpec extends Reading {
  file: FileRef;
}

export async function decodeCloud(
  { file, rows, columnNames, conversion }: CloudSpec,
  signal?: AbortSignal,
): Promise<DecodedCloud> {
  const cloud = rows ? await readScan(file, rows, signal) : await readCloudFile(file, signal, columnNames);
  if (conversion) convertInPlace(cloud, conversion);
  return cloud;
}

export const CLOUD: Decoder<CloudSpec> = {
  id: "loose/cloud",
  files: ({ file }) => [file],
  points: (spec, { signal }) => decodeCloud(spec, signal),
};
