import { isNumber, parseTable } from "../../codecs/text/table";
import { readText } from "../../codecs/text/text";
import { baseName, type FileRef, stemOf } from "../../io/file";
import { compareNames } from "../../io/folder";
import { Questions } from "../addons/questions";
import { NAME_READINGS, TIME_UNITS } from "../addons/rigFile/schema";
import { decimalUs, MICROSECOND_DIGITS } from "../common/decimalTimes";
import { NUMBERING_STEP_US } from "../common/numberedFiles";
import { attempt, type OpenContext } from "../format";
import { parseTimestamps } from "../kitti/raw/timestamps";
import { timesFromNames } from "../loose/series";

type NameReading = (typeof NAME_READINGS)[number];
type Unit = (typeof TIME_UNITS)[number];

export interface NamedFiles {
  id: string;
  files: FileRef[];
  /** A table of their times. */
  table?: FileRef;
  /** Their times, where those are known already. */
  timesUs?: number[];
}

export interface Timing {
  hasClock: boolean;
  /** For each sensor and each of its files. Undefined for a sensor whose frames cannot be paired with the others'. */
  timesUs: (number[] | undefined)[];
  names?: NameReading;
  /** Where the times come from. */
  fact: string;
}

function usualStep(numbers: string[]): number {
  const sorted = Float64Array.from(numbers, Number).sort();
  const steps = sorted
    .subarray(1)
    .map((value, at) => value - sorted[at])
    .sort();
  return steps[steps.length >> 1] ?? 0;
}

/** The unit that makes a Unix time of the first number or, failing that, a sensor's period of the step. */
function unitOf(numbers: string[]): Unit {
  const inSeconds = (value: number, unit: Unit): number => value * 10 ** (MICROSECOND_DIGITS[unit] - 6);
  const unix = TIME_UNITS.find((unit) => Math.abs(inSeconds(Number(numbers[0]), unit) - 1.5e9) < 6e8);
  return unix ?? TIME_UNITS.find((unit) => inSeconds(usualStep(numbers), unit) < 5) ?? "nanoseconds";
}

const inUs = (numbers: string[], unit: Unit): number[] => numbers.map((number) => decimalUs(number, unit));

/** A row for each file in order, or rows that name their files. */
export function parseTimes(text: string, files: FileRef[], noun = "files"): number[] {
  const inOrder = (timesUs: (number | undefined)[]): number[] => {
    const known = timesUs.filter((timeUs) => timeUs !== undefined);
    if (known.length === files.length) return known;
    const byNumber = files.flatMap(({ path }) => timesUs[Number(/\d+$/.exec(stemOf(path))?.[0])] ?? []);
    if (byNumber.length === files.length && known.length > files.length) return byNumber;
    throw new Error(`it has ${known.length} times for ${files.length} ${noun}`);
  };
  if (/\d{4}-\d\d-\d\d[\sT]\d\d:/.test(text)) return inOrder(parseTimestamps(text));
  const { rows } = parseTable(text, (cells) => cells.some(isNumber));
  const isName = (cell: string): boolean => !isNumber(cell);
  const numbers = rows.map(({ cells, line }) => {
    // Of a frame's number and its time, the time is the later column.
    const number = cells.findLast(isNumber);
    if (number === undefined || cells.length > 3)
      throw new Error(`line ${line} is not a time, with perhaps a file's name`);
    return number;
  });
  const timesUs = inUs(numbers, unitOf(numbers));
  if (!rows[0]?.cells.some(isName)) return inOrder(timesUs);
  const byName = new Map(rows.map(({ cells }, at) => [stemOf(cells.find(isName) ?? ""), timesUs[at]]));
  return files.map(({ path }) => {
    const timeUs = byName.get(stemOf(path));
    if (timeUs === undefined) throw new Error(`it has no time for ${baseName(path)}`);
    return timeUs;
  });
}

/** The last number in the names that differs from file to file. */
function numbersIn(files: FileRef[]): string[] | undefined {
  const all = files.map(({ path }) => stemOf(path).match(/\d+(\.\d+)?/g) ?? []);
  const count = all[0].length;
  if (all.some(({ length }) => length !== count)) return undefined;
  for (let place = count - 1; place >= 0; place--) {
    const numbers = all.map((parts) => parts[place]);
    if (new Set(numbers).size === files.length) return numbers;
  }
  return undefined;
}

function guessNames(numbers: string[][]): [NameReading, string] {
  const [first, ...others] = numbers.toSorted((a, b) => b.length - a.length);
  const known = new Set(first.map(Number));
  const shared = others.every((some) => some.filter((number) => known.has(Number(number))).length * 2 >= some.length);
  const step = usualStep(first);
  if (first.some((number) => number.includes(".")))
    return ["seconds", "The numbers in the files' names have fractions."];
  if (step >= 5000 || (step >= 20 && !shared))
    return [unitOf(first), `The numbers in the files' names go up by about ${step}, which looks like a time.`];
  return ["counters", "The numbers in the files' names are no Unix times, so files with the same number are paired."];
}

function byNames(
  sensors: NamedFiles[],
  stated: NameReading | undefined,
  isRegular: boolean,
  context: OpenContext,
): Timing {
  const numbers = sensors.map(({ files }) => (isRegular ? numbersIn(files) : undefined));
  if (!numbers.every((some) => some !== undefined)) {
    const stems = [...new Set(sensors.flatMap(({ files }) => files.map(({ path }) => stemOf(path))))].sort(
      compareNames,
    );
    const places = new Map(stems.map((stem, at) => [stem, at * NUMBERING_STEP_US]));
    const timesUs = sensors.map(({ files }) => files.map(({ path }) => places.get(stemOf(path)) ?? 0));
    return { hasClock: false, timesUs, fact: "None: files of the same name are paired" };
  }
  const [value, hint] = stated ? [stated, "The rig file says so."] : guessNames(numbers);
  const names = context.choose({
    key: "names",
    label: "Numbers in names",
    value,
    options: [...NAME_READINGS],
    hint,
  }) as NameReading;
  if (names !== "counters")
    return {
      hasClock: true,
      names,
      timesUs: numbers.map((some) => inUs(some, names)),
      fact: `From the files' names, as ${names}`,
    };
  // Huge counters would pass 2^53.
  const least = Math.min(...numbers.map((some) => Number(some[0])));
  const base = least > 1e9 ? least : 0;
  const timesUs = numbers.map((some) => some.map((number) => Math.round((Number(number) - base) * NUMBERING_STEP_US)));
  return { hasClock: false, names, timesUs, fact: "None: files with the same number are paired" };
}

/** One time for each file, on one clock for all sensors. `isRegular` says that numbers in the names mean something. */
export async function timingOf(
  sensors: NamedFiles[],
  stated: NameReading | undefined,
  isRegular: boolean,
  context: OpenContext,
): Promise<Timing> {
  const read = ({ files, table }: NamedFiles): Promise<number[] | undefined> | undefined =>
    table && attempt(context, () => readText(table, (text) => parseTimes(text, files), context.signal));
  const listed = await Promise.all(sensors.map((sensor) => sensor.timesUs ?? read(sensor)));
  const stamped = sensors.map(({ files }, at) => listed[at] ?? (stated ? undefined : timesFromNames(files)));
  const fact = sensors.some(({ table }, at) => table && listed[at])
    ? "From the tables beside the files"
    : "From the files' names";
  if (stamped.every(Boolean)) return { hasClock: true, timesUs: stamped, fact };
  if (sensors.every(({ files }) => files.length === 1))
    return { hasClock: false, timesUs: sensors.map(() => [0]), fact: "None: there is one moment" };
  const lead = stamped.findIndex(Boolean);
  const leading = stamped[lead];
  if (!leading) return byNames(sensors, stated, isRegular, context);

  const leadNumbers = listed[lead] && numbersIn(sensors[lead].files);
  const byNumber = new Map(leadNumbers?.map((number, at) => [Number(number), leading[at]]));
  const timesUs = sensors.map(({ id, files }, at) => {
    if (stamped[at]) return stamped[at];
    const twins = numbersIn(files)?.flatMap((number) => byNumber.get(Number(number)) ?? []);
    if (twins?.length === files.length) return twins;
    const counts = `Its ${files.length} files have no times, and those of ${sensors[lead].id} have ${leading.length}.`;
    const questions = new Questions(id, context);
    if (files.length !== leading.length) {
      questions.wait(
        `${counts.toLowerCase().slice(0, -1)}, so they cannot be paired; put their times into a timestamps.txt beside them`,
      );
      return undefined;
    }
    const offer = { key: `pairing.${id}`, label: `Pairing of ${id}`, value: "in-order", options: ["in-order", "none"] };
    return questions.ask({ ...offer, reason: `${counts} They are paired in order.` }) === "none"
      ? undefined
      : leading.toSorted((a, b) => a - b);
  });
  return { hasClock: true, timesUs, fact };
}
