import type { Recording } from "../../recording/model";
import { checkChecksums } from "./checksums";
import { checkContinuity } from "./continuity";
import { CHECKS, type Finding } from "./finding";
import { Inspection } from "./inspection";
import { checkPoses } from "./poses";
import { checkTime } from "./time";

export type { Finding } from "./finding";

export interface CheckOptions {
  signal?: AbortSignal;
  /** What is under way, and how much of the whole run is done (0 to 1). */
  progress?(message: string, done: number): void;
  /** Also compare the files with the manifest's digests, which reads all of them. */
  checksums?: boolean;
}

/** Runs every check, in the order of `CHECKS`. Rejects only when it is cancelled. */
export async function checkRecording(recording: Recording, options: CheckOptions = {}): Promise<Finding[]> {
  const inspection = new Inspection(recording, options.signal, options.progress);
  const findings = [
    ...checkTime(recording),
    ...checkPoses(recording),
    ...(await checkContinuity(inspection)).findings,
    ...(await checkChecksums(inspection, options.checksums ?? false)),
  ];
  const order = Object.keys(CHECKS);
  return findings.sort((a, b) => order.indexOf(a.check) - order.indexOf(b.check));
}
