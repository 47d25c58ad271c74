import type { PointField, StoredPoints } from "../../data/points";
import { type FileRef, fileSize } from "../../io/file";
import type { NumberedFiles } from "../common/numberedFiles";
import { type RowLayout, readScan } from "../common/scanFiles";
import type { DecodeContext, Decoder } from "../decoder";

export type ScanKind = "lidar" | "radar";

interface ScanSpec {
  file: FileRef;
  kind: ScanKind;
  rows: RowLayout;
}

/** The devkit's names. `time` counts scans back from the current one: 0, -1, -2. */
export const COLUMNS: Record<ScanKind, string[]> = {
  lidar: ["x", "y", "z", "intensity"],
  radar: ["x", "y", "z", "RCS", "v_r", "v_r_compensated", "time"],
};

async function decodeScan({ file, kind, rows }: ScanSpec, { signal }: DecodeContext): Promise<StoredPoints> {
  const points = await readScan(file, rows, signal);
  if (kind === "lidar") return points;
  const [rcs, measured, compensated] = COLUMNS.radar
    .slice(3)
    .map((name) => points.fields.find((field) => field.name === name));
  if (!rcs || !measured || !compensated) return points;
  const others = points.fields.filter((field) => ![rcs, measured, compensated].includes(field));
  // The speed over the ground comes first, because it is the one that shows what moves.
  const speeds = [compensated, measured].map((field): PointField => ({ ...field, role: "radial-velocity" }));
  return { ...points, fields: [rcs, ...speeds, ...others] };
}

export const SCAN: Decoder<ScanSpec> = { id: "vod/scan", files: ({ file }) => [file], points: decodeScan };

/** Five radar scans stay far below this, and a lidar scan has megabytes. */
const LARGEST_RADAR_BYTES = 500_000;

/** For a split that was opened without the folder above it, whose name would tell. */
export async function guessScanKind(files: NumberedFiles, signal?: AbortSignal): Promise<ScanKind> {
  const sizes = await Promise.all([...files.values()].slice(0, 8).map((file) => fileSize(file, signal)));
  const fitting = sizes.filter((size) => size < LARGEST_RADAR_BYTES && size % (COLUMNS.radar.length * 4) === 0);
  return fitting.length > sizes.length / 2 ? "radar" : "lidar";
}
