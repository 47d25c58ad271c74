import { realpathSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { isWithin } from "../io/disk";
import { InputError } from "../io/errors";
import type { Recording } from "../recording/model";
import { isUrl } from "./input";

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The paths of the files that a recording refers to, however deep in a reader's own specs they lie. */
function pathsIn(recording: Recording): Set<string> {
  const paths = new Set<string>();
  const reached = new Set<object>([recording]);
  for (const value of reached) {
    if ("source" in value && "path" in value && typeof value.path === "string") paths.add(value.path);
    for (const entry of value instanceof Map ? value.values() : Object.values(value)) {
      if (entry && typeof entry === "object" && !ArrayBuffer.isView(entry)) reached.add(entry);
    }
  }
  return paths;
}

/**
 * Refuses a target whose loss would damage the input. A reader may use any table in a folder that it is given, so
 * every existing file in such a folder counts. Beside a single given file, those count that the recording refers to.
 */
export function guardTarget(out: string, inputs: readonly string[], recording?: Recording): void {
  const target = statOf(out);
  if (!target) return;
  if (target.isDirectory()) throw new InputError(out, "it is a folder; give the name of a file");
  if (!target.isFile()) throw new InputError(out, "it is not a regular file; give the name of one");
  const isTarget = (path: string): boolean => {
    const other = statOf(path);
    return other?.dev === target.dev && other.ino === target.ino;
  };
  // A Hugging Face cache holds links in place of files, so both the link and what it points to are looked at.
  const places = [resolve(out), join(realpathSync(dirname(out)), basename(out)), realpathSync(out)];
  const referred = recording ? [...pathsIn(recording)] : [];
  for (const input of inputs.filter((path) => !isUrl(path)).map((path) => resolve(path))) {
    const isFolder = statOf(input)?.isDirectory();
    // A file's path in a recording starts with the name of the folder that was opened.
    const above = dirname(isFolder ? input : dirname(input));
    if (isTarget(input) || referred.some((path) => isTarget(join(above, path)))) {
      throw new InputError(out, "it is a file of the recording, and is never overwritten; choose another name");
    }
    if (isFolder && places.some((place) => isWithin(input, place) || isWithin(realpathSync(input), place))) {
      throw new InputError(out, "it exists inside the input folder, where nothing is overwritten; choose another name");
    }
  }
}
