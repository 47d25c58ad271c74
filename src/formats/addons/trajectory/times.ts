import { isMotion } from "../../../geometry/poseGraph";
import { lowerBound } from "../../../geometry/search";
import type { Frame, Outline, Recording, Sensor } from "../../../recording/model";
import { absoluteTimeUs } from "../../../recording/sensors";
import { decimalUs, MICROSECOND_DIGITS } from "../../common/decimalTimes";
import type { Questions } from "../questions";
import { TIME_UNITS, type TRAJECTORY_TIMES } from "../rigFile/schema";
import type { TimeUnit, Trajectory } from "../statements";

type Reading = (typeof TRAJECTORY_TIMES)[number];

export interface RowTimes {
  reading: Reading;
  /** On the recording's clock. NaN for a row that has no frame. */
  timesUs: number[];
  /** The rows' own times, where they can give a recording of numbered frames a clock. */
  clockUs?: number[];
}

function numberOf({ name }: Frame<unknown>, index: number): number {
  return Number(/(\d+)\D*$/.exec(name ?? "")?.[1] ?? index);
}

function timesIn(times: string[], unit: TimeUnit, baseUs = 0n): number[] {
  return times.map((time) => decimalUs(time, unit, baseUs));
}

/** The unit in which rows follow each other at a sensor's rate. */
function likelyUnit({ unit, times = [] }: Trajectory): TimeUnit {
  const step = Math.abs(Number(times.at(-1)) - Number(times[0])) / (times.length - 1);
  return unit ?? TIME_UNITS.find((one) => step * 10 ** MICROSECOND_DIGITS[one] < 5e6) ?? "seconds";
}

/** The times of the frames with these numbers. Between two frames, a number lies in proportion. */
function timesOfNumbers(numbers: number[], { frames }: Sensor<unknown>): number[] {
  const own = frames.map(numberOf);
  return numbers.map((number) => {
    const at = lowerBound(own.length, (index) => own[index], number);
    if (own[at] === number) return frames[at].endUs;
    if (at === 0 || at === own.length) return Number.NaN;
    return (
      frames[at - 1].endUs +
      ((frames[at].endUs - frames[at - 1].endUs) * (number - own[at - 1])) / (own[at] - own[at - 1])
    );
  });
}

function guess(
  recording: Outline,
  trajectory: Trajectory,
  rows: number,
  sensor?: Sensor<unknown>,
): [Reading | "", string] {
  const { times } = trajectory;
  const frames = sensor?.frames ?? [];
  const counts = `${rows} rows, and ${sensor?.id ?? "the recording"} has ${frames.length} frames`;
  if (!times) {
    if (rows === frames.length) return ["row-per-frame", `It has no times but ${counts}.`];
    const numbers = frames.map(numberOf);
    if (numbers.length > 0 && (numbers[numbers.length - 1] < rows || (numbers[0] <= 1 && !recording.hasClock)))
      return ["frame-numbers", `It has no times but ${counts}, so row n is taken for the frame whose name is n.`];
    return ["", `It has no times but ${counts}.`];
  }
  const overlaps = (unit: TimeUnit): boolean => {
    const ends = timesIn([times[0], times[times.length - 1]], unit, BigInt(recording.timeBaseUs));
    const [first, last] = [Math.min(...ends), Math.max(...ends)];
    return first <= recording.endUs + 1000 && last >= recording.startUs - 1000;
  };
  if (recording.hasClock) {
    const unit = [likelyUnit(trajectory), ...TIME_UNITS].find(overlaps);
    if (unit) return [unit, `Read as ${unit}, its times meet the recording's.`];
    const [from, to] = [recording.startUs, recording.endUs].map(
      (timeUs) => Number(absoluteTimeUs(recording, timeUs)) / 1e6,
    );
    return [
      "",
      `Its times, ${times[0]} to ${times.at(-1)}, do not meet the recording's, ${from} to ${to} s, in any unit. It has ${counts}.`,
    ];
  }
  // Only Rigscope's own files name their frame in a CSV or TUM table, and they have its numbering for times.
  const isOwn = trajectory.frame !== undefined && trajectory.dialect !== "EuRoC";
  if (isOwn && overlaps("seconds"))
    return ["seconds", "Rigscope wrote it, with the times by which it numbers the frames."];
  const numbers = new Set(frames.map(numberOf));
  const areNumbers =
    times.every((time) => Number.isInteger(Number(time))) && times.some((time) => numbers.has(Number(time)));
  if (rows === frames.length) return ["row-per-frame", `The frames have no times, but it has ${counts}.`];
  if (areNumbers) return ["frame-numbers", "The frames have no times, and its first column holds their numbers."];
  return ["", `The frames have no times, and it has ${counts}.`];
}

/** Undefined where the user has to say how the rows go with the frames. */
export function timeRows(
  recording: Outline,
  trajectory: Trajectory,
  rows: number,
  sensor: Sensor<unknown> | undefined,
  stated: Reading | undefined,
  questions: Questions,
): RowTimes | undefined {
  const { times } = trajectory;
  const [value, reason] = stated ? [stated, "The rig file says so."] : guess(recording, trajectory, rows, sensor);
  const options = [...(times ? TIME_UNITS : []), "row-per-frame", "frame-numbers"];
  if (value && !options.includes(value)) throw new Error(`it has no times, so they cannot be ${value}`);
  const question = "how its rows go with the frames";
  const reading = questions.ask({
    key: "trajectory-times",
    label: "Trajectory's times",
    value,
    options,
    reason,
    question,
  }) as Reading | "";
  if (reading === "") return undefined;
  if (reading !== "row-per-frame" && reading !== "frame-numbers")
    return { reading, timesUs: timesIn(times ?? [], reading, BigInt(recording.timeBaseUs)) };
  if (!sensor) throw new Error("the recording has no frames for its rows to go with");
  const indices = Array.from({ length: rows }, (_, row) => row);
  if (reading === "frame-numbers") return { reading, timesUs: timesOfNumbers(times?.map(Number) ?? indices, sensor) };
  const counts = times?.every((time) => Number.isInteger(Number(time)) && Number(time) < 1e6);
  const clockUs =
    times && !counts && rows === sensor.frames.length ? timesIn(times, likelyUnit(trajectory)) : undefined;
  return {
    reading,
    timesUs: indices.map((row) => sensor.frames[row]?.endUs ?? Number.NaN),
    clockUs: clockUs?.every((timeUs, row) => row === 0 || timeUs > clockUs[row - 1]) ? clockUs : undefined,
  };
}

/** Whether a recording is numbered frames and nothing else that has a time. */
export function canTakeClock({ hasClock, cuboids, labels, signals, poseEdges, sensors }: Outline): boolean {
  const timed = cuboids.timesUs.length + labels.length + signals.length + poseEdges.filter(isMotion).length;
  const isPlain = ({ frames }: Sensor<unknown>): boolean => frames.every((frame) => frame.worldFromRig === undefined);
  return !hasClock && timed === 0 && sensors.every(isPlain) && poseEdges.every(({ kind }) => kind === "static");
}

/** The recording with real times for one sensor's frames. Other frames keep their places between those. */
export function withClock<S>(recording: Recording<S>, { frames }: Sensor<unknown>, clockUs: number[]): Recording<S> {
  const onClock = (timeUs: number): number => {
    if (frames.length === 1) return timeUs - frames[0].endUs + clockUs[0];
    const at = Math.max(
      1,
      Math.min(
        frames.length - 1,
        lowerBound(frames.length, (index) => frames[index].endUs, timeUs),
      ),
    );
    const share = (timeUs - frames[at - 1].endUs) / (frames[at].endUs - frames[at - 1].endUs);
    return Math.round(clockUs[at - 1] + share * (clockUs[at] - clockUs[at - 1]));
  };
  const sensors = recording.sensors.map((sensor) => ({
    ...sensor,
    frames: sensor.frames.map((frame) => ({
      ...frame,
      startUs: onClock(frame.startUs),
      endUs: onClock(frame.endUs),
      matchUs: undefined,
    })),
  }));
  const facts = recording.facts.map(([label, text]): [string, string] => [
    label,
    label === "Times" ? "From the trajectory's rows" : text,
  ]);
  return {
    ...recording,
    sensors,
    facts,
    hasClock: true,
    startUs: onClock(recording.startUs),
    endUs: onClock(recording.endUs),
  };
}
