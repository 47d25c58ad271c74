import type { NumericArray } from "../../../data/arrays";
import type { StoredPoints } from "../../../data/points";
import type { Payload } from "../../../recording/payload";
import { type Decoder, payloadOf } from "../../decoder";
import { CLOUD } from "../../loose/decode";

export const TIME_FIELD = /^(t|times?|time_?stamps?|offset_time|time_offset(_us)?|point_time(_offset)?)$/i;

type CloudSpec = Parameters<typeof CLOUD.files>[0];

interface TimedSpec {
  cloud: CloudSpec;
  /** The frame's time on the sensor's own clock. */
  timeUs: number;
  periodUs: number;
  /** Which end of the sweep that is, where the points' times do not say. */
  marks: "start" | "end";
}

/** The least and greatest time. Rays without a return often have none. */
function extent(times: NumericArray, positions: StoredPoints["positions"]): [number, number] {
  let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let point = 0; point < times.length; point++) {
    const size =
      Math.abs(positions[3 * point]) + Math.abs(positions[3 * point + 1]) + Math.abs(positions[3 * point + 2]);
    if (!(size > 0)) continue;
    if (times[point] < least) least = times[point];
    if (times[point] > most) most = times[point];
  }
  return [least, most];
}

/** Takes the unit from how long a sweep lasts, and the zero from whether the times are on the frames' clock. */
function withTimeOffsets(points: StoredPoints, { timeUs, periodUs, marks }: TimedSpec): StoredPoints {
  const field = points.fields.find(({ name, width }) => width === 1 && TIME_FIELD.test(name));
  const [least, most] = field ? extent(field.values, points.positions) : [0, 0];
  if (!field || !(most > least)) return points;
  const { name, values } = field;
  const scales = [1e6, 1e3, 1, 1e-3];
  const lasts = (shortestUs: number, longestUs: number): number | undefined =>
    scales.find((scale) => (most - least) * scale >= shortestUs && (most - least) * scale <= longestUs);
  const scale = lasts(5e3, 5e5) ?? lasts(periodUs / 2, periodUs * 1.2);
  const isCoarse = values instanceof Float32Array && Math.abs(most) > 1e5 * (most - least);
  if (scale === undefined || isCoarse) {
    const warning = `its field ${name} runs from ${least} to ${most}, which is no sweep's time in any unit, so the points are not motion-compensated`;
    return { ...points, warnings: [...(points.warnings ?? []), warning] };
  }
  const isAbsolute = Math.abs(least * scale) > 1e6 && Math.abs(least * scale - timeUs) < 2e6;
  const isRelative = Math.abs(least) <= 2 * (most - least);
  const zero = isAbsolute ? timeUs / scale : marks === "end" ? most : isRelative ? 0 : least;
  const timeOffsetsUs = new Float32Array(values.length);
  for (let point = 0; point < values.length; point++) {
    const time = values[point];
    timeOffsetsUs[point] = ((time >= least && time <= most ? time : least) - zero) * scale;
  }
  return { ...points, timeOffsetsUs };
}

/** A loose cloud whose field of times gives each point's moment. */
export const TIMED_CLOUD: Decoder<TimedSpec> = {
  id: "rig/timed-cloud",
  files: ({ cloud }) => CLOUD.files(cloud),
  points: async (spec, request) => withTimeOffsets((await CLOUD.points?.(spec.cloud, request)) as StoredPoints, spec),
};

export function timedPayload({ name, spec }: Payload, timing: Omit<TimedSpec, "cloud">): Payload {
  return payloadOf(TIMED_CLOUD, name, { ...timing, cloud: spec as CloudSpec });
}
