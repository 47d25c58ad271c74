import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { openItar } from "../codecs/containers/itar";
import { blobFile } from "../io/file";

export const SAMPLE_FOLDER = resolve(import.meta.dirname, "../../public/sample");

export type Files = Record<string, Uint8Array>;

/** Copies of the sample's files by name, each behind a prefix. */
export function readSample(pattern = /^street\./, prefix = ""): Files {
  const names = readdirSync(SAMPLE_FOLDER).filter((name) => pattern.test(name));
  return Object.fromEntries(
    names.map((name) => [prefix + name, new Uint8Array(readFileSync(join(SAMPLE_FOLDER, name)))]),
  );
}

/** Some of the sample's archives as folder stores, whose single files a test can change. */
export async function unpackSample(pattern: RegExp, { consolidated = false } = {}) {
  const files: Files = {};
  for (const [name, bytes] of Object.entries(readSample(pattern))) {
    const archive = await openItar(blobFile(name, new Blob([bytes as BlobPart])));
    for (const key of archive.keys.filter((candidate) => consolidated || !candidate.startsWith(".zmetadata"))) {
      files[`${name.replace(/\.itar$/, "")}/${key}`] = (await archive.read(key))?.slice() as Uint8Array;
    }
  }
  return files;
}

/** Changes a JSON document in place. The string "NaN" is written bare, as Python does. */
export function editJson(files: Files, path: string, edit: (document: ReturnType<typeof JSON.parse>) => unknown) {
  const document = JSON.parse(new TextDecoder().decode(files[path]));
  edit(document);
  files[path] = new TextEncoder().encode(JSON.stringify(document).replaceAll('"NaN"', "NaN"));
}
