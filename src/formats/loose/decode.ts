import { readCloudFile } from "../../codecs/clouds/cloudFile";
import { decodeFloatRows } from "../../codecs/clouds/floatRows";
import type { DecodedCloud } from "../../data/points";
import { naming } from "../../io/errors";
import { type FileRef, readFile } from "../../io/file";
import { type Conversion, convertInPlace } from "./units";

/** How all the files of a series are read. */
export interface Reading {
  /** Rows of float32, which `columnNames` describes. */
  headerless?: boolean;
  columnNames?: string[];
  conversion?: Conversion;
}

export interface CloudSpec extends Reading {
  path: string;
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
