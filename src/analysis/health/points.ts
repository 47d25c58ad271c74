import type { NumericArray } from "../../data/arrays";
import { loadRayDirections } from "../../frames/stored";
import { loadStoredPoints, namedWarnings } from "../../frames/sweep";
import type { PointFrame, PointSensor } from "../../recording/model";
import { framePeriodUs } from "../../recording/sensors";
import type { CheckContext } from "./checkContext";
import { decodeSample } from "./decoding";
import { type CheckId, type Finding, skipped } from "./finding";
import { highest, spread } from "./numbers";
import { scramblingOf } from "./scrambling";
import { counted, duration, sampleOfFrames } from "./wording";

const READ_FRAMES = 30;
const READ_DEPTH_FRAMES = 10;
/** Offsets are float32, and converters round. */
const TIME_SLACK_US = 2;
/** Half-precision directions are off by up to this. It is 5 cm at 50 m. */
const LENGTH_SLACK = 1e-3;

/** How many of a frame's values lie outside their bounds, and by how much at most. */
interface Strays {
  count: number;
  furthest: number;
}

/** NaN stands for a ray without a return, and is no stray. */
function straysOf(values: ArrayLike<number>, least: number, most: number): Strays {
  const strays = { count: 0, furthest: 0 };
  for (let at = 0; at < values.length; at++) {
    const beyond = Math.max(least - values[at], values[at] - most);
    if (!(beyond > 0)) continue;
    strays.count++;
    strays.furthest = Math.max(strays.furthest, beyond);
  }
  return strays;
}

function lengthsOf(vectors: NumericArray): Float32Array {
  const lengths = new Float32Array(vectors.length / 3);
  for (let at = 0; at < vectors.length; at += 3) {
    lengths[at / 3] = Math.sqrt(vectors[at] ** 2 + vectors[at + 1] ** 2 + vectors[at + 2] ** 2);
  }
  return lengths;
}

interface FrameValues {
  warnings: string[];
  scrambling?: string;
  times?: Strays;
  intensity?: Strays;
  intensityRange?: [number, number];
  directions?: Strays;
}

async function valuesOf(
  { recording, signal }: CheckContext,
  sensor: PointSensor,
  frame: PointFrame,
): Promise<FrameValues> {
  const points = await loadStoredPoints(recording, sensor, frame, { returnIndex: 0, fields: [], signal });
  const intensity = points.fields.find(({ name }) => name === "intensity");
  const directions = await loadRayDirections(recording, frame.stored, signal);
  const spanUs = frame.endUs - frame.startUs;
  // Where a dataset stamps a whole sweep with one instant, its rays lie up to a turn before or after that.
  const slackUs =
    spanUs > 0 || (sensor.needsCompensation && !sensor.instantFrames)
      ? TIME_SLACK_US
      : 1.1 * (framePeriodUs(sensor) || 1e6);
  return {
    warnings: namedWarnings(frame, points) ?? [],
    scrambling: sensor.depth || directions ? undefined : scramblingOf(points),
    times: recording.hasClock
      ? points.timeOffsetsUs && straysOf(points.timeOffsetsUs, -slackUs, spanUs + slackUs)
      : undefined,
    intensity: intensity?.range && straysOf(intensity.values, ...intensity.range),
    intensityRange: intensity?.range,
    directions: directions && straysOf(lengthsOf(directions), 1 - LENGTH_SLACK, 1 + LENGTH_SLACK),
  };
}

interface Rule {
  check: CheckId;
  key: "times" | "intensity" | "directions";
  absent: string;
  sound: string;
  stray(count: number, furthest: number): string;
  /** Strays within this are a warning. */
  harmless: number;
}

function rulesFor([least, most]: [number, number]): Rule[] {
  return [
    {
      check: "ray-times",
      key: "times",
      absent: "Its points have no times of their own.",
      sound: "Every ray's time lies inside its frame",
      stray: (count, furthest) =>
        `${counted(count, "ray time lies", "ray times lie")} up to ${duration(furthest)} outside the frame. Likely cause: sweeps cut at another angle than their time stamps say, or times in another unit.`,
      harmless: 10_000,
    },
    {
      check: "intensity",
      key: "intensity",
      absent: "The format fixes no range for its intensity, or it has none.",
      sound: `Intensity is within ${least}..${most}`,
      stray: (count, furthest) =>
        `${counted(count, "intensity lies", "intensities lie")} up to ${furthest.toPrecision(3)} outside ${least}..${most}. Likely cause: the sensor's raw values were not scaled.`,
      harmless: 0.01 * (most - least),
    },
    {
      check: "unit-directions",
      key: "directions",
      absent: "It stores positions, not directions.",
      sound: "Every ray's direction has unit length",
      stray: (count, furthest) =>
        `${counted(count, "ray direction misses", "ray directions miss")} unit length by up to ${(furthest + LENGTH_SLACK).toPrecision(2)}, which scales the distance. Likely cause: directions that were not normalised.`,
      harmless: 0.01,
    },
  ];
}

export async function checkPoints(context: CheckContext, sensor: PointSensor): Promise<Finding[]> {
  const frames = spread(sensor.frames.length, sensor.depth ? READ_DEPTH_FRAMES : READ_FRAMES);
  const { results, finding } = await decodeSample(context, sensor, frames, (frame) =>
    valuesOf(context, sensor, sensor.frames[frame]),
  );
  const range = results.find(({ value }) => value.intensityRange)?.value.intensityRange ?? [0, 1];
  const judge = ({ check, key, absent, sound, stray, harmless }: Rule): Finding => {
    const measured = results.flatMap(({ frame, value }) => (value[key] ? { frame, ...value[key] } : []));
    if (measured.length === 0)
      return skipped(check, results.length > 0 ? absent : "No frame can be decoded.", sensor.id);
    const among = sampleOfFrames(measured.length, sensor.frames.length);
    const count = measured.reduce((sum, strays) => sum + strays.count, 0);
    if (count === 0) return { check, status: "pass", sensor: sensor.id, message: `${sound}, in ${among}.` };
    const { frame, furthest } = highest(measured, (strays) => strays.furthest);
    const status = furthest > harmless ? "fail" : "warn";
    return {
      check,
      status,
      sensor: sensor.id,
      frame,
      overlay: sensor.kind,
      message: `In ${among}, ${stray(count, furthest)}`,
    };
  };
  const scrambled = results.filter(({ value }) => value.scrambling);
  if (scrambled.length > 0) {
    const [{ frame, value }] = scrambled;
    const damage = finding.status === "fail" ? ` ${finding.message}` : "";
    const message = `The points look scrambled in ${scrambled.length} of ${sampleOfFrames(frames.length, sensor.frames.length)}: ${value.scrambling}. Correct the values per point or the number type where the Sequence tab offers them (--set width=N), or else convert the files again.${damage}`;
    Object.assign(finding, { status: "fail", frame, message });
  }
  const flawed = results.filter(({ value }) => value.warnings.length > 0);
  if (flawed.length > 0 && finding.status === "pass") {
    const [{ frame, value }] = flawed;
    const message = `${flawed.length} of ${sampleOfFrames(frames.length, sensor.frames.length)} can be read only in part. ${value.warnings[0]}`;
    Object.assign(finding, { status: "warn", frame, message });
  }
  return [finding, ...rulesFor(range).map(judge)];
}
