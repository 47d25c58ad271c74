import { extensionOf, type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { OpenContext } from "../format";

/** Files by the number that is their name, in rising order. */
export type NumberedFiles = Map<number, FileRef>;

/** Frames without a clock play at a lidar's usual rate. */
export const NUMBERING_STEP_US = 100_000;

export const IMAGE_EXTENSIONS = ["png", "jpg", "jpeg", "pgm", "ppm"];

/** The files such as `000012.bin` in some folders. Where two have one number, the earlier folder's counts. */
export async function numberedFiles(
  folders: (Folder | undefined)[],
  extensions: readonly string[],
): Promise<NumberedFiles> {
  const found: NumberedFiles = new Map();
  for (const folder of folders.toReversed()) {
    for (const file of (await folder?.list())?.files ?? []) {
      const stem = stemOf(file.path);
      if (/^\d+$/.test(stem) && extensions.includes(extensionOf(file.path))) found.set(Number(stem), file);
    }
  }
  return new Map([...found].sort((a, b) => a[0] - b[0]));
}

/** Every number that any of the sets has, in rising order. */
export function numbersIn(sets: NumberedFiles[]): number[] {
  return [...new Set(sets.flatMap((files) => [...files.keys()]))].sort((a, b) => a - b);
}

/** One problem that says how many frames each sensor lacks. */
export function reportMissingFrames(
  context: OpenContext,
  sensors: { id: string; present: number; listed: number }[],
): void {
  const idsByShortfall = new Map<string, string[]>();
  for (const { id, present, listed } of sensors) {
    const shortfall = `${listed - present} of ${listed}`;
    if (present < listed) idsByShortfall.set(shortfall, [...(idsByShortfall.get(shortfall) ?? []), id]);
  }
  const parts = [...idsByShortfall].map(([shortfall, ids]) => `${shortfall} in ${ids.join(", ")}`);
  if (parts.length > 0) context.problem(`Frames are missing: ${parts.join("; ")}. Those that exist are shown.`);
}
