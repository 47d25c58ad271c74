import type { AddOn } from "../formats/addons/addOn";
import { blobFile } from "../io/file";

export type SentSource =
  | { url: string; token?: string }
  | { text: string }
  /** The add-on itself, and then the files that it names. */
  | { files: { path: string; content: Blob }[] };

/** An add-on as the page hands it to a worker. */
export interface SentAddOn extends Omit<AddOn, "source"> {
  source: SentSource;
}

export function receivedAddOn({ source, ...rest }: SentAddOn): AddOn {
  if (!("files" in source)) return { ...rest, source };
  const [file, ...beside] = source.files.map(({ path, content }) => blobFile(path, content));
  return { ...rest, source: { file, beside } };
}
