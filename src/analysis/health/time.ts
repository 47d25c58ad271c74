import type { Recording, Sensor } from "../../recording/model";
import { defaultReference, framePeriodUs, middleUs, nearestFrame } from "../../recording/sensors";
import { whyNoTimeline } from "./checkContext";
import { type Finding, skipped } from "./finding";
import { highest, indicesWhere, median, sampled } from "./numbers";
import { counted, duration, listed, rounded } from "./wording";

/** A gap of this many periods has room for a frame. */
const DROP_PERIODS = 1.75;
/** A sensor has a fixed rate when this share of its gaps is within a fifth of a whole number of periods. */
const REGULAR_SHARE = 0.8;

export function checkTime(recording: Recording): Finding[] {
  const sensors = recording.sensors.filter((sensor) => sensor.frames.length > 0);
  const reason = whyNoTimeline(recording) ?? (sensors.length === 0 ? "No sensor has frames." : undefined);
  if (reason) {
    const checks = ["frame-order", "frame-intervals", "dropped-frames", "sensor-offsets"] as const;
    return checks.map((check) => skipped(check, reason));
  }
  const series = sensors.filter((sensor) => sensor.frames.length > 1);
  const single = (["frame-order", "dropped-frames"] as const).map((check) =>
    skipped(check, "No sensor has two frames."),
  );
  return [
    ...(series.length > 0 ? [...series.map(frameOrder), ...series.map(droppedFrames)] : single),
    ...sensors.map(frameIntervals),
    ...sensorOffsets(recording, sensors),
  ];
}

function frameOrder({ id, frames }: Sensor): Finding {
  const about = { check: "frame-order", sensor: id } as const;
  const wrong = indicesWhere(frames, (frame, at) => at > 0 && !(frame.endUs > frames[at - 1].endUs));
  if (wrong.length === 0) return { ...about, status: "pass", message: `The times of ${frames.length} frames rise.` };
  return {
    ...about,
    status: "fail",
    frame: wrong[0],
    message: `The time repeats or runs backwards at ${counted(wrong.length, "frame")} (${listed(wrong)}). Likely cause: frames written twice, or a clock that was reset.`,
  };
}

function frameIntervals(sensor: Sensor): Finding {
  const { frames } = sensor;
  const about = { check: "frame-intervals", sensor: sensor.id } as const;
  const alarm = (status: "warn" | "fail", wrong: number[], what: string, cause: string): Finding => ({
    ...about,
    status,
    frame: wrong[0],
    message: `In ${counted(wrong.length, "frame")} (${listed(wrong)}) ${what}. Likely cause: ${cause}.`,
  });
  const backwards = indicesWhere(frames, (frame) => !(frame.startUs <= frame.endUs));
  if (backwards.length > 0) return alarm("fail", backwards, "the end is before the start", "the two were swapped");
  if (sensor.kind === "camera" && sensor.shutter !== "global") {
    const instant = indicesWhere(frames, (frame) => frame.startUs === frame.endUs);
    if (instant.length > 0) {
      const what = "the start equals the end although the shutter rolls, so the roll cannot be compensated";
      return alarm("warn", instant, what, "the readout time was not recorded");
    }
  }
  const periodUs = framePeriodUs(sensor);
  const long = indicesWhere(frames, (frame) => periodUs > 0 && frame.endUs - frame.startUs > 2 * periodUs);
  if (long.length > 0) {
    const what = `the interval is more than twice the ${duration(periodUs)} between frames`;
    return alarm("warn", long, what, "a start time from another clock or in another unit");
  }
  const usualUs = median(frames.map((frame) => frame.endUs - frame.startUs));
  const message =
    usualUs > 0 ? `Each frame starts before it ends, usually by ${duration(usualUs)}.` : "Each frame is one instant.";
  return { ...about, status: "pass", message };
}

function droppedFrames(sensor: Sensor): Finding {
  const { id, frames } = sensor;
  const about = { check: "dropped-frames", sensor: id } as const;
  const periodUs = framePeriodUs(sensor);
  if (frames.length < 4) return skipped(about.check, "Fewer than four frames do not show a rate.", id);
  const gaps = frames.slice(1).map((frame, at) => (middleUs(frame) - middleUs(frames[at])) / periodUs);
  const regular = gaps.filter((gap) => gap > 0.5 && Math.abs(gap - Math.round(gap)) < 0.2).length;
  const rate = `${rounded(1e6 / periodUs, 1)} Hz`;
  const before = indicesWhere(gaps, (gap) => gap >= DROP_PERIODS);
  if (periodUs > 0 && before.length === 0) {
    return { ...about, status: "pass", message: `${frames.length} frames at ${rate}, without a gap.` };
  }
  if (regular < REGULAR_SHARE * gaps.length) {
    return skipped(about.check, "Its frames come at no fixed rate, so a gap need not be a lost frame.", id);
  }
  const missing = before.reduce((sum, at) => sum + Math.round(gaps[at]) - 1, 0);
  const worst = highest(before, (at) => gaps[at]);
  return {
    ...about,
    status: "warn",
    frame: worst,
    message: `At ${rate}, about ${counted(missing, "frame is", "frames are")} missing in ${counted(before.length, "gap")}; the longest is ${duration(gaps[worst] * periodUs)}, after frame ${worst}. Likely cause: the recorder fell behind, or only some files were copied.`,
    measured: { missingFrames: missing },
  };
}

function sensorOffsets(recording: Recording, sensors: Sensor[]): Finding[] {
  const reference = defaultReference(recording);
  // A single cloud is a map of the whole recording, not a measurement at its time stamp.
  const others = sensors.filter(
    (sensor) => sensor !== reference && (sensor.kind !== "cloud" || sensor.frames.length > 1),
  );
  if (!reference || others.length === 0) return [skipped("sensor-offsets", "There is only one sensor with a clock.")];
  return others.map((sensor) => {
    const about = { check: "sensor-offsets", sensor: sensor.id } as const;
    // From the sensor with fewer frames, so that a partial download does not count as an offset.
    const [few, many, sign] =
      sensor.frames.length < reference.frames.length ? [sensor, reference, -1] : [reference, sensor, 1];
    const offsets = sampled(few.frames, 2000).map(
      (frame) => sign * (middleUs(many.frames[nearestFrame(many, middleUs(frame))]) - middleUs(frame)),
    );
    const usualUs = median(offsets.map(Math.abs));
    const largestUs = Math.abs(highest(offsets, Math.abs));
    const measured = { offsetMs: rounded(median(offsets) / 1000, 3), largestMs: rounded(largestUs / 1000, 3) };
    const what = `Its frames are usually ${duration(usualUs)} from the nearest of ${reference.id}, and at most ${duration(largestUs)}.`;
    if (usualUs <= Math.max(framePeriodUs(few), framePeriodUs(many), 100_000)) {
      return { ...about, status: "pass", message: what, measured };
    }
    const message = `${what} That is more than a frame. Likely cause: separate clocks, or files from different parts of the recording.`;
    return { ...about, status: "warn", frame: 0, message, measured };
  });
}
