import type { Outline } from "../../recording/model";
import type { Finding } from "./finding";
import { pathOf, type RigPath } from "./path";

export interface SequenceReport {
  id: string;
  format: string;
  path?: RigPath;
  findings: Finding[];
}

export function sequenceReport(recording: Outline, findings: Finding[]): SequenceReport {
  return { id: recording.id, format: recording.format, path: pathOf(recording), findings };
}

/** One flat list of findings, each with its `sequence`, so that the reports of several shards can be joined. */
export function reportJson(reports: readonly SequenceReport[]): string {
  const findings = reports.flatMap(({ id, findings }) => findings.map((finding) => ({ ...finding, sequence: id })));
  const sequences = reports.map(({ id, format, path }) => ({
    id,
    format,
    pathLengthM: path?.lengthM,
    start: path?.start,
  }));
  return JSON.stringify({ findings, sequences }, undefined, 2);
}
