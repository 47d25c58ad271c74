import { extensionOf, type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { OpenContext } from "../format";

/** Files by the number that is their name, in rising order. */
export type NumberedFiles = Map<number, FileRef>;

/** Frames without a clock play at a lidar's usual rate. */
export const NUMBERING_STEP_US = 100_000;

export const IMAGE_EXTENSIONS = ["png", "jpg", "jpeg", "pgm", "ppm"];

/** A file's name without its ending, which may be nuScenes' double one. */
export function frameNameOf(path: string): string {
  return stemOf(path).replace(/\.pcd$/i, "");
}

/** Undefined for a name that is no frame number, such as a token or a time in nanoseconds. */
export function frameNumberOf(name: string): number | undefined {
  return /^\d+$/.test(name) && Number.isSafeInteger(Number(name)) ? Number(name) : undefined;
}

/**
 * The files such as `000012.bin` in some folders. Where two have one number, the earlier folder's counts, and then the
 * earlier ending.
 */
export async function numberedFiles(
  folders: (Folder | undefined)[],
  extensions: readonly string[],
  numberOf = frameNumberOf,
): Promise<NumberedFiles> {
  const found: NumberedFiles = new Map();
  const rankOf = (file: FileRef): number => extensions.indexOf(extensionOf(file.path));
  for (const folder of folders.toReversed()) {
    const files = (await folder?.list())?.files.filter((file) => rankOf(file) >= 0) ?? [];
    const own: NumberedFiles = new Map();
    for (const file of files) {
      const number = numberOf(frameNameOf(file.path));
      const rival = number === undefined ? undefined : own.get(number);
      if (number !== undefined && !(rival && rankOf(rival) < rankOf(file))) own.set(number, file);
    }
    for (const [number, file] of own) found.set(number, file);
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
  const outcome = sensors.some(({ present }) => present > 0)
    ? "Those that exist are shown."
    : "If only the tables were opened, open the folder above them, which also holds the images and points.";
  if (parts.length > 0) context.problem(`Frames are missing: ${parts.join("; ")}. ${outcome}`);
}
