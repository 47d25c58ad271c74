import * as v from "valibot";
import { readJson } from "../../codecs/text/json";
import type { FieldInfo, PointField, StoredPoints } from "../../data/points";
import type { FileRef } from "../../io/file";
import { withPointLabels } from "../common/pointLabels";
import { type RowLayout, readScan } from "../common/scanFiles";
import type { Decoder, PointRequest } from "../decoder";
import { describeRadar } from "./radar";

interface PointSpec {
  file: FileRef;
  rows: RowLayout;
  /** Set for radar: whether to keep only the returns that the devkit keeps. */
  radar?: { validOnly: boolean };
  /** T4's description of a merged sweep, with the channel of each sensor token. */
  info?: { file: FileRef; channels: Map<string, string> };
  lidarseg?: { file: FileRef; classNames: Record<number, string> };
}

export const COLUMNS = ["x", "y", "z", "intensity", "ring"];
const count = v.pipe(v.number(), v.integer(), v.minValue(0));
const INFO = v.object({
  num_pts_feats: v.nullish(v.pipe(count, v.minValue(3), v.maxValue(64))),
  sources: v.nullish(v.array(v.object({ sensor_token: v.string(), idx_begin: count, length: count })), []),
});

/** Which of the merged lidars each point came from. */
function sourceField(
  { sources }: v.InferOutput<typeof INFO>,
  channels: Map<string, string>,
  points: number,
): PointField {
  const values = new Uint8Array(points);
  const classNames: Record<number, string> = { 0: "unlisted" };
  sources.forEach(({ sensor_token, idx_begin, length }, at) => {
    values.fill(at + 1, idx_begin, idx_begin + length);
    classNames[at + 1] = channels.get(sensor_token) ?? sensor_token;
  });
  return { name: "source", kind: "categorical", width: 1, classNames, values };
}

async function decodePoints(spec: PointSpec, request: PointRequest): Promise<StoredPoints> {
  const { signal } = request;
  const info = spec.info && (await readJson(spec.info.file, INFO, signal));
  const names = Array.from({ length: info?.num_pts_feats ?? 0 }, (_, at) => COLUMNS[at] ?? `feature_${at}`);
  const rows = names.length > 0 && !spec.rows.isStated ? { ...spec.rows, names, isStated: true } : spec.rows;
  const points = await readScan(spec.file, rows, signal);
  const total = points.positions.length / 3;
  if (spec.radar) return describeRadar(points, spec.radar.validOnly);
  if (spec.info && info?.sources.length) points.fields.push(sourceField(info, spec.info.channels, total));
  if (!spec.lidarseg) return points;
  const { file, classNames } = spec.lidarseg;
  const field: FieldInfo = { name: "lidarseg", kind: "categorical", width: 1, classNames };
  return withPointLabels(points, [{ file, fields: [field], decode: (classes) => [classes] }], request);
}

export const POINTS: Decoder<PointSpec> = {
  id: "nuscenes/points",
  files: ({ file, info, lidarseg }) => [file, info?.file, lidarseg?.file].filter((part) => part !== undefined),
  points: decodePoints,
};
