import type { Command } from "commander";
import { exactJson } from "../analysis/export/exactJson";
import type { Catalogue } from "../formats/discover";
import { ignoredFiles } from "../formats/ignoredFiles";
import { findSequence } from "../formats/sequenceIds";
import type { Choice, IgnoredFiles, Recording, Sensor } from "../recording/model";
import { absoluteTimeUs, framePeriodUs } from "../recording/sensors";
import { addInputOptions, findSequences, type InputFlags, openChosen } from "./input";
import { printable, printJson, printLines, printNotes } from "./terminal";

const MOST_SEQUENCES = 20;
const MOST_IGNORED = 20;
/** How many files and folders on disk are listed only to count what was not used. */
const COUNTED_ENTRIES = 50_000;

/** Points that are made from a layer of depth labels are listed once, as that layer. */
function ownSensors({ sensors }: Recording): Sensor[] {
  return sensors.filter((sensor) => sensor.kind === "camera" || sensor.cameraId === undefined);
}

/** Damage in what was given that is no part of this sequence. */
function problemsElsewhere(catalogue: Catalogue, { problems }: Recording): string[] {
  return catalogue.problems.filter((text) => !problems.some(({ message }) => message === text));
}

export function infoJson(catalogue: Catalogue, recording: Recording, ignored: IgnoredFiles[]): string {
  return exactJson({
    format: recording.format,
    sequences: catalogue.sequences.map(({ id }) => id),
    id: recording.id,
    startUs: BigInt(absoluteTimeUs(recording, recording.startUs)),
    endUs: BigInt(absoluteTimeUs(recording, recording.endUs)),
    sensors: ownSensors(recording).map(({ id, kind, frames }) => ({ id, kind, frames: frames.length })),
    labels: recording.labels.map(({ id }) => id),
    choices: recording.choices.map(({ key, value, options }) => ({ key, value, options })),
    problems: recording.problems.map(({ message }) => ({ message })),
    problemsElsewhere: problemsElsewhere(catalogue, recording).map((message) => ({ message })),
    ignored: ignored.map(({ path, count, partial }) => ({ path, count, partial })),
  });
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function aligned(rows: string[][]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  const lineOf = (row: string[]): string => row.map((cell, at) => cell.padEnd(widths[at])).join("  ");
  return cells.map((row) => lineOf(row).trimEnd());
}

function section(title: string, rows: string[][]): string[] {
  return rows.length === 0 ? [] : ["", title, ...aligned(rows).map((line) => `  ${line}`)];
}

function timeText(recording: Recording): string {
  if (!recording.hasClock) return "no clock; the frames are only numbered";
  const { startUs, endUs } = recording;
  const seconds = ((endUs - startUs) / 1e6).toFixed(3);
  return `${absoluteTimeUs(recording, startUs)} to ${absoluteTimeUs(recording, endUs)} us (${seconds} s)`;
}

function sensorRow(recording: Recording, sensor: Sensor): string[] {
  const periodUs = recording.hasClock ? framePeriodUs(sensor) : 0;
  const rate = periodUs > 0 ? `${(1e6 / periodUs).toFixed(1)} Hz` : "";
  const row = [sensor.id, sensor.kind, counted(sensor.frames.length, "frame"), rate];
  if (sensor.kind !== "camera") return row;
  const lens = sensor.lens ?? sensor.frames[0]?.lens;
  return [...row, lens ? `${lens.width} x ${lens.height}, ${lens.model}, ${sensor.shutter} shutter` : "no calibration"];
}

function choiceRows({ key, value, options = [], hint }: Choice): string[][] {
  const others = options.filter((option) => option !== value);
  return [[`${key}=${value}${others.length > 0 ? ` (or ${others.join(", ")})` : ""}`], [`    ${hint}`]];
}

function sequenceRows({ sequences }: Catalogue): string[][] {
  if (sequences.length < 2) return [];
  const rows = sequences.slice(0, MOST_SEQUENCES).map(({ id, description = "" }) => [id, description]);
  return rows.length < sequences.length ? [...rows, ["...", `--json lists all ${sequences.length}`]] : rows;
}

function ignoredRows(ignored: IgnoredFiles[]): string[][] {
  const sizeOf = ({ count, partial }: IgnoredFiles): string => {
    if (partial) return count > 0 ? `at least ${counted(count, "file")}` : "not looked into";
    return count > 1 ? counted(count, "file") : "";
  };
  const rows = ignored.slice(0, MOST_IGNORED).map((entry) => [entry.path, sizeOf(entry)]);
  return rows.length < ignored.length ? [...rows, ["...", `--json lists all ${ignored.length}`]] : rows;
}

export function infoLines(catalogue: Catalogue, recording: Recording, ignored: IgnoredFiles[]): string[] {
  const { labels, cuboids, choices, facts, problems } = recording;
  const tracksOf = (source: string): number => cuboids.tracks.filter((track) => track.source === source).length;
  const sensorRows = ownSensors(recording).map((sensor) => sensorRow(recording, sensor));
  const labelRows = labels.map(({ id, category, frames }) => [id, category, counted(frames.length, "frame")]);
  const cuboidRows = cuboids.sources.map((source) => [source, counted(tracksOf(source), "track")]);
  const problemRows = problems.map(({ message }) => [message]);
  return [
    ...aligned([
      ["Sequence", recording.id],
      ["Format", recording.format],
      ["Time", timeText(recording)],
    ]),
    ...section("Sequences (--sequence ID)", sequenceRows(catalogue)),
    ...section("Sensors", sensorRows),
    ...section("Labels", labelRows),
    ...section("Cuboids", cuboidRows),
    ...section("Facts", facts),
    ...section("Choices (--set key=value)", choices.flatMap(choiceRows)),
    ...section("Not used", ignoredRows(ignored)),
    ...section("Problems", problemRows),
    ...section(
      "Problems elsewhere",
      problemsElsewhere(catalogue, recording).map((message) => [message]),
    ),
  ];
}

async function run(paths: string[], flags: InputFlags & { json?: boolean }): Promise<void> {
  const catalogue = await findSequences(paths);
  const { recording, notes } = await openChosen(catalogue, { ...flags, listsChoices: true });
  const [first] = catalogue.sequences;
  const sequence = findSequence(catalogue.sequences, flags.sequence ?? first.id) ?? first;
  const ignored = await ignoredFiles(catalogue, sequence, recording, COUNTED_ENTRIES);
  if (flags.json) printJson(infoJson(catalogue, recording, ignored));
  else printLines(infoLines(catalogue, recording, ignored));
  printNotes(notes);
}

export function addInfoCommand(program: Command): void {
  const command = program
    .command("info")
    .description("list a recording's sensors, labels, choices, problems and unused files")
    .argument("<path...>", "folders, files or URLs")
    .option("--json", "print JSON");
  addInputOptions(command).action(run);
}
