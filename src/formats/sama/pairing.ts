import { type FileRef, stemOf } from "../../io/file";
import { NUMBERING_STEP_US, reportMissingFrames } from "../common/numberedFiles";
import type { OpenContext } from "../format";
import type { SensorFiles } from "./layout";
import type { Placement } from "./poses";

/** One for all frames, or one for each. */
export type Series<T> = (T | undefined)[];

export function entryAt<T>(series: Series<T>, step: number): T | undefined {
  return series[series.length === 1 ? 0 : step];
}

/** The longest run of digits in the name, which skips a sensor's own number as in `cam2_000010`. */
function frameNumberOf({ path }: FileRef): string {
  const runs = stemOf(path).match(/\d+/g) ?? [];
  return runs.reduce((longest, run) => (run.length > longest.length ? run : longest), "").replace(/^0+\B/, "");
}

/**
 * The step of each file of each sensor. Sama pairs files by their position, which one missing file would shift; so
 * where the sensors number their files alike, the numbers decide.
 */
export function pairFrames(sensors: SensorFiles[], context: OpenContext): { count: number; steps: number[][] } {
  const numbers = sensors.map(({ frames }) => frames.map(frameNumberOf));
  const longest = numbers.reduce((most, own) => (own.length > most.length ? own : most), []);
  const stepOf = new Map(longest.map((number, step) => [number, step]));
  const steps = numbers.map((own, at) => {
    const byNumber = own.flatMap((number) => stepOf.get(number) ?? []);
    const numbered = stepOf.size === longest.length;
    if (numbered && new Set(byNumber).size === own.length) return byNumber;
    const sharesMostNumbers = numbered && new Set(byNumber).size > own.length / 2;
    if (own.length < longest.length || sharesMostNumbers) {
      context.problem(
        `${sensors[at].folder}: its files are not numbered like the others. They are paired by position, which may be wrong.`,
      );
    }
    return own.map((_, step) => step);
  });
  const listed = longest.length;
  reportMissingFrames(
    context,
    sensors.map(({ id, frames }) => ({ id, present: frames.length, listed })),
  );
  return { count: listed, steps };
}

/** Says so where records are neither one for all frames nor one for each. */
export function checkRecordCount(files: FileRef[], records: number, frames: number, context: OpenContext): void {
  if (records <= 1 || records === frames) return;
  const source = files.length > 1 ? `${files[0].path} and the files beside it` : files[0].path;
  const lacking = records > frames ? `${records - frames} frames are missing` : `${frames - records} frames have none`;
  context.problem(
    `${source}: there are ${records} records, so ${lacking}. The first record is taken to belong to the first frame that exists.`,
  );
}

/** The time of each step from the first series that has one for all of them, rising. Otherwise the steps are numbered. */
export function clockOf(candidates: Series<Placement>[], count: number): { timesUs: number[]; hasClock: boolean } {
  for (const series of candidates) {
    const timesUs = series.slice(0, count).map((placement) => placement?.timeUs ?? Number.NaN);
    const rises = timesUs.every((timeUs, at) => Number.isSafeInteger(timeUs) && timeUs > (timesUs[at - 1] ?? -1));
    if (rises && timesUs.length === count) return { timesUs, hasClock: true };
  }
  return { timesUs: Array.from({ length: count }, (_, step) => step * NUMBERING_STEP_US), hasClock: false };
}
