import type { Sensor } from "../../../recording/model";
import { defaultReference, matchUs, nearestFrame, pointSensorsOf } from "../../../recording/sensors";
import { NoFrameError } from "./detection";
import type { Target } from "./target";

/** Finds a sensor's frame by a file's name; undefined where it has none of that name. */
type Finder = (name: string) => number | undefined;

export interface NamedFrames {
  sensor: Sensor<unknown>;
  find: Finder;
}

function plain(name: string): string {
  return name.replace(/\.(pcd|bin|ply)$/i, "").replace(/^0+(?=\d+$)/, "");
}

function byName({ frames }: Sensor<unknown>, { conventions }: Target): Finder {
  const named = new Map(frames.flatMap(({ name }, index) => (name === undefined ? [] : [[plain(name), index]])));
  const keyFrames = new Map(frames.map((frame, index) => [frame.matchUs ?? Number.NaN, index]));
  return (name) => {
    const sampleUs = conventions.sampleTimesUs?.get(name);
    return named.get(plain(name)) ?? (sampleUs === undefined ? undefined : keyFrames.get(sampleUs));
  };
}

/** A name is a frame's start or end in seconds, microseconds or nanoseconds. */
function byTime(sensor: Sensor<unknown>, { recording }: Target): Finder {
  return (name) => {
    // Small whole numbers count frames.
    if (!recording.hasClock || !/^(\d+\.\d+|0*[1-9]\d{4,}|0)$/.test(name)) return undefined;
    for (const toUs of name.includes(".") ? [1e6] : [1, 1e-3]) {
      const timeUs = Number(name) * toUs - Number(recording.timeBaseUs);
      const nearest = nearestFrame(sensor, timeUs);
      // Where one frame ends as the next begins, the name is taken for the end.
      const found = [nearest - 1, nearest, nearest + 1].flatMap((index) => {
        const frame = sensor.frames[index];
        const { startUs, endUs } = frame?.stated ?? frame ?? {};
        const errorUs = frame ? Math.min(...[endUs, startUs, matchUs(frame)].map((one) => Math.abs(one - timeUs))) : 9;
        return errorUs <= 2 ? { index, errorUs } : [];
      });
      if (found.length > 0) return found.sort((a, b) => a.errorUs - b.errorUs)[0].index;
    }
    return undefined;
  };
}

function byIndex({ frames }: Sensor<unknown>): Finder {
  return (name) => (/^\d+$/.test(name) && Number(name) < frames.length ? Number(name) : undefined);
}

const RULES = { name: byName, time: byTime, index: byIndex };
type Rule = keyof typeof RULES;

/** Pairs the names of per-frame files with the frames of the sensor that most of them fit. */
export function framesNamed(names: string[], target: Target, sensorId?: string): NamedFrames {
  const { recording, choose } = target;
  const reference = defaultReference(recording);
  const usable = pointSensorsOf(recording).filter(({ frames }) => frames.length > 0);
  const stated = usable.filter(({ id }) => id === sensorId);
  const sensors: Sensor<unknown>[] =
    stated.length > 0 ? stated : usable.length > 0 ? usable : reference ? [reference] : [];
  if (sensors.length === 0) throw new NoFrameError("it has no frames");
  const hasNames = sensors.some(({ frames }) => frames[0].name !== undefined);
  const fits = (sensor: Sensor<unknown>, rule: Rule): number => {
    const find = RULES[rule](sensor, target);
    return names.filter((name) => find(name) !== undefined).length;
  };
  const counts = new Map(
    (["name", "time", "index"] as const).map((rule) => [rule, sensors.map((one) => fits(one, rule))]),
  );
  const most = (rule: Rule): number => Math.max(...(counts.get(rule) ?? []));
  // Counting is a guess, so it is not made where the frames have names of their own.
  const unnamed: Rule = most("index") > most("time") && !hasNames ? "index" : "time";
  const guess = most("name") > 0 ? "name" : unnamed;
  const rule = choose({
    key: "detections-names",
    label: "File names",
    value: guess,
    options: [...counts.keys()].filter((one) => one === guess || most(one) > 0),
    hint: "Whether a file is named as its frame's own file, by its frame's time, or by its frame's number from 0.",
  }) as Rule;
  if (most(rule) === 0) {
    const [sensor] = sensors;
    const [{ name: first }] = sensor.frames;
    if (sensor.frames.length === 1 && names.length === 1 && !/\d/.test(names[0])) return { sensor, find: () => 0 };
    const theirs = hasNames ? `are named like ${first}` : `are numbered from 0 to ${sensor.frames.length - 1}`;
    const advice = most("index") > 0 ? `. If the names count the frames from 0, set detections-names to index` : "";
    throw new NoFrameError(`its frames are named like ${names[0]}, and those of ${sensor.id} ${theirs}${advice}`);
  }
  const best = sensors.filter((_, at) => counts.get(rule)?.[at] === most(rule));
  const id = choose({
    key: "detections-sensor",
    label: "Detected in",
    value: (best.find((one) => one === reference) ?? best[0]).id,
    options: sensors.filter((_, at) => counts.get(rule)?.[at]).map((one) => one.id),
    hint: "The sensor whose frames the files are named after, and in whose coordinates the boxes are.",
  });
  const sensor = sensors.find((one) => one.id === id) ?? best[0];
  return { sensor, find: RULES[rule](sensor, target) };
}
