import { readCloudFile } from "../../codecs/clouds/cloudFile";
import { decodeFloatRows } from "../../codecs/clouds/floatRows";
import type { DecodedCloud } from "../../data/points";
import { naming } from "../../io/errors";
import { type FileRef, readFile } from "../../io/file";
import type { Decoder } from "../decoder";
import { type Conversion, convertInPlace } from "./units";

/** How all the files of a series are read. */
export interface Reading {
  /** Rows of float32, which `columnNames` describes. */
  headerless?: boolean;
  columnNames?: string[];
  conversion?: Conversion;
}

interface CloudSpec extends Reading {
  file: FileRef;
}

export async function decodeCloud(
  { file, headerless, columnNames, conversion }: CloudSpec,
  signal?: AbortSignal,
): Promise<DecodedCloud> {
  const cloud =
    headerless && columnNames
      ? await naming(file.path, async () => decodeFloatRows(await readFile(file, signal), columnNames))
      : await readCloudFile(file, signal, columnNames);
  if (conversion) convertInPlace(cloud, conversion);
  return cloud;
}

export const CLOUD: Decoder<CloudSpec> = {
  id: "loose/cloud",
  files: ({ file }) => [file],
  points: (spec, { signal }) => decodeCloud(spec, signal),
};
