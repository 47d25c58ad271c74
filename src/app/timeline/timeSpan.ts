import type { Outline } from "../../recording/model";

export interface TimeSpan {
  startUs: number;
  endUs: number;
}

/** Enough to tell the cameras of one frame apart. */
const SHORTEST_US = 10_000;

/** The recording's span with a little room, so that the first and last ticks are not on the edge. */
export function timelineSpan({ startUs, endUs }: Pick<Outline, "startUs" | "endUs">): TimeSpan {
  const roomUs = (endUs - startUs) * 0.004 || 1000;
  return { startUs: startUs - roomUs, endUs: endUs + roomUs };
}

export function shareOf({ startUs, endUs }: TimeSpan, timeUs: number): number {
  return (timeUs - startUs) / (endUs - startUs);
}

export function timeAt({ startUs, endUs }: TimeSpan, share: number): number {
  return startUs + share * (endUs - startUs);
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(3)}%`;
}

function within(whole: TimeSpan, startUs: number, lengthUs: number): TimeSpan {
  if (lengthUs >= whole.endUs - whole.startUs - 1) return whole;
  const fromUs = Math.max(whole.startUs, Math.min(whole.endUs - lengthUs, Math.round(startUs)));
  return { startUs: fromUs, endUs: fromUs + lengthUs };
}

/** Magnified about a share of its width. Zoomed all the way out, it is `whole` itself. */
export function zoomed(whole: TimeSpan, span: TimeSpan, factor: number, share: number): TimeSpan {
  const lengthUs = Math.max(SHORTEST_US, (span.endUs - span.startUs) / factor);
  return within(whole, timeAt(span, share) - share * lengthUs, lengthUs);
}

/** Moved on by a share of its width. */
export function panned(whole: TimeSpan, span: TimeSpan, share: number): TimeSpan {
  return within(whole, timeAt(span, share), span.endUs - span.startUs);
}

/** Turned on like a page, where a time lies outside it. */
export function including(whole: TimeSpan, span: TimeSpan, timeUs: number): TimeSpan {
  const share = shareOf(span, timeUs);
  return share >= 0 && share <= 1 ? span : panned(whole, span, share - (share > 1 ? 0.1 : 0.9));
}

/** The multiples of 1, 2 or 5 times a power of ten in a range: at most `most` of them, and no finer than `finest`. */
export function roundValues(
  from: number,
  to: number,
  most: number,
  finest = 0,
): { values: number[]; decimals: number } {
  const least = Math.max((to - from) / Math.max(1, most), finest);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= least) ?? 10);
  const first = Math.ceil(from / step);
  const values = Array.from({ length: Math.floor(to / step) - first + 1 }, (_, at) => (first + at) * step);
  return { values, decimals: Math.max(0, -Math.floor(Math.log10(step) + 1e-9)) };
}
