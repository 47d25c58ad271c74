import { parseNpy } from "../../codecs/containers/npy";
import { naming } from "../../io/errors";
import { type FileRef, readFile } from "../../io/file";
import type { PointFrame } from "../../recording/model";
import { payloadOf } from "../decoder";
import { POINTS, valuesOf } from "./points";

export interface RadarScans {
  frames: PointFrame[];
  /** The unit that the times turned out to have. */
  unit: string;
}

const MICROSECONDS_IN = { nanoseconds: 1e-3, microseconds: 1, milliseconds: 1e3, seconds: 1e6 };
const LONGEST_DRIVE_US = 3600e6;

/** The devkit does not state the unit. Only one of them puts the scans near the time of the recording. */
function unitOf(stamp: number, nearUs: number): [string, number] {
  const unit = Object.entries(MICROSECONDS_IN).find(
    ([, factor]) => Math.abs(stamp * factor - nearUs) < LONGEST_DRIVE_US,
  );
  if (!unit) throw new Error(`its first time, ${stamp}, is not a Unix time near the recording's in any usual unit`);
  return unit;
}

/** One file holds every scan, and its own time column is the only index to them. */
export function indexRadar(file: FileRef, nearUs: number, signal?: AbortSignal): Promise<RadarScans> {
  return naming(file.path, async () => {
    const { columns } = parseNpy(await readFile(file, signal));
    const scans = valuesOf(columns, "scan_index");
    const stamps = valuesOf(columns, "timestamp");
    if (scans.length === 0) throw new Error("it holds no scans");
    const [unit, factor] = unitOf(stamps[0], nearUs);
    const frames: PointFrame[] = [];
    const seen = new Set<number>();
    for (let first = 0, end = 1; first < scans.length; first = end++) {
      while (end < scans.length && scans[end] === scans[first]) end++;
      if (seen.has(scans[first])) throw new Error(`the returns of scan ${scans[first]} are not stored together`);
      seen.add(scans[first]);
      const stored = payloadOf(POINTS, file.path, { kind: "radar", file, first, count: end - first });
      const timeUs = Math.round(stamps[first] * factor);
      frames.push({ startUs: timeUs, endUs: timeUs, name: `scan ${scans[first]}`, stored });
    }
    return { frames, unit };
  });
}
