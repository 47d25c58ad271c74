import type { BagLog, TopicTiming } from "../../recording/bagLog";
import type { CheckContext } from "./checkContext";
import { type Finding, skipped } from "./finding";
import { highest } from "./numbers";
import { counted, duration, rounded } from "./wording";

/** A message cannot arrive before it was measured, but two synchronised computers differ by about this much. */
const EARLY_US = 20_000;
/** Drivers deliver within a sweep or two. */
const LATE_US = 1e6;
/** Log times this far from every stamp are a simulation's, a replay's or a converter's. */
const UNRELATED_US = 60e6;

function stampFinding(timing: TopicTiming, mainDelayUs: number, sensor: string | undefined): Finding {
  const { topic, messages, unstamped, backwards, clockOffsetUs, delayUs } = timing;
  const [least, usual, most] = delayUs;
  const about = { check: "bag-stamps", sensor, measured: { delayMs: rounded(usual / 1000, 3) } } as const;
  const subject = sensor ? "It" : topic;
  const alarm = (what: string, cause: string): Finding => ({
    ...about,
    status: "warn",
    message: `${subject} ${what}. Likely cause: ${cause}.`,
  });
  if (unstamped > 0)
    return alarm(
      `has no stamp in ${unstamped} of ${counted(messages, "message")}, so log times stand in`,
      "a driver that does not fill in the header",
    );
  if (clockOffsetUs !== 0) {
    const what = `is stamped ${duration(Math.abs(clockOffsetUs))} ${clockOffsetUs > 0 ? "ahead of" : "behind"} the main sensor`;
    return alarm(what, "a device that stamps with its own clock, or TAI against UTC");
  }
  if (backwards > 0)
    return alarm(
      `has ${counted(backwards, "stamp")} before that of the message logged just earlier`,
      "two publishers on one topic, or a clock that was set back",
    );
  if (Math.abs(mainDelayUs) > UNRELATED_US) {
    const message = `${subject} has rising stamps. The log times are ${duration(Math.abs(usual))} from them, as in a bag that was simulated, replayed or converted.`;
    return { ...about, status: "pass", message };
  }
  if (usual < -EARLY_US)
    return alarm(
      `is logged ${duration(-usual)} before its stamps`,
      "its clock runs ahead of the recorder's, or its stamps are dated ahead on purpose",
    );
  if (usual > LATE_US)
    return alarm(
      `is logged ${duration(usual)} after its stamps`,
      "its clock runs behind the recorder's, or a queue is full",
    );
  if (most - least > LATE_US)
    return alarm(
      `is logged with a delay that varies by ${duration(most - least)}`,
      "a clock that drifts or jumps, or a recorder that stalled",
    );
  return {
    ...about,
    status: "pass",
    message: `${subject} is logged ${duration(Math.abs(usual))} ${usual < 0 ? "before" : "after"} its stamps, steady to ${duration(most - least)}.`,
  };
}

function transformGaps({ transforms }: BagLog, context: CheckContext): Finding[] {
  const check = "bag-tf-gaps";
  if (transforms.length === 0) return [skipped(check, "No transform moves.")];
  const broken = transforms.filter(({ gaps }) => gaps.length > 0);
  if (broken.length === 0)
    return [
      {
        check,
        status: "pass",
        message: `${counted(transforms.length, "moving transform comes", "moving transforms come")} without a gap.`,
      },
    ];
  return broken.map(({ parent, child, periodUs, gaps }) => {
    const { startUs, endUs } = highest(gaps, (gap) => gap.endUs - gap.startUs);
    return {
      check,
      status: "warn",
      frame: context.referenceFrame((startUs + endUs) / 2),
      message: `The transform from ${child} to ${parent} comes every ${duration(periodUs)}, but has ${counted(gaps.length, "gap")}; the longest is ${duration(endUs - startUs)}. Poses there are interpolated or missing. Likely cause: its publisher stalled, or the recorder dropped messages.`,
      measured: { longestGapMs: rounded((endUs - startUs) / 1000, 3) },
    };
  });
}

function parents({ conflicts }: BagLog): Finding[] {
  const check = "bag-parents";
  if (conflicts.length === 0) return [{ check, status: "pass", message: "No frame is placed in more than one way." }];
  return conflicts.map(({ frame, claims: [used, ...others] }) => ({
    check,
    status: "fail",
    message: `${frame} is placed in ${used}, which is used, and also in ${others.join(" and ")}. Likely cause: two nodes publish its transform.`,
  }));
}

function cameraInfos(log: BagLog): Finding[] {
  const check = "bag-camera-info";
  if (log.cameraInfos.length === 0) return [skipped(check, "There is no camera.")];
  return log.cameraInfos.map(({ topic: sensor, infoTopic, faults }) => {
    if (infoTopic === undefined) return skipped(check, "It has no CameraInfo.", sensor);
    if (faults.length === 0) return { check, status: "pass", sensor, message: `${infoTopic} fits its pictures.` };
    const message = `${infoTopic} does not fit its pictures: ${faults.join("; ")}. Likely cause: the driver loaded no calibration, or that of another camera or mode.`;
    return { check, status: "fail", sensor, frame: 0, message };
  });
}

/** What goes wrong in bags. Other recordings have no such findings. */
export function checkBag(context: CheckContext): Finding[] {
  const { bag, sensors } = context.recording;
  if (!bag) return [];
  const stamps = bag.timings.map((timing) =>
    stampFinding(timing, bag.timings[0].delayUs[1], sensors.find(({ id }) => id === timing.topic)?.id),
  );
  return [
    ...(stamps.length > 0 ? stamps : [skipped("bag-stamps", "No message has a stamp that matters.")]),
    ...transformGaps(bag, context),
    ...parents(bag),
    ...cameraInfos(bag),
  ];
}
