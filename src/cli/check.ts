import { access, constants } from "node:fs/promises";
import { dirname } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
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
import { printJson, printLines, printMessage, printNotes, showProgress } from "./terminal";
import { writeWhole } from "./writeWhole";

const FOUND_FAILURE = 1;

interface Shard {
  index: number;
  count: number;
}

interface CheckFlags extends InputFlags {
  json?: boolean;
  html?: string;
  checksums?: boolean;
  shard?: Shard;
  verbose?: boolean;
}

/** Schedulers count from 0 or from 1. With 0/N the same shard as N/N, both cover every sequence once. */
function parseShard(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (!(count >= 1 && index <= count)) throw new InvalidArgumentError("Write it as I/N, with I from 1 to N.");
  return { index: (index + count - 1) % count, count };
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
  const { html, shard = { index: 0, count: 1 } } = flags;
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
  const many = flags.sequence === undefined && catalogue.sequences.length > 1;
  const candidates = many ? catalogue.sequences : catalogue.sequences.slice(0, 1);
  const mine = candidates.filter((_, at) => at % shard.count === shard.index);
  if (mine.length === 0) printMessage("This shard has no sequences.");
  const detail = flags.verbose ? "all" : many ? "alarms" : process.stdout.isTTY ? "folded" : "all";
  const reports: SequenceReport[] = [];
  const notes: string[] = [];
  for (const [at, entry] of mine.entries()) {
    const report = many
      ? await checkSequence(catalogue, { ...flags, sequence: entry.id }, notes, `[${at + 1}/${mine.length}] `).catch(
          (error) => unopened(entry, error),
        )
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
