import type { OpenContext } from "../format";

const MICROSECONDS_IN = { s: 1e6, ms: 1e3, us: 1, ns: 1e-3 };
type Unit = keyof typeof MICROSECONDS_IN;
const UNITS = Object.keys(MICROSECONDS_IN) as Unit[];

/** The unit in which a time falls between 1985 and 2128. */
function unixUnitOf(time: number): Unit | undefined {
  return UNITS.find((unit) => time * MICROSECONDS_IN[unit] > 5e14 && time * MICROSECONDS_IN[unit] < 5e15);
}

function guessUnit(times: number[]): { unit: Unit; reason: string } {
  const sorted = [...new Set(times)].sort((a, b) => a - b);
  const steps = sorted.slice(1).map((time, at) => time - sorted[at]);
  const step = steps.sort((a, b) => a - b)[steps.length >> 1];
  const unix = unixUnitOf(sorted[0]);
  // A clock that began at power-on passes through the values of Unix seconds, so there the steps decide.
  if (unix === "us" || unix === "ns" || step === undefined)
    return { unit: unix ?? "us", reason: `The first key frame is at ${sorted[0]}.` };
  const unit = step < 20 ? "s" : step < 2e4 ? "ms" : step < 4e7 ? "us" : "ns";
  return { unit, reason: `The key frames are ${Number(step.toPrecision(3))} apart.` };
}

/** Converts the tables' times to whole microseconds, which is what they should hold. Converters write other units. */
export function chooseClock(keyFrameTimes: number[], context: OpenContext): (time: number) => number {
  const { unit: guess, reason } = guessUnit(keyFrameTimes);
  const isStated = context.answer("time-unit") !== undefined;
  const hint = `The unit of the tables' time stamps, which is us in nuScenes itself. ${reason}`;
  const offer = { key: "time-unit", label: "Time unit", value: guess, options: UNITS, hint };
  const unit = guess === "us" && !isStated ? guess : (context.choose(offer) as Unit);
  // A converter may mend the unit in one table and not in the next.
  const isUnix = !isStated && unixUnitOf(keyFrameTimes[0]) === unit;
  return (time) => Math.round(time * MICROSECONDS_IN[(isUnix && unixUnitOf(time)) || unit]);
}
