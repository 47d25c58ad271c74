import { type Command, InvalidArgumentError } from "commander";
import {
  type ClassFigures,
  figuresOf,
  meanAveragePrecision,
  pooled,
  type Ranking,
  rankingsOf,
} from "../analysis/compare/figures";
import { type CompareRequest, matchSources, remarksOn } from "../analysis/compare/matching";
import { candidatesOf, isMistake, type Mistake, mistakeOf, mistakesCsv } from "../analysis/compare/mistakes";
import { DEFAULT_RULE, formatRule, type MatchRule, parseRenaming, parseRule } from "../analysis/compare/rule";
import { InputError, messageOf } from "../io/errors";
import { rethrowUnlessDamage } from "../io/passing";
import { detectionSources } from "../recording/detections";
import type { Recording } from "../recording/model";
import { listOf, text } from "../state/codecs";
import { guardTarget } from "./guardTarget";
import {
  AddOnError,
  addInputOptions,
  addOnPaths,
  findSequences,
  type InputFlags,
  openChosen,
  openOptionsOf,
} from "./input";
import { linkFor } from "./serve/serve";
import { parseShard, type Shard, sequencesOfShard } from "./shard";
import { printJson, printLines, printNotes, showProgress } from "./terminal";
import { writeWhole } from "./writeWhole";

interface CompareFlags extends InputFlags {
  truth?: string;
  minScore?: number;
  match?: MatchRule;
  class?: [string, string][];
  maxRange?: number;
  worst: number;
  shard?: Shard;
  json?: boolean;
  out?: string;
}

type Listed = Mistake & { sequence: string; truth: string; detections: string };

/** What one sequence adds to the whole. */
interface Compared {
  id: string;
  frames: number;
  rankings: Ranking[];
  mistakes: number;
  worst: Listed[];
  remarks: string[];
}

const PRINTED_MISTAKES = 10;

function parser<T>(parse: (written: string) => T | undefined, form: string): (written: string) => T {
  return (written) => {
    const value = parse(written);
    if (value === undefined) throw new InvalidArgumentError(`It must be ${form}.`);
    return value;
  };
}

function numberParser(holds: (value: number) => boolean, form: string): (written: string) => number {
  return parser((written) => (written.trim() !== "" && holds(Number(written)) ? Number(written) : undefined), form);
}

/** Undefined where the sequence has no such labels. */
function requestFor(recording: Recording, flags: CompareFlags): CompareRequest | undefined {
  const added = detectionSources(recording);
  const detections = added.findLast((source) => source !== flags.truth);
  if (detections === undefined) throw new AddOnError("--truth names the detections themselves.");
  const others = [...new Set([...recording.cuboids.sources, ...added])].filter(
    (source) => source !== detections && !source.startsWith(`${detections} (`),
  );
  const truth = others.find((source) => flags.truth === undefined || source === flags.truth);
  if (truth === undefined) return undefined;
  return { truth, detections, rule: flags.match ?? DEFAULT_RULE, renamed: flags.class, maxRangeM: flags.maxRange };
}

/** A sentence where the sequence cannot be compared. */
function compareSequence(recording: Recording, flags: CompareFlags): Compared | string {
  const { id, addOns = [], cuboids } = recording;
  const unfit = addOns.find(({ fitsNoFrame }) => fitsNoFrame)?.message;
  if (unfit) return unfit;
  const request = requestFor(recording, flags);
  if (!request) {
    return flags.truth === undefined
      ? `${id} has no labels to compare with. Give them as another --detections, before the detector's.`
      : `${id} has no source of cuboids "${flags.truth}". It has: ${cuboids.sources.join(", ")}.`;
  }
  const matching = matchSources(recording, request);
  const mistakes = candidatesOf(recording, matching).filter((candidate) => isMistake(candidate, flags.minScore));
  const { truth, detections } = request;
  const worst = mistakes
    .slice(0, flags.worst)
    .map((one) => ({ ...mistakeOf(recording, matching, one), sequence: id, truth, detections }));
  const lost = recording.problems
    .map(({ message }) => message)
    .filter((message) => /cuboid|boxes|label|detection|annotation/i.test(message));
  const remarks = [...remarksOn(matching), ...lost];
  return {
    id,
    frames: matching.frames.size,
    rankings: rankingsOf(matching),
    mistakes: mistakes.length,
    worst,
    remarks,
  };
}

function tableLines(classes: ClassFigures[]): string[] {
  const width = Math.max(5, ...classes.map(({ classId }) => classId.length));
  const line = (name: string, ...cells: (string | number)[]): string =>
    name.padEnd(width) + cells.map((cell) => String(cell).padStart(9)).join("");
  return [
    line("Class", "Hits", "False", "Missed", "AP"),
    ...classes.map((one) =>
      line(
        one.classId,
        one.truePositives,
        one.falsePositives,
        one.misses,
        one.truePositives + one.misses > 0 ? one.averagePrecision.toFixed(3) : "-",
      ),
    ),
    line("Mean", "", "", "", meanAveragePrecision(classes)?.toFixed(3) ?? "-"),
  ];
}

/** The links work while `rigscope serve` runs with the same paths and add-ons. */
async function csvOf(worst: Listed[], paths: string[], flags: CompareFlags, namesSequence: boolean): Promise<string> {
  const start = await linkFor({ paths, addOns: addOnPaths(flags), options: openOptionsOf(flags) });
  const list = listOf(text).format;
  const linkTo = ({ sequence, frame, source, trackId, truth, detections }: Listed): string => {
    const pairs = Object.entries({
      sequence: namesSequence ? sequence : undefined,
      frame,
      track: list([source, trackId]),
      "cuboids.source": truth,
      "cuboids.compare": detections,
      review: 1,
      "review.score": flags.minScore,
      "review.match": flags.match && formatRule(flags.match),
      "review.classes": flags.class && list(flags.class.map((pair) => pair.join("="))),
      "review.range": flags.maxRange,
    });
    return (
      start + pairs.map(([key, value]) => (value === undefined ? "" : `&${key}=${encodeURIComponent(value)}`)).join("")
    );
  };
  return mistakesCsv(worst.map((mistake) => ({ ...mistake, link: linkTo(mistake) })));
}

async function compare(paths: string[], flags: CompareFlags): Promise<void> {
  const { out, minScore } = flags;
  if (!flags.detections) throw new Error("compare needs --detections, with a file or a folder of them.");
  if (out !== undefined) {
    if (!/\.csv$/i.test(out)) throw new InputError(out, "--out needs a name that ends in .csv");
    guardTarget(out, [...paths, ...addOnPaths(flags).map(({ path }) => path)]);
  }
  const catalogue = await findSequences(paths);
  const { many, mine } = sequencesOfShard(catalogue, flags);
  const compared: Compared[] = [];
  const skipped: { id: string; cause: string }[] = [];
  const notes: string[] = [];
  let worst: Listed[] = [];
  for (const [at, { id }] of mine.entries()) {
    const progress = (message: string, done?: number): void =>
      showProgress((many ? `[${at + 1}/${mine.length}] ` : "") + message, done);
    const result = await openChosen(
      catalogue,
      { ...flags, sequence: many ? id : flags.sequence, isOneOfMany: many },
      { progress },
    ).then(
      (opened) => {
        notes.push(...opened.notes);
        return compareSequence(opened.recording, flags);
      },
      (error) => {
        rethrowUnlessDamage(error);
        if (!many || error instanceof AddOnError) throw error;
        return `It cannot be opened: ${messageOf(error)}`;
      },
    );
    if (typeof result === "string") {
      skipped.push({ id, cause: result });
      continue;
    }
    notes.push(...result.remarks.map((remark) => (many ? `${id}: ${remark}` : remark)));
    worst = [...worst, ...result.worst].sort((a, b) => b.severity - a.severity).slice(0, flags.worst);
    compared.push({ ...result, worst: [] });
  }
  // A shard may well hold no sequence of the split that the detections are for.
  if (compared.length === 0 && skipped.length > 0 && !(many && flags.shard)) throw new Error(skipped[0].cause);
  if (skipped.length > 0)
    notes.push(
      `${skipped.length} of ${mine.length} sequences are left out. The first is ${skipped[0].id}: ${skipped[0].cause}`,
    );
  const mistakes = compared.reduce((sum, one) => sum + one.mistakes, 0);
  if (mistakes > worst.length && (flags.json || out !== undefined))
    notes.push(`The worst ${worst.length} of ${mistakes} mistakes are listed; --worst N lists more.`);

  const figures = (rankings: Ranking[]): ClassFigures[] => rankings.map((ranking) => figuresOf(ranking, minScore));
  const classes = figures(pooled(compared.flatMap(({ rankings }) => rankings)));
  const match = formatRule(flags.match ?? DEFAULT_RULE);
  if (out !== undefined)
    await writeWhole(out, [new TextEncoder().encode(await csvOf(worst, paths, flags, catalogue.sequences.length > 1))]);
  if (flags.json) {
    const sequences = compared.map(({ id, frames, rankings }) => ({ id, frames, classes: figures(rankings) }));
    const listed = worst.map(({ truth: _, detections: __, ...mistake }) => mistake);
    printJson(
      JSON.stringify(
        {
          match,
          minScore,
          classes,
          meanAveragePrecision: meanAveragePrecision(classes),
          mistakes,
          worst: listed,
          sequences,
          skipped,
        },
        null,
        2,
      ),
    );
  } else {
    const frames = compared.reduce((sum, one) => sum + one.frames, 0);
    const first = worst
      .slice(0, PRINTED_MISTAKES)
      .map(
        ({ kind, sequence, frame, classId, score, rangeM, detail }) =>
          `  ${kind.padEnd(5)}  ${many ? `${sequence}, ` : ""}frame ${frame}: ${classId} at ${rangeM.toFixed(0)} m${score === undefined ? "" : `, score ${score.toFixed(2)}`}, ${detail}`,
      );
    printLines([
      `${many ? `${compared.length} sequences, ` : ""}${frames} annotated frames, matched by ${match}${minScore === undefined ? "" : `, scores from ${minScore}`}`,
      ...tableLines(classes),
      ...(first.length > 0 ? ["", `The worst of ${mistakes} mistakes:`, ...first] : []),
    ]);
  }
  printNotes(notes);
}

export function addCompareCommand(program: Command): void {
  const renaming = parser(parseRenaming, "NAME=CLASS");
  const command = program
    .command("compare")
    .description("match --detections with the labels, and list counts, average precision and the worst mistakes")
    .argument("<path...>", "folders, files or URLs; every sequence in them is compared")
    .option("--truth <source>", "the source of cuboids that is right; by default the first")
    .option("--min-score <score>", "leave out detections that score less", numberParser(Number.isFinite, "a number"))
    .option(
      "--match <rule>",
      "distance:METRES or iou:SHARE (default: distance:2)",
      parser(parseRule, "like distance:2 or iou:0.5"),
    )
    .option(
      "--class <name=class>",
      "count a name as another class, or with name= leave it out; may be repeated",
      (written, earlier: [string, string][] = []) => [...earlier, renaming(written)],
    )
    .option(
      "--max-range <metres>",
      "leave out boxes that are further away",
      numberParser((value) => value > 0 && Number.isFinite(value), "a positive number"),
    )
    .option(
      "--worst <count>",
      "how many mistakes --json and --out list",
      numberParser((value) => Number.isInteger(value) && value >= 0, "a whole number"),
      10_000,
    )
    .option("--shard <I/N>", "compare every Nth sequence, starting with the Ith", parseShard)
    .option("--json", "print the figures and the mistakes as JSON")
    .option("--out <file>", "also save the mistakes as CSV, with a link to each");
  addInputOptions(command).action(compare);
}
