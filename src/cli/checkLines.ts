import { type Finding, isAlarm, tally } from "../analysis/health/finding";
import type { SequenceReport } from "../analysis/health/report";
import { counted } from "../analysis/health/wording";

/** `folded` gives the passes one line together. A skipped check is no pass, and keeps its own. */
export type Detail = "all" | "folded" | "alarms";

function line(status: string, rest: string): string {
  return status.padEnd(8) + rest;
}

function findingLine({ status, check, sensor, frame, message }: Finding): string {
  const where = [sensor, frame === undefined ? undefined : `frame ${frame}`].filter(Boolean).join(", ");
  return line(
    isAlarm({ status }) ? status.toUpperCase() : status,
    check.padEnd(18) + (where && `${where}: `) + message,
  );
}

/** One sequence's findings as text. Alarms come last, where the eye is when the output ends. */
export function reportLines({ id, findings }: SequenceReport, detail: Detail): string[] {
  const summary = `${id}: ${tally(findings)}`;
  const alarms = findings.filter(isAlarm).map(findingLine);
  if (detail === "alarms") return [summary, ...alarms.map((alarm) => `  ${alarm}`)];
  const folded = detail === "folded" ? findings.filter(({ status }) => status === "pass") : [];
  const others = findings.filter((finding) => !isAlarm(finding) && !folded.includes(finding)).map(findingLine);
  const passes = folded.length > 0 ? [line("pass", `${counted(folded.length, "finding")}; --verbose lists them`)] : [];
  return [...passes, ...others, ...alarms, summary];
}
