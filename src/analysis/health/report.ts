import { addOnSentences } from "../../recording/changes";
import type { Outline } from "../../recording/model";
import type { Finding } from "./finding";
import { pathOf, type RigPath } from "./path";

export interface SequenceReport {
  id: string;
  format: string;
  path?: RigPath;
  /** What was laid over the recording when it was checked, in sentences. */
  patches?: string[];
  /** The files that were laid over it, in sentences. */
  addOns?: string[];
  findings: Finding[];
}

export function sequenceReport(recording: Outline, findings: Finding[]): SequenceReport {
  const { id, format, patches } = recording;
  const addOns = addOnSentences(recording);
  return { id, format, path: pathOf(recording), patches, addOns: addOns.length > 0 ? addOns : undefined, findings };
}

/** One flat list of findings, each with its `sequence`, so that the reports of several shards can be joined. */
export function reportJson(reports: readonly SequenceReport[]): string {
  const findings = reports.flatMap(({ id, findings }) => findings.map((finding) => ({ ...finding, sequence: id })));
  const sequences = reports.map(({ id, format, path, patches, addOns }) => ({
    id,
    format,
    pathLengthM: path?.lengthM,
    start: path?.start,
    patches,
    addOns,
  }));
  return JSON.stringify({ findings, sequences }, undefined, 2);
}
