import { baseName, type FileRef, stemOf } from "../../io/file";

/** Files whose names differ only in their numbers. */
export interface Series {
  /** The name with `#` for each number, or a single file's own name. */
  name: string;
  files: FileRef[];
}

function groupBy(files: FileRef[], keyOf: (name: string) => string): Series[] {
  const groups = new Map<string, FileRef[]>();
  for (const file of files) {
    const key = keyOf(baseName(file.path));
    if (!groups.get(key)?.push(file)) groups.set(key, [file]);
  }
  return [...groups].map(([name, members]) => ({
    name: members.length > 1 ? name : baseName(members[0].path),
    files: members,
  }));
}

const masked = (name: string): string => name.replace(/\d+(\.\d+)?/g, "#");

/** `lidar1_0007` and `lidar2_0007` are two sensors: a short number that ends the first word belongs to the name. */
function maskedAfterSensor(name: string): string {
  const sensor = /^\D*[a-z][_-]?\d{1,2}(?=[_.-]\D*\d{3})/i.exec(name)?.[0] ?? "";
  return sensor + masked(name.slice(sensor.length));
}

/** Keeps the files' order. */
export function findSeries(files: FileRef[]): Series[] {
  return groupBy(files, masked).flatMap((series) => {
    const bySensor = groupBy(series.files, maskedAfterSensor);
    return bySensor.length > 1 && bySensor.every((part) => part.files.length > 1) ? bySensor : series;
  });
}

const DATE_TIME = /(20\d\d)[-_]?(\d\d)[-_]?(\d\d)[-_T ]?(\d\d)[-_:]?(\d\d)[-_:]?(\d\d)(?:[-_.]?(\d{1,9}))?(?!\d)/;
/** Seconds since 1970, from 2001 to 2033, and a fraction after a point or as whole milli-, micro- or nanoseconds. */
const UNIX_TIME = /(?:^|[^\d.])(1\d{9})(?:\.(\d+)|[-_](\d{9}|\d{6})|((?:\d{3}){1,3}))?(?!\d)/;

function stampUs(stem: string): number | undefined {
  const fractionUs = (digits = ""): number => Number(digits.padEnd(6, "0").slice(0, 6));
  const unix = UNIX_TIME.exec(stem);
  if (unix) return Number(unix[1]) * 1e6 + fractionUs(unix[2] ?? unix[3] ?? unix[4]);
  const date = DATE_TIME.exec(stem);
  const ms = date && Date.parse(`${date.slice(1, 4).join("-")}T${date.slice(4, 7).join(":")}Z`);
  return date && ms ? ms * 1000 + fractionUs(date[7]) : undefined;
}

/** The times that the names state, if every file has one of its own. */
export function timesFromNames(files: FileRef[]): number[] | undefined {
  const times = files.flatMap((file) => stampUs(stemOf(file.path)) ?? []);
  return new Set(times).size === files.length ? times : undefined;
}

/** How many numbers are absent from names that otherwise count up in ones. */
export function countGaps(files: FileRef[]): number {
  const numbers = files.map((file) => Number(stemOf(file.path).match(/\d+/g)?.at(-1)));
  const steps = numbers.slice(1).map((number, at) => number - numbers[at]);
  const countsInOnes = steps.every((step) => step > 0) && steps.filter((step) => step === 1).length * 2 >= steps.length;
  return countsInOnes ? steps.reduce((gaps, step) => gaps + step - 1, 0) : 0;
}
