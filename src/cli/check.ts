import { access, constants } from "node:fs/promises";
import { dirname } from "node:path";
import type { Command } from "commander";
import { checkRecording } from "../analysis/health/check";
import { tally } from "../analysis/health/finding";
import { reportHtml } from "../analysis/health/html";
import { reportJson, type SequenceReport, sequenceReport } from "../analysis/health/report";
import type { Catalogue, FoundSequence } from "../formats/discover";
import { InputError, messageOf } from "../io/errors";
import { rethrowUnlessDamage } from "../io/passing";
import { reportLines } from "./checkLines";
import { guardTarget } from "./guardTarget";
import { AddOnError, addInputOptions, addOnPaths, findSequences, type InputFlags, openChosen } from "./input";
import { parseShard, type Shard, sequencesOfShard } from "./shard";
import { printJson, printLines, printNotes, showProgress } from "./terminal";
import { writeWhole } from "./writeWhole";

const FOUND_FAILURE = 1;

interface CheckFlags extends InputFlags {
  json?: boolean;
  html?: string;
  checksums?: boolean;
  shard?: Shard;
  verbose?: boolean;
  isOneOfMany?: boolean;
}

async function checkSequence(
  catalogue: Catalogue,
  flags: CheckFlags,
  notes: string[],
  label = "",
): Promise<SequenceReport> {
  const progress = (message: string, done?: number): void => showProgress(label + message, done);
  const { recording, notes: unused } = await openChosen(catalogue, flags, { progress });
  notes.push(...unused);
  return sequenceReport(recording, await checkRecording(recording, { checksums: flags.checksums, progress }));
}

function unopened({ id, format }: FoundSequence, error: unknown): SequenceReport {
  rethrowUnlessDamage(error);
  if (error instanceof AddOnError) throw error;
  const message = `It cannot be opened: ${messageOf(error)}`;
  return { id, format: format.id, findings: [{ check: "opening", status: "fail", message }] };
}

async function check(paths: string[], flags: CheckFlags): Promise<void> {
  const { html } = flags;
  if (html !== undefined) {
    // A dataset's own files have other endings, so a slip of the pen cannot overwrite one beside a given manifest.
    if (!/\.html?$/i.test(html)) throw new InputError(html, "--html needs a name that ends in .html");
    // Found out now, and not after hours of checking.
    await access(dirname(html), constants.W_OK).catch(() => {
      throw new InputError(html, "its folder does not exist or cannot be written to");
    });
    guardTarget(html, [...paths, ...addOnPaths(flags).map(({ path }) => path)]);
  }
  const catalogue = await findSequences(paths);
  const { many, mine } = sequencesOfShard(catalogue, flags);
  const detail = flags.verbose ? "all" : many ? "alarms" : process.stdout.isTTY ? "folded" : "all";
  const reports: SequenceReport[] = [];
  const notes: string[] = [];
  for (const [at, entry] of mine.entries()) {
    const report = many
      ? await checkSequence(
          catalogue,
          { ...flags, sequence: entry.id, isOneOfMany: true },
          notes,
          `[${at + 1}/${mine.length}] `,
        ).catch((error) => unopened(entry, error))
      : await checkSequence(catalogue, flags, notes);
    reports.push(report);
    if (!flags.json) printLines(reportLines(report, detail));
  }
  const findings = reports.flatMap((report) => report.findings);
  if (flags.json) printJson(reportJson(reports));
  else if (reports.length > 1) printLines([`${reports.length} sequences: ${tally(findings)}`]);
  if (html !== undefined) await writeWhole(html, [new TextEncoder().encode(reportHtml(reports))]);
  // Only now, because a failure is one line and no more.
  printNotes(notes);
  if (findings.some(({ status }) => status === "fail")) process.exitCode = FOUND_FAILURE;
}

export function addCheckCommand(program: Command): void {
  const command = program
    .command("check")
    .description("check times, values, poses, cuboids and calibration; exit 1 on a failure")
    .argument("<path...>", "folders, files or URLs; every sequence in them is checked")
    .option("--json", "print the findings as JSON")
    .option("--verbose", "list every finding, the passes too")
    .option("--html <file>", "also save the report as one HTML page")
    .option("--checksums", "compare every file with the manifest's MD5")
    .option("--shard <I/N>", "check every Nth sequence, starting with the Ith", parseShard);
  addInputOptions(command).action(check);
}
