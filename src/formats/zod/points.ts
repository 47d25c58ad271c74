import { type Column, pointsOfColumns } from "../../codecs/clouds/columns";
import { checkLength, readColumn } from "../../codecs/clouds/records";
import { parseNpy, parseNpyHeader } from "../../codecs/containers/npy";
import type { NumericArray } from "../../data/arrays";
import type { PointField, StoredPoints } from "../../data/points";
import { type FileRef, readFile, readRange } from "../../io/file";
import type { Decoder, PointRequest } from "../decoder";

type PointSpec = { file: FileRef } & (
  | { kind: "lidar" /** Off for a compensated sweep among uncompensated ones. */; timed: boolean }
  | { kind: "radar" /** The scan's records in the file. */; first: number; count: number }
);

export function valuesOf(columns: Column[], name: string): NumericArray {
  const column = columns.find((candidate) => candidate.name === name && candidate.width === 1);
  if (!column) throw new Error(`it has no field "${name}"`);
  return column.values;
}

function lidarPoints(bytes: Uint8Array, timed: boolean): StoredPoints {
  const { columns } = parseNpy(bytes);
  const points = pointsOfColumns(columns.filter(({ name }) => name !== "timestamp"));
  return timed ? { ...points, timeOffsetsUs: Float32Array.from(valuesOf(columns, "timestamp")) } : points;
}

/** A run of the records of a structured array, without reading the others. */
async function readRecords(file: FileRef, first: number, count: number, signal?: AbortSignal): Promise<Column[]> {
  const { members, bodyStart } = parseNpyHeader(await readRange(file, 0, 4096, signal));
  const stride = members.reduce((total, member) => total + member.bytes, 0);
  const bytes = await readRange(file, bodyStart + first * stride, count * stride, signal);
  checkLength(count * stride, bytes.length, "the scan");
  let end = 0;
  return members.flatMap(({ name, type, bigEndian, width, bytes: size }) => {
    end += size;
    return type
      ? { name, width, values: readColumn(bytes, { count, stride, bigEndian }, end - size, type, width) }
      : [];
  });
}

function radarPoints(columns: Column[]): StoredPoints {
  const [range, azimuth, elevation] = ["radar_range", "azimuth_angle", "elevation_angle"].map((name) =>
    valuesOf(columns, name),
  );
  const positions = new Float32Array(range.length * 3);
  for (let point = 0; point < range.length; point++) {
    const level = range[point] * Math.cos(elevation[point]);
    positions[point * 3] = level * Math.cos(azimuth[point]);
    positions[point * 3 + 1] = level * Math.sin(azimuth[point]);
    positions[point * 3 + 2] = range[point] * Math.sin(elevation[point]);
  }
  const fields = columns
    .filter(({ name }) => name !== "timestamp" && name !== "scan_index")
    .map(
      (column): PointField => ({
        ...column,
        kind: ["validity", "mode", "quality"].includes(column.name) ? "categorical" : "continuous",
        role: column.name === "range_rate" ? "radial-velocity" : undefined,
      }),
    );
  return { positions, fields };
}

async function decodePoints(spec: PointSpec, { signal }: PointRequest): Promise<StoredPoints> {
  if (spec.kind === "lidar") return lidarPoints(await readFile(spec.file, signal), spec.timed);
  return radarPoints(await readRecords(spec.file, spec.first, spec.count, signal));
}

export const POINTS: Decoder<PointSpec> = { id: "zod/points", files: ({ file }) => [file], points: decodePoints };
