import type { TopicTiming } from "../../../recording/bagLog";
import type { OpenContext } from "../../format";
import type { Stream } from "../scan/contents";

type Timed = Omit<Stream<unknown>, "items">;

/** No driver or detector is this late, so a larger difference in delay is one of clocks. */
const OTHER_CLOCK_US = 2e6;

/** A stream's messages in order of time. */
export interface Timeline {
  timesUs: Float64Array;
  /** The place of each in the stream. */
  order: number[];
}

export function percentile(sorted: ArrayLike<number>, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))] ?? 0;
}

export function usualStepUs(timesUs: Float64Array): number {
  return percentile(
    timesUs
      .slice(1)
      .map((timeUs, at) => timeUs - timesUs[at])
      .sort(),
    0.5,
  );
}

function timingOf({ topic, stampsUs, logUs }: Timed): TopicTiming {
  const stamped = [...stampsUs.keys()].filter((at) => stampsUs[at] !== 0).sort((a, b) => logUs[a] - logUs[b]);
  const delays = Float64Array.from(stamped, (at) => logUs[at] - stampsUs[at]).sort();
  return {
    topic,
    messages: stampsUs.length,
    // A simulation's first message is stamped zero, and means it.
    unstamped:
      stampsUs.length - stamped.length - Number(stampsUs[0] === 0 && stampsUs[1] > 0 && stampsUs[1] < OTHER_CLOCK_US),
    backwards: stamped.filter((at, rank) => stampsUs[at] < stampsUs[stamped[rank - 1]]).length,
    delayUs: [percentile(delays, 0.01), percentile(delays, 0.5), percentile(delays, 0.99)],
    clockOffsetUs: 0,
  };
}

const spanOf = (times: number[]): [number, number] => [
  times.reduce((a, b) => Math.min(a, b)),
  times.reduce((a, b) => Math.max(a, b)),
];

const overlap = (a: number[], b: number[]): boolean => {
  const [[aFirst, aLast], [bFirst, bLast]] = [spanOf(a), spanOf(b)];
  return aFirst <= bLast + OTHER_CLOCK_US && bFirst <= aLast + OTHER_CLOCK_US;
};

function describeOffset(offsetUs: number): string {
  const seconds = Math.abs(offsetUs) / 1e6;
  const [unit, size] = seconds > 2 * 86400 ? ["days", 86400] : seconds > 7200 ? ["hours", 3600] : ["s", 1];
  return `${(seconds / size).toFixed(1)} ${unit} ${offsetUs > 0 ? "ahead of" : "behind"}`;
}

/** Gives every stream its times on one clock: that of the main sensor's stamps, or the recorder's. */
export class Clocks {
  readonly byLogTime: boolean;
  private readonly timings = new Map<Timed, TopicTiming>();
  private readonly mainDelayUs: number;

  /** The main sensor's stream comes first. */
  constructor(
    private readonly streams: Timed[],
    private readonly context: OpenContext,
  ) {
    const time = context.choose({
      key: "time",
      label: "Times",
      value: "stamp",
      options: ["stamp", "log"],
      hint: "A header stamp says when a message was measured. A log time says when it reached the recorder, which is later.",
    });
    this.byLogTime = time === "log";
    const main = streams.find(({ stampsUs }) => stampsUs.some(Boolean));
    this.mainDelayUs = main ? timingOf(main).delayUs[1] : 0;
    for (const stream of streams) {
      const timing = timingOf(stream);
      this.timings.set(stream, timing);
      if (main && this.isOnOtherClock(stream, timing, main))
        timing.clockOffsetUs = this.mainDelayUs - timing.delayUs[1];
    }
    this.aligns = !this.byLogTime && main !== undefined && this.chooseAlignment(main.topic);
  }

  private readonly aligns: boolean;

  /** For each topic, its stream with the most to report. */
  get report(): TopicTiming[] {
    const weight = (timing: TopicTiming): number =>
      Math.abs(timing.clockOffsetUs) + timing.backwards + timing.unstamped;
    const all = this.streams.flatMap((stream) => this.timings.get(stream) ?? []);
    const worst = new Map(all.toSorted((a, b) => weight(a) - weight(b)).map((timing) => [timing.topic, timing]));
    return all.filter((timing) => worst.get(timing.topic) === timing);
  }

  /** In the stream's own order. `like` is a stream from the same device, for one whose own delay says nothing. */
  timesOf(stream: Timed, like = stream): number[] {
    if (this.byLogTime) return stream.logUs;
    const timing = this.timings.get(like) ?? timingOf(like);
    const shiftUs = this.aligns ? -timing.clockOffsetUs : 0;
    const meansZero = like === stream && timing.unstamped === 0;
    return stream.stampsUs.map((stampUs, at) =>
      stampUs !== 0 || meansZero ? stampUs + shiftUs : stream.logUs[at] - this.mainDelayUs,
    );
  }

  timelineOf(stream: Timed, like = stream): Timeline {
    const times = this.timesOf(stream, like);
    const order = [...times.keys()].sort((a, b) => times[a] - times[b]);
    return { order, timesUs: Float64Array.from(order, (at) => times[at]) };
  }

  private isOnOtherClock(stream: Timed, { delayUs }: TopicTiming, main: Timed): boolean {
    const stamps = stream.stampsUs.filter(Boolean);
    if (stamps.length === 0 || Math.abs(delayUs[1] - this.mainDelayUs) < OTHER_CLOCK_US) return false;
    if (!overlap(stream.logUs, main.logUs)) return false;
    // A converter's log times say when it ran. Only those that keep step with the stamps can compare two clocks.
    const keepsStep = ([least, , most]: number[]): boolean => most - least < OTHER_CLOCK_US;
    const areLive = stamps.length > 1 && keepsStep(delayUs) && keepsStep(timingOf(main).delayUs);
    return areLive || !overlap(stamps, main.stampsUs.filter(Boolean));
  }

  private chooseAlignment(mainTopic: string): boolean {
    const apart = this.report.filter(({ clockOffsetUs }) => clockOffsetUs !== 0);
    if (apart.length === 0) return false;
    const aligns =
      this.context.choose({
        key: "clocks",
        label: "Other clocks",
        value: "align",
        options: ["align", "keep"],
        hint: `Some topics are stamped by another clock than ${mainTopic}. Their log times can align them roughly.`,
      }) === "align";
    const effect = aligns
      ? "It is aligned by its log times, which is only good to the difference in their delays."
      : "Its stamps are kept.";
    for (const { topic, clockOffsetUs } of apart)
      this.context.problem(
        `${topic} is on another clock, ${describeOffset(clockOffsetUs)} that of ${mainTopic}. ${effect}`,
      );
    return aligns;
  }
}
